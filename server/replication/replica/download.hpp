#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "protocol/buffer.hpp"

namespace dictum::server {

/// Finds the snapshot in a primary's input. It comes behind its length, or between two copies of a mark.
class Download {
 public:
  enum class State : std::uint8_t { Announcing, Receiving, Whole, Malformed };

  /// Consumes what has come of the transfer, and nothing behind it, and passes the snapshot's bytes on.
  State read(protocol::Buffer& input, const std::function<void(std::string_view)>& store);

  std::uint64_t received() const noexcept { return received_; }
  std::optional<std::uint64_t> length() const noexcept { return length_; }
  /// The line that should have had the length or the mark.
  const std::string& announcement() const noexcept { return announcement_; }

 private:
  State readAnnouncement(std::string_view line);

  State state_ = State::Announcing;
  std::optional<std::uint64_t> length_;
  std::string announcement_;
  std::string mark_;
  std::uint64_t received_ = 0;
};

}  // namespace dictum::server
