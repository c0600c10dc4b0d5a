#include "commands/strings/condition.hpp"

#include <xxhash.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "commands/strings/errors.hpp"

namespace dictum::commands::strings {

namespace {

constexpr std::size_t digestLength = 16;

}  // namespace

std::string digestOf(Bytes text) {
  constexpr std::string_view hexDigits = "0123456789abcdef";
  std::string digest(digestLength, '0');
  std::uint64_t hash = XXH3_64bits(text.data(), text.size());
  for (std::size_t at = digestLength; at-- > 0; hash >>= 4) digest[at] = hexDigits[hash & 0xf];
  return digest;
}

bool Condition::accept(Arguments& args) {
  static constexpr std::pair<std::string_view, Test> options[] = {
      {"ifeq", {.byDigest = false, .wantsEqual = true}},
      {"ifne", {.byDigest = false, .wantsEqual = false}},
      {"ifdeq", {.byDigest = true, .wantsEqual = true}},
      {"ifdne", {.byDigest = true, .wantsEqual = false}}};
  for (const auto& [keyword, test] : options) {
    if (test_.value_or(test) != test || !args.accept(keyword, 1)) continue;
    test_ = test;
    operand_ = args.read<Bytes>();
    return true;
  }
  return false;
}

bool Condition::isAmong(Words words) {
  return std::ranges::any_of(words, [](Bytes word) {
    const std::array<Bytes, 2> option{word, ""};
    Arguments args(Names(option), 0);
    return Condition().accept(args);
  });
}

Status Condition::checkOperand() const noexcept {
  if (test_ && test_->byDigest && operand_.size() != digestLength) return errors::digestLength;
  return {};
}

bool Condition::holdsFor(std::optional<Bytes> text) const {
  assert(given());
  const bool equal = text && (test_->byDigest ? isKeyword(operand_, digestOf(*text)) : operand_ == *text);
  return equal == test_->wantsEqual;
}

}  // namespace dictum::commands::strings
