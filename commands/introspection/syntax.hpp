#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::commands::introspection {

/// A node of the tree by which COMMAND DOCS describes a command's arguments.
struct Argument {
  enum class Kind : std::uint8_t { Value, Keyword, OneOf, Block };

  Kind kind;
  std::string name;
  /// The keyword that it is, or that comes before it.
  std::string token;
  bool optional = false;
  bool repeats = false;
  bool repeatsToken = false;
  /// The choices of a `OneOf`, or the sequence of a `Block`.
  std::vector<Argument> parts;

  bool operator==(const Argument&) const = default;
};

/// Reads a row's `syntax`; nothing if it is malformed.
std::optional<std::vector<Argument>> parseSyntax(std::string_view syntax);

}  // namespace dictum::commands::introspection
