#include "commands/strings/condition.hpp"

#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
// With this, the same names choose the widest vector code at run time.
#include <xxh_x86dispatch.h>
#endif

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include "commands/strings/errors.hpp"
#include "dict/check.hpp"
#include "store/keyspace/paced_bytes.hpp"

namespace dictum::commands::strings {

namespace {

constexpr std::size_t digestLength = 16;

std::uint64_t hashOf(Bytes text, store::Pacer& pacer) {
  if (!pacer.inJob()) return XXH3_64bits(text.data(), text.size());
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  check(state != nullptr, "out of memory");
  XXH3_64bits_reset(state.get());
  store::paced::forEachPiece(text.size(), pacer, [&](std::size_t offset, std::size_t length) {
    XXH3_64bits_update(state.get(), &text[offset], length);
  });
  return XXH3_64bits_digest(state.get());
}

}  // namespace

std::string digestOf(Bytes text, store::Pacer& pacer) {
  constexpr std::string_view hexDigits = "0123456789abcdef";
  std::string digest(digestLength, '0');
  std::uint64_t hash = hashOf(text, pacer);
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

bool Condition::holdsFor(std::optional<Bytes> text, store::Pacer& pacer) const {
  assert(given());
  const bool equal = text && (test_->byDigest ? isKeyword(operand_, digestOf(*text, pacer))
                                              : store::paced::equal(operand_, *text, pacer));
  return equal == test_->wantsEqual;
}

}  // namespace dictum::commands::strings
