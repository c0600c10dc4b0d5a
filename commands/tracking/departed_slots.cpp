#include "commands/tracking/departed_slots.hpp"

#include <cassert>
#include <string>
#include <vector>

namespace dictum::commands {

bool DepartedSlots::advance(std::size_t effort) {
  if (!hasWork_) return false;
  if (scanned_.none()) {
    assert(cursor_ == 0);
    scanned_ = std::exchange(waiting_, {});
  }
  std::vector<std::string> found;
  std::size_t spent = 0;
  do {
    cursor_ = keys_.scan(cursor_, [&](std::string_view key) {
      ++spent;
      if (scanned_[store::hashSlotOf(key)]) found.emplace_back(key);
    });
  } while (cursor_ != 0 && ++spent < effort);
  for (const std::string& key : found) report_(key);
  if (cursor_ == 0) {
    scanned_.reset();
    hasWork_ = waiting_.any();
  }
  return hasWork_;
}

}  // namespace dictum::commands
