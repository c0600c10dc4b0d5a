#include "store/types/hyperloglog/registers.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace dictum::store::hll {

namespace {

/// The paper's series for the share `x` of registers that are still 0.
double sigma(double x) noexcept {
  if (x == 1) return std::numeric_limits<double>::infinity();
  double sum = x;
  double before = -1;
  for (int exponent = 0; sum != before; ++exponent) {
    before = sum;
    x *= x;
    sum += std::ldexp(x, exponent);
  }
  return sum;
}

/// The paper's series for the share `x` of registers that have not reached the highest rank.
double tau(double x) noexcept {
  if (x == 0 || x == 1) return 0;
  double sum = 1 - x;
  double before = -1;
  for (int exponent = -1; sum != before; --exponent) {
    before = sum;
    x = std::sqrt(x);
    sum -= std::ldexp((1 - x) * (1 - x), exponent);
  }
  return sum / 3;
}

}  // namespace

std::int64_t estimate(const Histogram& histogram) noexcept {
  constexpr double size = registerCount;
  constexpr double alpha = std::numbers::log2e / 2;

  double sum = size * tau(1 - histogram[rankBits + 1] / size);
  for (int rank = rankBits; rank >= 1; --rank) sum = (sum + histogram[rank]) / 2;
  sum += size * sigma(histogram[0] / size);

  // Only registers that were written by hand come near the limit.
  const double count = sum > 0 ? alpha * size * size / sum : std::numeric_limits<double>::infinity();
  return count < 0x1p63 ? std::llround(count) : std::numeric_limits<std::int64_t>::max();
}

}  // namespace dictum::store::hll
