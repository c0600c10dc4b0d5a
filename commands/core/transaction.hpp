#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/command.hpp"

namespace dictum::store {
class Database;
}

namespace dictum::commands {

/// A request that is to run later, and so owns its words.
class SavedRequest {
 public:
  SavedRequest(const Registered& command, Words words)
      : command_(&command), texts_(words.begin(), words.end()), words_(texts_.begin(), texts_.end()) {}
  SavedRequest(SavedRequest&&) = default;
  SavedRequest& operator=(SavedRequest&&) = default;

  Request request() const noexcept { return {command_, Names(words_)}; }

 private:
  const Registered* command_;
  std::vector<std::string> texts_;
  std::vector<std::string_view> words_;
};

inline bool isExec(const Request& request) noexcept {
  return request.command != nullptr && request.command->name == "exec";
}

/// What has come since MULTI.
struct Transaction {
  void add(const Request& request, std::uint32_t requestFlags);

  std::vector<SavedRequest> queue;
  /// About what the queue takes.
  std::size_t bytes = 0;
  /// The flags of all the queued commands together.
  std::uint32_t flags = exemptions;
  /// A command was refused, so EXEC will be.
  bool failed = false;
};

/// The keys that one client watches, each as it was then.
class Watches {
 public:
  Watches() = default;
  Watches(const Watches&) = delete;
  Watches& operator=(const Watches&) = delete;
  ~Watches() { clear(); }

  bool empty() const noexcept { return seen_.empty(); }
  std::size_t size() const noexcept { return seen_.size(); }
  void add(store::Database& database, Key key);
  /// Whether any has been written to, or has expired.
  bool broken() const;
  void clear() noexcept;

 private:
  struct Seen {
    std::uint64_t version;
    bool existed;
  };

  std::map<std::pair<store::Database*, std::string>, Seen> seen_;
};

}  // namespace dictum::commands
