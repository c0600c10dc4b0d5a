#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace dictum::server {

/// How much may pile up behind a login that a pause holds back.
inline constexpr std::size_t maxInputBeforeLogin = std::size_t{1} << 20;

/// The error if the request at the front of `input`, whole or not, announces more words or a longer one than
/// logging in takes. Any other fault is left to the parser.
std::optional<std::string_view> tooLargeBeforeLogin(std::string_view input) noexcept;

}  // namespace dictum::server
