#include "server/memory/compaction.hpp"

#include "store/memory/pages.hpp"

namespace dictum::server {

Compaction::Compaction(store::Store& store, Cron& cron, Info& info)
    : store_(store), packer_(store::pages::makePacker()) {
  cron.everySecond([this] { considerPass(); });
  cron.everyTick([this] { timeLeft_ = timeToATick_; });
  cron.addChore("active-defrag-cycle", [this](const Slice& slice) { return advance(slice); });
  info.add(Info::Section::Memory,
           [this](InfoFields& fields) { fields.add("active_defrag_running", pass_ ? 1 : 0); });
  info.add(Info::Section::Stats, [this](InfoFields& fields) {
    fields.add("active_defrag_hits", hits_);
    fields.add("active_defrag_misses", misses_);
  });
  info.onReset([this] { hits_ = misses_ = 0; });
}

void Compaction::apply(const Settings& settings) {
  enabled_ = settings.compacts && packer_ != nullptr;
  if (!enabled_) pass_.reset();
  gate_.setThresholds(settings.compactionIgnoredBytes, settings.compactionThresholdPercent);
  timeToATick_ = std::chrono::microseconds(std::chrono::seconds(1)) * settings.compactionTimePercent /
                 (100 * settings.hz);
}

void Compaction::considerPass() {
  if (!enabled_ || pass_) return;
  const auto statistics = store::pages::statistics();
  if (!statistics || !gate_.opensFor(*statistics)) return;
  pass_.emplace(store_, *packer_);
  bytesMovedBeforePass_ = packer_->bytesMoved();
}

bool Compaction::advance(const Slice& slice) {
  // Under a snapshot a pass would have to skip most entries, and would seem to have nothing to gain.
  const store::Environment& environment = store_.environment();
  if (!pass_ || timeLeft_.count() <= 0 || environment.saver || environment.heldBy(store::Hold::Loading))
    return false;

  const std::size_t offers = packer_->offers();
  const std::size_t moves = packer_->moves();
  bool more = pass_->step();
  while (more && !slice.over()) more = pass_->step();
  timeLeft_ -= slice.elapsed();
  const std::size_t moved = packer_->moves() - moves;
  hits_ += moved;
  misses_ += packer_->offers() - offers - moved;

  if (!more) {
    gate_.passEnded(packer_->bytesMoved() - bytesMovedBeforePass_);
    pass_.reset();
  }
  return more;
}

}  // namespace dictum::server
