#pragma once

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

/// Drops a byte-order mark, turns UTF-16 and UTF-32 into UTF-8, and leaves all other bytes as they are. A
/// line ends with LF, CRLF or CR. Throws `std::runtime_error`.
ConfText readConfText(const std::string& path);

/// A line's directive and arguments; none for a comment. Returns nothing if its quotes do not pair up.
std::optional<std::vector<std::string>> directiveWords(std::string_view line);

}  // namespace dictum::server
