#pragma once

// For the one file of a target whose inputs are lines in a language that random changes seldom hit.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "tests/fuzz/support/chance.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t maxSize);

namespace dictum::fuzz {

/// The target defines this, to make the next input from an earlier one.
std::string mutate(std::string input, Random& random);

/// One of libFuzzer's own changes.
inline std::string mutateBytes(std::string_view input) {
  std::string bytes(input);
  bytes.resize(input.size() + 64);
  bytes.resize(LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(bytes.data()), input.size(), bytes.size()));
  return bytes;
}

/// Puts `line` between two lines of `text`, or at either end.
inline std::string withLine(std::string text, const std::string& line, Random& random) {
  if (!text.ends_with('\n')) text += '\n';
  const std::size_t at = random() % (text.size() + 1);
  return text.insert(at == 0 ? 0 : text.find('\n', at - 1) + 1, line + '\n');
}

}  // namespace dictum::fuzz

// NOLINTNEXTLINE(readability-identifier-naming, misc-definitions-in-headers): libFuzzer looks for this name
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t maxSize,
                                               unsigned seed) {
  dictum::fuzz::Random random(seed);
  const std::string next = dictum::fuzz::mutate({data, data + size}, random);
  return std::copy_n(next.begin(), std::min(next.size(), maxSize), data) - data;
}
