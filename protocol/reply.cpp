#include "protocol/reply.hpp"

#include <algorithm>
#include <iterator>

#include "protocol/double_text.hpp"

namespace dictum::protocol {

Replied Reply::real(double value) { return realText(DoubleText(value).view()); }

Replied Reply::verbatim(std::string_view text, std::string_view format) {
  if (!resp3()) return bulk(text);
  aggregate('=', format.size() + 1 + text.size());
  for (const std::string_view part : {format, std::string_view(":"), text}) raw(part);
  return raw("\r\n");
}

Replied Reply::bulkOfAnySize(std::string_view bytes) {
  char* out = writeNumber(output_->prepare(maxNumberLine + bytes.size() + 2), '$', std::ssize(bytes));
  output_->commit(endLine(std::ranges::copy(bytes, out).out));
  return {};
}

Replied Reply::bulkInParts(std::string_view bytes) {
  constexpr std::size_t partBytes = std::size_t{32} << 10;
  if (bytes.size() <= partBytes) return bulk(bytes);
  bulkHeader(bytes.size());
  for (std::size_t at = 0; at < bytes.size(); at += partBytes) raw(bytes.substr(at, partBytes));
  return raw("\r\n");
}

Replied Reply::line(char marker, std::string_view text) {
  char* out = output_->prepare(text.size() + 3);
  *out++ = marker;
  const auto breaksLine = [](char letter) { return letter == '\r' || letter == '\n'; };
  output_->commit(endLine(std::replace_copy_if(text.begin(), text.end(), out, breaksLine, ' ')));
  return {};
}

Replied Reply::moveTail(Mark tail, Mark to) {
  if (Pieces* const pieces = output_->pieces()) [[unlikely]]
    pieces->moveTail(static_cast<std::size_t>(tail), static_cast<std::size_t>(to));
  else
    output_->moveTail(static_cast<std::size_t>(tail), static_cast<std::size_t>(to));
  return {};
}

}  // namespace dictum::protocol
