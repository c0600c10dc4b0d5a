#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace dictum::server {

/// Which files of a folder make up the AOF, in the format of Redis 7.
struct Manifest {
  struct Entry {
    /// Never a path.
    std::string name;
    std::int64_t sequence = 0;

    bool operator==(const Entry&) const = default;
  };

  struct Fault {
    /// From 1; 0 if no one line is at fault.
    std::size_t line;
    std::string_view cause;
  };

  static std::variant<Manifest, Fault> parse(std::string_view text);
  std::string text() const;

  /// The base and the increments, in the order that they are loaded.
  std::vector<Entry> parts() const;
  bool lists(std::string_view name) const;

  bool operator==(const Manifest&) const = default;

  /// The data at one instant.
  std::optional<Entry> base;
  /// The effects since.
  std::vector<Entry> increments;
  /// What a rewrite has replaced, and is still to be removed.
  std::vector<Entry> history;
};

/// Whether it names something in a folder, and nothing outside.
bool isPlainFileName(std::string_view name) noexcept;

}  // namespace dictum::server
