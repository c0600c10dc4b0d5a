#include "server/memory/compaction.hpp"

#include "store/memory/pages.hpp"
#include "store/memory/slab_allocator.hpp"

namespace dictum::server {

namespace {

std::size_t slabBytes() noexcept { return store::SlabAllocator::ofThisThread().activeBytes(); }

}  // namespace

Compaction::Compaction(store::Store& store, Cron& cron, Info& info)
    : store_(store), packer_(store::pages::makePacker()) {
  cron.everySecond([this] { considerPass(); });
  cron.everyTick([this] {
    timeLeft_ = budgetPerTick_;
    // When values change their size, the slabs grow by as much as is wasted, and a second is long to wait.
    constexpr std::size_t muchGrowth = std::size_t{4} << 20;
    if (slabBytes() > slabBytesAtLastLook_ + muchGrowth) considerPass();
  });
  cron.addChore("active-defrag-cycle", [this](const Slice& slice) { return advance(slice); });
  info.add(Info::Section::Memory,
           [this](InfoFields& fields) { fields.add("active_defrag_running", pass_ ? 1 : 0); });
  info.add(Info::Section::Stats, [this](InfoFields& fields) {
    fields.add("active_defrag_hits", counts_.hits);
    fields.add("active_defrag_misses", counts_.misses);
    fields.add("active_defrag_key_hits", counts_.keyHits);
    fields.add("active_defrag_key_misses", counts_.keyMisses);
    fields.add("total_active_defrag_time", counts_.time + timeOfPass());
    fields.add("current_active_defrag_time", timeOfPass());
  });
  info.onReset([this] { counts_ = {}; });
}

void Compaction::apply(const Settings& settings) {
  enabled_ = settings.compacts && packer_ != nullptr;
  if (!enabled_) endPass();
  gate_.setThresholds(settings.compactionIgnoredBytes, settings.compactionThresholdPercent);
  budgetPerTick_ = std::chrono::microseconds(std::chrono::seconds(1)) * settings.compactionTimePercent /
                   (100 * settings.hz);
}

void Compaction::considerPass() {
  if (!enabled_ || pass_) return;
  slabBytesAtLastLook_ = slabBytes();
  const auto statistics = store::pages::statistics();
  if (!statistics || !gate_.opensFor(*statistics)) return;
  pass_.emplace(store_, *packer_);
  passStarted_ = store_.environment().now;
  bytesMovedBeforePass_ = packer_->bytesMoved();
}

void Compaction::endPass() noexcept {
  counts_.time += timeOfPass();
  pass_.reset();
}

bool Compaction::advance(const Slice& slice) {
  // Under a snapshot a pass would have to skip most entries, and would seem to have nothing to gain.
  const store::Environment& environment = store_.environment();
  if (!pass_ || timeLeft_.count() <= 0 || environment.saver || environment.heldBy(store::Hold::Loading))
    return false;

  const std::size_t offers = packer_->offers();
  const std::size_t moves = packer_->moves();
  const std::size_t keysMoved = pass_->keysMoved();
  const std::size_t keysLeft = pass_->keysLeft();
  bool more = pass_->step();
  while (more && !slice.over()) more = pass_->step();
  timeLeft_ -= slice.elapsed();
  const std::size_t moved = packer_->moves() - moves;
  counts_.keyHits += pass_->keysMoved() - keysMoved;
  counts_.keyMisses += pass_->keysLeft() - keysLeft;
  counts_.hits += moved;
  counts_.misses += packer_->offers() - offers - moved;

  if (!more) {
    gate_.passEnded(packer_->bytesMoved() - bytesMovedBeforePass_);
    endPass();
  }
  return more;
}

}  // namespace dictum::server
