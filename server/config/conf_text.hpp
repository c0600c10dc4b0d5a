#pragma once

#include <cstdio>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::server {

/// A conf file's lines, without their ends.
struct ConfText {
  std::vector<std::string> lines;
  std::string_view lineEnd = "\n";
};

/// A line ends with LF, CRLF or CR. A byte-order mark at its start is dropped.
ConfText splitLines(std::string_view rest);

/// Turns UTF-16 and UTF-32 into UTF-8, and leaves all other bytes as they are. Throws `std::runtime_error`.
ConfText readConfText(const std::string& path);
/// The same for an open file, which errors call `name`.
ConfText readConfText(std::FILE* file, const std::string& name);

/// A line's directive and arguments; none for a comment. Returns nothing if its quotes do not pair up.
std::optional<std::vector<std::string>> directiveWords(std::string_view line);

}  // namespace dictum::server
