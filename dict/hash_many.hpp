#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>

#include "dict/hash.hpp"

namespace dictum {

/// How many texts `hashMany` works on at once.
enum class HashLanes : std::uint8_t { One = 1, Avx2 = 4, Avx512 = 8 };

/// The most that this processor offers.
inline HashLanes widestHashLanes() noexcept {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return HashLanes::Avx512;
  if (__builtin_cpu_supports("avx2")) return HashLanes::Avx2;
#endif
  return HashLanes::One;
}

namespace detail {

/// Hashes as many texts as `Vector` has lanes. The lanes go in step, and one whose text has ended stands
/// still.
template <class Vector, std::size_t... Lane>
[[gnu::always_inline]] inline void hashLanes(const SipHash& hasher, const std::string_view* texts,
                                             std::uint64_t* hashes, std::index_sequence<Lane...>) noexcept {
  // One long text would keep all lanes busy.
  constexpr std::size_t longestText = 256;
  const std::size_t longest = std::max({texts[Lane].size()...});
  if (longest > longestText) [[unlikely]] {
    std::transform(texts, texts + sizeof...(Lane), hashes, hasher);
    return;
  }

  const Vector sizes = {texts[Lane].size()...};
  const Vector lastWords = Vector{lastBytes(texts[Lane])...} | sizes << 56;
  SipState<Vector, 1, 3> state(hasher.key0, hasher.key1);
  for (std::size_t at = 0; at <= longest; at += 8) {
    const Vector whole = {
        (at + 8 <= texts[Lane].size() ? load<std::uint64_t>(texts[Lane].data() + at) : 0)...};
    state.absorbWhere(at <= sizes, at + 8 <= sizes ? whole : lastWords);
  }
  Vector result;
  state.finish(result);
  std::memcpy(hashes, &result, sizeof result);
}

#ifdef __x86_64__

[[gnu::target("avx2")]] inline void hashFour(const SipHash& hasher, const std::string_view* texts,
                                             std::uint64_t* hashes) noexcept {
  using Vector [[gnu::vector_size(32)]] = std::uint64_t;
  hashLanes<Vector>(hasher, texts, hashes, std::make_index_sequence<4>());
}

[[gnu::target("avx512f")]] inline void hashEight(const SipHash& hasher, const std::string_view* texts,
                                                 std::uint64_t* hashes) noexcept {
  using Vector [[gnu::vector_size(64)]] = std::uint64_t;
  hashLanes<Vector>(hasher, texts, hashes, std::make_index_sequence<8>());
}

#endif

}  // namespace detail

/// Puts `hasher(texts[i])` into `hashes[i]`, several at a time. `lanes` is at most `widestHashLanes()`.
inline void hashMany(const SipHash& hasher, std::span<const std::string_view> texts, std::uint64_t* hashes,
                     [[maybe_unused]] HashLanes lanes = widestHashLanes()) noexcept {
  std::size_t done = 0;
#ifdef __x86_64__
  for (; lanes == HashLanes::Avx512 && done + 8 <= texts.size(); done += 8)
    detail::hashEight(hasher, &texts[done], hashes + done);
  for (; lanes >= HashLanes::Avx2 && done + 4 <= texts.size(); done += 4)
    detail::hashFour(hasher, &texts[done], hashes + done);
#endif
  for (; done < texts.size(); ++done) hashes[done] = hasher(texts[done]);
}

}  // namespace dictum
