#include "commands/scripting/runtime/digest.hpp"

#include <sha1.h>

#include <algorithm>
#include <cstdint>

#include "dict/hash.hpp"

namespace dictum::commands::scripting {

Digest Digest::of(std::string_view bytes) noexcept {
  std::array<char, SHA1_DIGEST_STRING_LENGTH> text{};
  SHA1Data(reinterpret_cast<const std::uint8_t*>(bytes.empty() ? "" : bytes.data()), bytes.size(),
           text.data());
  Digest digest;
  std::copy_n(text.begin(), digest.digits_.size(), digest.digits_.begin());
  return digest;
}

std::optional<Digest> Digest::parse(std::string_view text) noexcept {
  Digest digest;
  if (text.size() != digest.digits_.size()) return std::nullopt;
  for (std::size_t at = 0; at < digest.digits_.size(); ++at) digest.digits_[at] = lowerAscii(text[at]);
  return digest;
}

}  // namespace dictum::commands::scripting
