#include "store/types/hyperloglog/hyperloglog.hpp"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <utility>

#include "store/types/hyperloglog/dense.hpp"
#include "store/types/hyperloglog/kernels.hpp"
#include "store/types/hyperloglog/sparse.hpp"

namespace dictum::store {

namespace {

constexpr std::string_view magic = "HYLL";
constexpr std::size_t formAt = 4;
constexpr std::size_t countAt = 8;
constexpr std::size_t headerSize = 16;

constexpr char denseForm = 0;
constexpr char sparseForm = 1;

}  // namespace

bool HyperLogLog::hasHeader() const noexcept {
  if (!exists()) return true;
  if (size() < headerSize || !text().starts_with(magic)) return false;
  return isSparse() || (text()[formAt] == denseForm && body().size() == hll::dense::size);
}

bool HyperLogLog::intact() const noexcept { return !isSparse() || hll::sparse::wellFormed(body()); }

bool HyperLogLog::isSparse() const noexcept { return !exists() || text()[formAt] == sparseForm; }

std::string_view HyperLogLog::body() const noexcept {
  return exists() ? text().substr(headerSize) : hll::sparse::emptyBody;
}

bool HyperLogLog::create() noexcept {
  if (exists()) return false;
  const std::span<char> bytes = edit(headerSize + hll::sparse::emptyBody.size());
  std::ranges::copy(magic, bytes.begin());
  bytes[formAt] = sparseForm;
  std::ranges::copy(hll::sparse::emptyBody, bytes.begin() + headerSize);
  dropCachedCount();
  return true;
}

bool HyperLogLog::add(std::string_view element) noexcept {
  create();
  if (!raise(hll::observe(element))) return false;
  dropCachedCount();
  return true;
}

void HyperLogLog::growTo(const hll::Registers& united) noexcept {
  create();
  if (isSparse()) raiseSparseTo(united);
  if (!isSparse()) hll::kernels().packDense(united, mutableBytes() + headerSize);
  dropCachedCount();
}

// One register at a time, since the order of the changes decides the bytes and when the value turns dense.
void HyperLogLog::raiseSparseTo(const hll::Registers& united) noexcept {
  constexpr std::size_t comparedAtOnce = 32;
  hll::Registers own{};
  mergeInto(own);
  for (std::size_t first = 0; first < own.size(); first += comparedAtOnce) {
    if (std::memcmp(&own[first], &united[first], comparedAtOnce) == 0) continue;
    for (std::size_t index = first; index < first + comparedAtOnce; ++index)
      if (united[index] > own[index] && raise({index, united[index]}) && !isSparse()) return;
  }
}

bool HyperLogLog::makeDense() noexcept {
  create();
  if (!isSparse()) return false;
  hll::Registers registers{};
  mergeInto(registers);
  hll::kernels().packDense(registers, replaceRange(headerSize, body().size(), hll::dense::size));
  mutableBytes()[formAt] = denseForm;
  return true;
}

void HyperLogLog::mergeInto(hll::Registers& registers) const noexcept {
  if (isSparse())
    hll::sparse::mergeInto(registers, body());
  else
    hll::kernels().mergeDense(registers, body().data());
}

std::int64_t HyperLogLog::count() const noexcept {
  if (isSparse()) return hll::estimate(hll::sparse::histogramOf(body()));
  alignas(64) hll::Registers registers{};
  mergeInto(registers);
  return hll::estimate(hll::kernels().histogram(registers));
}

// The sign bit of the cached count marks it as stale.
std::optional<std::int64_t> HyperLogLog::cachedCount() const noexcept {
  if (!exists()) return 0;
  std::int64_t count = 0;
  for (std::size_t at = 0; at < sizeof count; ++at)
    count |= std::int64_t{static_cast<std::uint8_t>(text()[countAt + at])} << 8 * at;
  return count >= 0 ? std::optional(count) : std::nullopt;
}

void HyperLogLog::cacheCount(std::int64_t count) noexcept {
  for (std::size_t at = 0; at < sizeof count; ++at)
    mutableBytes()[countAt + at] = static_cast<char>(count >> 8 * at);
}

void HyperLogLog::dropCachedCount() noexcept {
  char& highest = mutableBytes()[headerSize - 1];
  highest = static_cast<char>(highest | 0x80);
}

bool HyperLogLog::raise(hll::Observation seen) noexcept {
  if (isSparse() && seen.rank <= hll::sparse::maxRank) {
    const auto patch = hll::sparse::raise(body(), seen);
    if (!patch) return false;
    if (patch->growth <= 0 || std::cmp_less_equal(size() + patch->growth, limits().hllSparseMaxBytes)) {
      std::ranges::copy(patch->added(),
                        replaceRange(headerSize + patch->offset, patch->removed, patch->size));
      return true;
    }
  }
  if (isSparse()) makeDense();
  return hll::dense::raise(mutableBytes() + headerSize, seen);
}

}  // namespace dictum::store
