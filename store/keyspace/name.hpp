#pragma once

#include <concepts>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "dict/hash.hpp"

namespace dictum::store {

/// A key, field or member as a client spelt it, with its hash if the prefetch has computed that already.
struct Name {
  Name() = default;
  Name(std::string_view text, std::uint64_t knownHash) noexcept : bytes(text), hash(knownHash) {}
  Name(const std::convertible_to<std::string_view> auto& text) noexcept : bytes(text) {}

  std::uint64_t hashedBy(const SipHash& hasher) const noexcept { return hash != 0 ? hash : hasher(bytes); }
  bool operator==(const Name& other) const noexcept { return bytes == other.bytes; }

  std::string_view bytes;
  /// 0 if it is not known.
  std::uint64_t hash = 0;
};

using Key = Name;

/// Equality that needs no call for the lengths that most names have.
[[gnu::always_inline]] inline bool sameBytes(std::string_view left, std::string_view right) noexcept {
  const std::size_t size = left.size();
  if (size != right.size()) return false;
  const auto sameEnds = [&]<std::size_t Width> {
    return std::memcmp(left.data(), right.data(), Width) == 0 &&
           std::memcmp(left.data() + size - Width, right.data() + size - Width, Width) == 0;
  };
  if (size >= 8 && size <= 16) return sameEnds.operator()<8>();
  if (size > 16 && size <= 32) return sameEnds.operator()<16>();
  if (size > 32) return std::memcmp(left.data(), right.data(), size) == 0;
  if (size >= 4) return sameEnds.operator()<4>();
  return size >= 2 ? sameEnds.operator()<2>() : size == 0 || left.front() == right.front();
}

/// The part of a dict's traits that all dicts of clients' names share.
struct NameTraits {
  using Key = std::string_view;

  std::uint64_t hash(Key key) const noexcept { return hasher(key); }
  static bool equal(Key left, Key right) noexcept { return sameBytes(left, right); }

  SipHash hasher;
};

}  // namespace dictum::store
