#include "store/types/hash/live_fields.hpp"

#include <algorithm>

#include "store/types/packed/choice.hpp"

namespace dictum::store {

std::size_t LiveFields::workOf(const Hash& hash, std::size_t count) {
  if (!hash.isTable()) return count;
  constexpr std::size_t liveWanted = 4;
  constexpr std::size_t mostDraws = 32;
  std::size_t draws = 0;
  for (std::size_t live = 0; live < liveWanted; ++draws) {
    if (draws == mostDraws) return hash.size();
    if (!hash.isDue(TimedTable::fieldOf(hash.table()->draw(hash.random())).deadline)) ++live;
  }
  return count * draws / liveWanted;
}

void LiveFields::choose(std::size_t count, Records& live) const {
  assert(hash_.hasDeadlines() && live.empty());
  count = std::min(count, hash_.size());

  // Ever larger samples, until one has enough live fields or reading the whole hash is as quick.
  constexpr std::size_t growth = 8;
  for (std::size_t drawn = count; live.size() < count; drawn *= growth) {
    live.clear();
    if (!hash_.isTable() || drawn >= hash_.size() / growth) {
      collectAll(live);
      break;
    }
    live.reserve(drawn);
    hash_.table()->sample(drawn, hash_.environment(), [&](Record<2> record) {
      if (!hash_.isDue(TimedTable::fieldOf(record).deadline)) live.push_back(record);
    });
  }

  Choice choice(count, live.size(), hash_.random());
  std::size_t kept = 0;
  for (const Record<2> record : live) {
    if (choice.takesNext()) live[kept++] = record;
    hash_.environment().pacer.step();
  }
  live.resize(kept);
}

void LiveFields::collectAll(Records& live) const {
  live.reserve(hash_.size());
  const auto keepIfLive = [&](const char* start, const Field& field) {
    if (!hash_.isDue(field.deadline)) live.emplace_back(start);
    hash_.environment().pacer.step();
    return true;
  };
  if (hash_.isTable())
    hash_.table()->forEachWhile(
        [&](Record<2> record) { return keepIfLive(record.start(), TimedTable::fieldOf(record)); });
  else
    hash_.timedPacked().forEachWhile(
        [&](Record<3> record) { return keepIfLive(record.start(), PackedTimedFields::fieldOf(record)); });
}

Record<2> LiveFields::drawOne(Records& all) const {
  constexpr int mostMisses = 256;
  for (int misses = 0; hash_.isTable() && all.empty() && misses < mostMisses; ++misses) {
    const Record<2> record = hash_.table()->draw(hash_.random());
    if (!hash_.isDue(TimedTable::fieldOf(record).deadline)) return record;
    hash_.environment().pacer.step();
  }
  if (all.empty()) collectAll(all);
  return all[drawIndex(all.size(), hash_.random())];
}

}  // namespace dictum::store
