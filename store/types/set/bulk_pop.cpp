#include "store/types/set/bulk_pop.hpp"

#include <cassert>
#include <utility>

#include "store/types/packed/choice.hpp"

namespace dictum::store {

void BulkPop::choose(std::size_t count, const std::function<void(std::string_view)>& visit) {
  assert(set_.isTable() && count < set_.size());
  Environment& environment = set_.environment();
  if (2 * count <= set_.size()) {
    chosen_->reserve(count, environment.pacer);
    set_.table()->sample(count, environment, [&](Record<1> record) {
      chosen_->insert(record.start());
      visit(record.name());
    });
    return;
  }
  *rest_ = std::make_unique<RecordTable<1>>(environment.hasher, set_.size() - count);
  Choice choice(count, set_.size(), environment.random);
  set_.forEach([&](std::string_view member) {
    if (choice.takesNext())
      visit(member);
    else
      (*rest_)->put(member, {member});
    environment.pacer.stepBytes(member.size());
  });
}

std::function<void(Pacer&)> BulkPop::remove() {
  if (*rest_) {
    set_.become(std::move(*rest_));
    return [](Pacer&) {};
  }
  set_.table()->hide(std::move(*chosen_));
  return [table = set_.table(), &environment = set_.environment()](Pacer& pacer) {
    table->removeHidden(environment, pacer);
  };
}

}  // namespace dictum::store
