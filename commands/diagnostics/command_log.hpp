#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "commands/core/client.hpp"

namespace dictum::commands {

/// The latest requests that stood out by one figure, such as their duration or their size.
///
/// Invariant: it holds at most `Limits::length` entries.
class CommandLog {
 public:
  struct Limits {
    /// The least figure that is logged; negative to log nothing.
    std::int64_t threshold = -1;
    std::size_t length = 0;
  };

  void setLimits(Limits limits);
  bool wants(std::int64_t figure) const noexcept {
    return limits_.threshold >= 0 && figure >= limits_.threshold;
  }
  /// `time` is since the Unix epoch.
  void add(const Client& client, const Request& request, std::int64_t figure, std::chrono::nanoseconds time);

  std::size_t size() const noexcept { return entries_.size(); }
  void clear() noexcept { entries_.clear(); }
  /// Writes the newest `count` entries, or all if that is negative.
  void write(protocol::Reply& reply, std::int64_t count) const;

 private:
  struct Entry {
    std::uint64_t id;
    std::chrono::seconds time;
    std::int64_t figure;
    std::vector<std::string> words;
    std::string address;
    std::string clientName;
  };

  void trim();

  /// The newest first.
  std::deque<Entry> entries_;
  std::uint64_t nextId_ = 0;
  Limits limits_;
};

}  // namespace dictum::commands
