#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>

#include "protocol/double_text.hpp"
#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

namespace {

void blank(Resp& value) {
  if (!value.isNull()) value.text.clear();
  for (Resp& item : value.items) blank(item);
}

void shortenDoubles(Resp& redis, const Resp& dictum) {
  for (std::size_t at = 0; at < std::min(redis.items.size(), dictum.items.size()); ++at)
    shortenDoubles(redis.items[at], dictum.items[at]);
  if (redis.text == dictum.text) return;
  const double value = std::strtod(redis.text.c_str(), nullptr);
  std::array<char, 40> seventeenDigits{};
  std::snprintf(seventeenDigits.data(), seventeenDigits.size(), "%.17g", value);
  if (redis.text == seventeenDigits.data()) redis.text = protocol::DoubleText(value).view();
}

}  // namespace

void sameShape(Exchange& exchange) {
  blank(exchange.dictum);
  blank(exchange.redis);
}

Rule closeInTime(std::int64_t unitMillis) {
  return [unitMillis](Exchange& exchange) {
    const std::int64_t ours = exchange.dictum.integer();
    const std::int64_t theirs = exchange.redis.integer();
    if (ours >= 0 && theirs >= 0 && std::abs(ours - theirs) <= 10'000 / unitMillis)
      exchange.redis = exchange.dictum;
  };
}

void withShortestDoubles(Exchange& exchange) { shortenDoubles(exchange.redis, exchange.dictum); }

bool mentions(const Words& request, std::string_view word) {
  return std::ranges::find(request, word) != request.end();
}

bool mayChangeRedisUnseen(const Words& request) {
  return request[0] == "BITFIELD" && mentions(request, "FAIL");
}

}  // namespace dictum::test
