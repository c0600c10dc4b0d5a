#pragma once

#include <functional>
#include <map>
#include <string_view>
#include <utility>

#include "commands/core/call.hpp"

namespace dictum::commands {

/// The conditions of CLIENT KILL or CLIENT LIST. It picks the clients that meet them all, and is valid as
/// long as the request is.
class ClientFilter {
 public:
  using Test = std::function<bool(const Client&)>;

  /// Reads all the arguments that are left. `skipsCaller` holds unless they have SKIPME.
  static ClientFilter read(Call& call, bool skipsCaller);
  static ClientFilter byAddress(Bytes address);
  /// Whether a condition starts with this word.
  static bool isCondition(Bytes word) noexcept;

  bool matches(const Client& client) const;

 private:
  /// By the condition's name and whether NOT- negates it. A condition that comes again replaces the first.
  std::map<std::pair<std::string_view, bool>, Test> tests_;
};

}  // namespace dictum::commands
