#pragma once

#include <cstdint>
#include <vector>

#include "commands/core/command.hpp"
#include "protocol/reply.hpp"

namespace dictum::commands::introspection {

/// A run of keys that a command uses in the same way, as COMMAND INFO describes it.
struct KeySpec {
  enum class Search : std::uint8_t {
    Range,
    /// A number, and then that many keys.
    Counted,
    /// Only COMMAND GETKEYS can tell.
    Unknown,
  };

  Search search;
  bool isFirst;
  /// The word where the run or its count stands.
  int index = 0;
  /// A range's last key: its distance from `index`, or from the request's end if negative.
  int last = 0;
  int step = 1;
};

std::vector<KeySpec> keySpecsOf(const Registered& command);

/// Writes how a command uses its first key or its others, such as `RW access delete`.
void writeKeyFlags(protocol::Reply& reply, const Registered& command, bool ofFirstKey);
void writeKeySpecs(protocol::Reply& reply, const Registered& command);

}  // namespace dictum::commands::introspection
