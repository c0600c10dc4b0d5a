#include "bench/load/value_reader.hpp"

#include <algorithm>
#include <stdexcept>

#include "bench/load/number.hpp"

namespace dictum::load {
namespace {

/// The start of `bytes`, fit to print on one line.
std::string excerpt(std::string_view bytes) {
  std::string text(bytes.substr(0, 100));
  std::ranges::replace_if(text, [](char c) { return c < ' ' || c > '~'; }, ' ');
  return "'" + text + "'";
}

}  // namespace

void rejectReply(std::string_view bytes, std::string_view expected) {
  throw std::runtime_error("wrong reply: got " + excerpt(bytes) + ", expected " + excerpt(expected));
}

void ValueReader::read(std::string_view& bytes) {
  if (!busy()) {
    elements_ = 1;
    sawNull_ = false;
  }
  while (busy() && !bytes.empty()) {
    if (bulkBytes_ == 0) readLine(bytes);
    const std::size_t skipped = std::min(bulkBytes_, bytes.size());
    bytes.remove_prefix(skipped);
    bulkBytes_ -= skipped;
  }
}

void ValueReader::readLine(std::string_view& bytes) {
  const std::size_t end = bytes.find('\n');
  if (end == std::string_view::npos) {
    partialLine_ += bytes;
    bytes = {};
    return;
  }
  std::string_view line = bytes.substr(0, end);
  if (!partialLine_.empty()) line = partialLine_.append(line);
  if (line.size() < 2 || !line.ends_with('\r')) rejectReply(line, "a line of RESP");
  takeHeader(line.substr(0, line.size() - 1));
  partialLine_.clear();
  bytes.remove_prefix(end + 1);
}

void ValueReader::takeHeader(std::string_view line) {
  const auto length = [line] { return parseNumber<std::size_t>("a reply's length", line.substr(1), 0); };
  --elements_;
  if (line == "_" || line == "$-1" || line == "*-1") {
    sawNull_ = true;
    return;
  }
  switch (line.front()) {
    case '+':
    case ':':
    case ',':
    case '#': break;
    case '$':
    case '=': bulkBytes_ = length() + 2; break;
    case '*':
    case '~':
    case '>': elements_ += length(); break;
    case '%': elements_ += 2 * length(); break;
    default: rejectReply(line, "a value that is no error");
  }
}

}  // namespace dictum::load
