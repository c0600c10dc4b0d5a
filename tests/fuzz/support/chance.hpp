#pragma once

#include <iterator>
#include <random>

namespace dictum::fuzz {

using Random = std::mt19937;

const auto& pick(const auto& choices, Random& random) { return choices[random() % std::size(choices)]; }

}  // namespace dictum::fuzz
