#include "store/types/hash/live_fields.hpp"

#include <algorithm>

#include "store/types/packed/choice.hpp"

namespace dictum::store {

std::vector<Field> LiveFields::choose(std::size_t count) const {
  assert(hash_.hasDeadlines());
  count = std::min(count, hash_.size());
  std::vector<Field> live;
  const auto keepIfLive = [&](const Field& field) {
    if (!hash_.isDue(field.deadline)) live.push_back(field);
  };

  // Ever larger samples, until one has enough live fields or reading the whole hash is as quick.
  constexpr std::size_t growth = 8;
  for (std::size_t drawn = count; live.size() < count; drawn *= growth) {
    live.clear();
    if (!hash_.table() || drawn >= hash_.size() / growth) {
      hash_.forEachStored(keepIfLive);
      break;
    }
    for (const Record<2> record : hash_.table()->sample(drawn, hash_.random()))
      keepIfLive(TimedTable::fieldOf(record));
  }

  std::vector<Field> chosen;
  Choice choice(count, live.size(), hash_.random());
  for (const Field& field : live)
    if (choice.takesNext()) chosen.push_back(field);
  return chosen;
}

Field LiveFields::drawOne(std::vector<Field>& all) const {
  constexpr int mostMisses = 256;
  for (int misses = 0; hash_.table() && all.empty() && misses < mostMisses; ++misses) {
    const Field field = TimedTable::fieldOf(hash_.table()->draw(hash_.random()));
    if (!hash_.isDue(field.deadline)) return field;
  }
  if (all.empty()) all = choose(hash_.size());
  return all[drawIndex(all.size(), hash_.random())];
}

}  // namespace dictum::store
