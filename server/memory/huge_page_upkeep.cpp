#include "server/memory/huge_page_upkeep.hpp"

#include <sys/prctl.h>

#include <algorithm>
#include <cstdint>
#include <thread>
#include <utility>

#include "server/system/process.hpp"

namespace dictum::server {

namespace {

std::size_t distanceBetween(std::size_t one, std::size_t other) noexcept {
  return std::max(one, other) - std::min(one, other);
}

bool isSteady(std::size_t residentBefore, std::size_t residentNow) noexcept {
  return distanceBetween(residentBefore, residentNow) <= HugePages::stretchBytes + residentNow / 256;
}

}  // namespace

HugePageUpkeep::HugePageUpkeep(Cron& cron) {
  cron.everySecond([this] { startRoundIfDue(); });
}

void HugePageUpkeep::disable(bool disabled) noexcept {
  if (disabled == std::exchange(disabled_, disabled)) return;
  stopping_ = disabled;
  // A system that is set to `always` would go on by itself.
  ::prctl(PR_SET_THP_DISABLE, disabled ? 1UL : 0UL, 0UL, 0UL, 0UL);
}

void HugePageUpkeep::startRoundIfDue() {
  // The processor remembers the translations of a good part of so little.
  constexpr std::size_t fewBytes = std::size_t{32} << 20;
  // Memory can change places without changing in size.
  constexpr std::chrono::minutes longestBetweenRounds(1);
  if (!available_ || disabled_ || (round_ && !round_->done())) return;

  const std::size_t resident = residentBytes();
  if (!isSteady(std::exchange(residentLately_, resident), resident)) return;
  if (std::max(resident, residentAtRound_) < fewBytes) return;
  if (roundIsComplete_ && distanceBetween(residentAtRound_, resident) < HugePages::stretchBytes &&
      Clock::now() - roundStart_ < longestBetweenRounds)
    return;

  residentAtRound_ = resident;
  roundStart_ = Clock::now();
  round_.emplace([this, resident] { roundIsComplete_ = collapseWhileSteady(resident); }, [] {});
}

bool HugePageUpkeep::collapseWhileSteady(std::size_t resident) {
  // The thread rests so much longer than it works, as it may share its core with the clients.
  constexpr int restPerWork = 10;
  constexpr Clock::duration longestRest = std::chrono::milliseconds(100);
  for (const std::uintptr_t stretch : pages_.survey()) {
    if (stopping_ || !isSteady(resident, residentBytes())) return false;
    const auto start = Clock::now();
    if (!pages_.collapse(stretch)) break;
    std::this_thread::sleep_for(std::min(restPerWork * (Clock::now() - start), longestRest));
  }
  return true;
}

}  // namespace dictum::server
