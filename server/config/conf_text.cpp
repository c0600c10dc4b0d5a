#include "server/config/conf_text.hpp"

#include <iconv.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <system_error>

#include "protocol/words.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

constexpr std::size_t largestConfFile = 64 << 20;
constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";

/// `file` is null if it could not be opened, and `errno` then says why.
std::string readConfBytes(std::FILE* file, const std::string& name) {
  std::string bytes;
  while (file != nullptr && std::feof(file) == 0 && std::ferror(file) == 0) {
    char block[4096];
    bytes.append(block, std::fread(block, 1, sizeof block, file));
    if (bytes.size() > largestConfFile) throw std::runtime_error(name + " is too large for a conf file");
  }
  if (file != nullptr && std::ferror(file) == 0) return bytes;
  const int error = errno;
  throw std::system_error(error, std::generic_category(), "cannot read " + name);
}

/// The name of the encoding if it is UTF-16 or UTF-32. Without a mark, the zeros that pad the first letter
/// tell.
const char* wideEncodingOf(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (!bytes.starts_with("\xFF\xFE") && bytes[1] != '\0') return nullptr;
  return bytes.substr(2).starts_with("\0\0"sv) ? "UTF-32LE" : "UTF-16LE";
}

std::optional<std::string> toUtf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  if (unread > 0) return std::nullopt;
  text.resize(text.size() - room);
  return text;
}

}  // namespace

ConfText splitLines(std::string_view rest) {
  ConfText text;
  while (!rest.empty()) {
    std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    rest.remove_prefix(line.size());
    if (rest.starts_with("\r\n")) {
      text.lineEnd = "\r\n";
      rest.remove_prefix(1);
    }
    if (!rest.empty()) rest.remove_prefix(1);
    // Files that were joined have a mark at the start of each.
    while (line.starts_with(byteOrderMark)) line.remove_prefix(byteOrderMark.size());
    text.lines.emplace_back(line);
  }
  return text;
}

ConfText readConfText(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  return readConfText(file.get(), path);
}

ConfText readConfText(std::FILE* file, const std::string& name) {
  const std::string bytes = readConfBytes(file, name);
  const char* const encoding = wideEncodingOf(bytes);
  if (!encoding) return splitLines(bytes);
  const auto converted = toUtf8(bytes, encoding);
  if (!converted) throw std::runtime_error(store::concat(name, " starts as ", encoding, " text, but is not"));
  return splitLines(*converted);
}

std::optional<std::vector<std::string>> directiveWords(std::string_view line) {
  const std::size_t first = line.find_first_not_of(" \t\v\f");
  return protocol::splitWords(first != std::string_view::npos && line[first] == '#' ? "" : line);
}

}  // namespace dictum::server
