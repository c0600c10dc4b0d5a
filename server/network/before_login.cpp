#include "server/network/before_login.hpp"

#include <algorithm>
#include <charconv>

namespace dictum::server {

namespace {

/// Takes a line such as `$3` off the front of `input`, if it is there in full.
std::optional<std::size_t> takeAnnouncedSize(std::string_view& input, char marker) noexcept {
  if (!input.starts_with(marker)) return std::nullopt;
  std::size_t size = 0;
  const auto [end, error] = std::from_chars(input.data() + 1, input.data() + input.size(), size);
  input.remove_prefix(end - input.data());
  if (error != std::errc() || !input.starts_with("\r\n")) return std::nullopt;
  input.remove_prefix(2);
  return size;
}

}  // namespace

std::optional<std::string_view> tooLargeBeforeLogin(std::string_view input) noexcept {
  constexpr std::size_t mostWords = 10;
  constexpr std::size_t longestWord = 16 << 10;

  const std::size_t words = takeAnnouncedSize(input, '*').value_or(0);
  if (words > mostWords) return "ERR Protocol error: unauthenticated multibulk length";
  for (std::size_t word = 0; word < words; ++word) {
    const auto length = takeAnnouncedSize(input, '$');
    if (!length) break;
    if (*length > longestWord) return "ERR Protocol error: unauthenticated bulk length";
    input.remove_prefix(std::min(*length + 2, input.size()));
  }
  return std::nullopt;
}

}  // namespace dictum::server
