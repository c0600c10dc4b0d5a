#include "store/rdb/texts.hpp"

#include <algorithm>
#include <utility>

namespace dictum::store::rdb {

void Texts::paceAndMakeRoom() {
  constexpr std::size_t textsPerCheck = 256;
  const auto pace = [this] {
    if (pacer_) pacer_->step(textsPerCheck);
  };
  if (!texts_.empty()) pace();
  nextCheck_ = texts_.size() + textsPerCheck;
  if (nextCheck_ <= texts_.capacity()) return;

  std::vector<std::string_view> larger;
  larger.reserve(std::max(nextCheck_, 2 * texts_.capacity()));
  for (std::size_t at = 0; at < texts_.size(); at += textsPerCheck) {
    const auto part = all().subspan(at, std::min(textsPerCheck, texts_.size() - at));
    larger.insert(larger.end(), part.begin(), part.end());
    pace();
  }
  texts_ = std::move(larger);
}

}  // namespace dictum::store::rdb
