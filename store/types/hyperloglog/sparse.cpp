#include "store/types/hyperloglog/sparse.hpp"

#include <algorithm>
#include <cstring>
#include <span>

#include "store/types/hyperloglog/kernels.hpp"

namespace dictum::store::hll::sparse {

namespace {

constexpr std::uint32_t maxShortZeros = 64;
constexpr std::uint32_t maxEqualRanks = 4;

/// How many runs, from the one before a change on, are tried for joining with the next.
constexpr int joinAttempts = 5;

bool isLongCode(char first) noexcept { return (first & 0xc0) == 0x40; }

/// The whole codes in eight bytes.
struct Stretch {
  std::size_t bytes;
  std::size_t registers;
  /// The size of the last code.
  std::size_t lastSize;
};

/// It takes no branch on the kind of each code, which is hard to predict. The bytes start with a code.
Stretch stretchAt(const char* codes) noexcept {
  constexpr std::uint64_t ones = 0x0101010101010101;
  constexpr std::uint64_t evenBytes = 0x00ff00ff00ff00ff;
  std::uint64_t word = 0;
  std::memcpy(&word, codes, sizeof word);

  // Among neighbours that all look like the start of a long code, every other one is the end of one. Adding 1
  // to the first byte of each such row that starts at an even place clears that row, and so picks it out.
  const std::uint64_t lookLong = word >> 6 & ~(word >> 7) & ones;
  const std::uint64_t rows = lookLong * 0xff;
  const std::uint64_t evenRows = rows & ~(rows + (lookLong & ~(lookLong << 8) & evenBytes));
  const std::uint64_t starts = lookLong & ~(evenRows ^ evenBytes);
  const std::uint64_t ends = starts << 8;
  const std::uint64_t ranked = word >> 7 & ones & ~ends;

  // A long code that starts in the last byte is left for the next stretch.
  const std::uint64_t cut = starts >> 56;
  const std::uint64_t startBytes = starts * 0xff;
  const std::uint64_t highParts = word & (ones * 0x3f) & startBytes & ~std::uint64_t{0} >> 8;
  const std::uint64_t lowParts = word & ((ones * 0x3f) | ends * 0xff) & ~(ranked * 0x3c) & ~startBytes;
  const auto sumOfBytes = [](std::uint64_t bytes) {
    return ((bytes & evenBytes) + (bytes >> 8 & evenBytes)) * 0x0001000100010001 >> 48;
  };
  const std::uint64_t codeCount = (ones & ~starts) * ones >> 56;
  return {8 - cut, (highParts * ones >> 56) * 256 + sumOfBytes(lowParts) + codeCount,
          1 + (ends >> (56 - 8 * cut) & 1)};
}

/// What a code of one byte stands for. Looking that up takes no branch on its kind, which is hard to predict.
struct ShortCode {
  /// The run's first registers, with zeros after its end.
  std::array<std::uint8_t, maxEqualRanks> ranks;
  std::uint32_t length;
};

constexpr std::array<ShortCode, 256> shortCodes = [] {
  std::array<ShortCode, 256> codes{};
  for (std::size_t byte = 0; byte < codes.size(); ++byte) {
    const std::array<char, 2> code = {static_cast<char>(byte), 0};
    const Run run = decode(code.data());
    std::fill_n(codes[byte].ranks.begin(), std::min(run.length, maxEqualRanks), run.rank);
    codes[byte].length = run.length;
  }
  return codes;
}();

/// Writes the registers of `body` over `cleared`, which are all 0.
void unpack(std::string_view body, Registers& cleared) noexcept {
  std::size_t first = 0;
  for (std::size_t at = 0; at < body.size(); ++at) {
    if (isLongCode(body[at])) [[unlikely]] {
      first += decode(&body[at++]).length;
      continue;
    }
    const ShortCode& code = shortCodes[static_cast<std::uint8_t>(body[at])];
    if (first + maxEqualRanks <= registerCount) [[likely]]
      std::memcpy(&cleared[first], code.ranks.data(), maxEqualRanks);
    else
      std::copy_n(code.ranks.begin(), registerCount - first, &cleared[first]);
    first += code.length;
  }
}

struct Place {
  /// Where a run's code is, where the one before it is if there is one, and the run's first register.
  std::size_t offset = 0;
  std::size_t previous = 0;
  std::size_t first = 0;
};

/// The run that holds register `index`, or else the end of the whole codes. Any bytes are safe here.
Place seek(std::string_view body, std::size_t index) noexcept {
  Place place;
  while (place.offset + 8 <= body.size()) {
    const Stretch stretch = stretchAt(&body[place.offset]);
    if (place.first + stretch.registers > index) break;
    const std::size_t end = place.offset + stretch.bytes;
    place = {end, end - stretch.lastSize, place.first + stretch.registers};
  }
  while (place.offset < body.size()) {
    const char* code = &body[place.offset];
    if (place.offset + 1 == body.size() && isLongCode(*code)) break;
    const Run run = decode(code);
    if (place.first + run.length > index) break;
    place = {place.offset + run.size, place.offset, place.first + run.length};
  }
  return place;
}

char rankedCode(std::uint8_t rank, std::size_t length) noexcept {
  return static_cast<char>(0x80U | (rank - 1U) << 2 | (length - 1));
}

void append(Patch& patch, std::string_view codes) noexcept {
  patch.size += codes.copy(&patch.bytes[patch.size], codes.size());
}

void append(Patch& patch, std::uint8_t rank, std::size_t length) noexcept {
  if (length == 0) return;
  if (length > maxShortZeros) patch.bytes[patch.size++] = static_cast<char>(0x40 | (length - 1) >> 8);
  patch.bytes[patch.size++] = rank == 0 ? static_cast<char>(length - 1) : rankedCode(rank, length);
}

void joinEqualNeighbours(Patch& patch) noexcept {
  char* at = patch.bytes.data();
  char* end = at + patch.size;
  for (int attempt = 0; attempt < joinAttempts && at + 1 < end; ++attempt) {
    const Run run = decode(at);
    const bool joins = run.rank != 0 && !isLongCode(at[1]) && decode(at + 1).rank == run.rank &&
                       run.length + decode(at + 1).length <= maxEqualRanks;
    if (joins) {
      *at = rankedCode(run.rank, run.length + decode(at + 1).length);
      end = std::copy(at + 2, end, at + 1);
    } else {
      at += run.size;
    }
  }
  patch.size = end - patch.bytes.data();
}

}  // namespace

bool wellFormed(std::string_view body) noexcept {
  const Place end = seek(body, registerCount);
  return end.offset == body.size() && end.first == registerCount;
}

void mergeInto(Registers& registers, std::string_view body) noexcept {
  // Two passes over all the registers cost about as much as merging this many codes one by one.
  constexpr std::size_t worthUnpacking = 256;
  if (body.size() >= worthUnpacking) {
    alignas(64) Registers own{};
    unpack(body, own);
    kernels().merge(registers, own);
    return;
  }
  std::size_t first = 0;
  forEachRun(body, [&](Run run) {
    if (run.rank != 0)
      for (std::uint8_t& rank : std::span(registers).subspan(first, run.length))
        rank = std::max(rank, run.rank);
    first += run.length;
  });
}

Histogram histogramOf(std::string_view body) noexcept {
  Histogram histogram{};
  for (std::size_t at = 0; at < body.size(); ++at) {
    if (isLongCode(body[at])) [[unlikely]] {
      histogram[0] += decode(&body[at++]).length;
      continue;
    }
    const ShortCode& code = shortCodes[static_cast<std::uint8_t>(body[at])];
    histogram[code.ranks[0]] += code.length;
  }
  return histogram;
}

std::optional<Patch> raise(std::string_view body, Observation seen) noexcept {
  const Place place = seek(body, seen.index);
  const Run run = decode(&body[place.offset]);
  if (run.rank >= seen.rank) return std::nullopt;

  // The patch takes in the run before and all the runs behind that a join might reach.
  Patch patch{.offset = place.previous};
  append(patch, body.substr(place.previous, place.offset - place.previous));
  append(patch, run.rank, seen.index - place.first);
  append(patch, seen.rank, 1);
  append(patch, run.rank, place.first + run.length - seen.index - 1);
  append(patch, body.substr(place.offset + run.size, 2 * joinAttempts));
  patch.removed = std::min(place.offset + run.size + 2 * joinAttempts, body.size()) - patch.offset;
  patch.growth = static_cast<std::ptrdiff_t>(patch.size - patch.removed);
  joinEqualNeighbours(patch);
  return patch;
}

}  // namespace dictum::store::hll::sparse
