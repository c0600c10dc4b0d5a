#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <utility>
#include <vector>

#include "dict/cursor.hpp"
#include "store/memory/heap.hpp"
#include "store/types/stream/id.hpp"

namespace dictum::store {

/// An ordered set of items, keyed by the stream ID that `IdOf` gives.
///
/// The items are kept in sorted vectors ("runs") of a few KiB, so an item costs little more than its own
/// bytes where a tree would add a node. Items that arrive in order, as most do, fill their runs completely.
/// Inserting or erasing invalidates every pointer to an item. An item's ID may change in place as long as
/// that keeps the order.
///
/// Invariants:
/// - IDs rise strictly, within each run and from run to run.
/// - A run has from 1 to `longestRun` items.
template <class Item, auto IdOf = std::identity{}>
class IdIndex {
 public:
  /// Fills an empty index, and shows `afterEach` every item.
  void copyFrom(const IdIndex& other, std::invocable<const Item&> auto afterEach) {
    assert(empty());
    size_ = other.size_;
    runs_.reserve(other.runs_.size());
    for (const Run& original : other.runs_) {
      Run& copy = runs_.emplace_back();
      copy.reserve(original.size());
      for (const Item& item : original) afterEach(copy.emplace_back(item));
    }
  }

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  std::size_t runCount() const noexcept { return runs_.size(); }
  /// Leaves out spare capacity.
  std::size_t memoryUsage() const noexcept { return size_ * sizeof(Item) + runs_.size() * sizeof(Run); }

  const Item& front() const noexcept { return runs_.front().front(); }
  Item& front() noexcept { return runs_.front().front(); }
  const Item& back() const noexcept { return runs_.back().back(); }
  Item& back() noexcept { return runs_.back().back(); }

  /// The first item whose ID is at least `id`; null if there is none.
  const Item* ceiling(StreamId id) const noexcept {
    const auto [run, at] = locate(id);
    return run < runs_.size() ? &runs_[run][at] : nullptr;
  }
  Item* ceiling(StreamId id) noexcept { return const_cast<Item*>(std::as_const(*this).ceiling(id)); }

  const Item* find(StreamId id) const noexcept {
    const Item* item = ceiling(id);
    return item && idOf(*item) == id ? item : nullptr;
  }
  Item* find(StreamId id) noexcept { return const_cast<Item*>(std::as_const(*this).find(id)); }

  /// The last item whose ID is less than `id`; null if there is none.
  const Item* below(StreamId id) const noexcept {
    const auto [run, at] = locate(id);
    if (at > 0) return &runs_[run][at - 1];
    return run > 0 ? &runs_[run - 1].back() : nullptr;
  }

  /// At least the number of items in `range`, and seldom more than a few times that.
  std::size_t estimateWithin(IdRange range) const noexcept {
    if (range.first > range.last) return 0;
    const Place first = locate(range.first);
    const Place last = locate(range.last);
    return std::min(size_, (last.run - first.run) * longestRun + last.at + 1 - first.at);
  }

  /// Visits the items from `id` on, for as long as `visit` returns true. It must neither insert nor erase.
  void forEachFrom(StreamId id, std::invocable<const Item&> auto visit) const {
    for (auto [run, at] = locate(id); run < runs_.size(); ++run, at = 0)
      for (; at < runs_[run].size(); ++at)
        if (!visit(runs_[run][at])) return;
  }

  /// Visits one item and returns where to go on; 0 starts and ends a pass. The index may change between
  /// calls, and the pass may then miss or repeat some.
  Cursor scan(Cursor cursor, std::invocable<Item&> auto visit) {
    const std::size_t run = cursor / longestRun;
    const std::size_t at = cursor % longestRun;
    if (run >= runs_.size()) return 0;
    if (at < runs_[run].size()) visit(runs_[run][at]);
    return at + 1 < runs_[run].size() ? cursor + 1 : (run + 1) * longestRun;
  }

  /// Its ID must be new.
  void insert(Item item) {
    assert(find(idOf(item)) == nullptr);
    const auto [run, at] = makeRoom(locate(idOf(item)));
    Run& items = runs_[run];
    if (items.size() == items.capacity()) items.reserve(capacityFor(items.size() + 1));
    assert(items.size() < longestRun);
    items.insert(items.begin() + at, std::move(item));
    ++size_;
  }

  /// The item must be there.
  void erase(StreamId id) {
    assert(find(id) != nullptr);
    const auto [run, at] = locate(id);
    runs_[run].erase(runs_[run].begin() + at);
    --size_;
    compact(run);
  }

  /// Exchanges the items of `range` for all those of `other`, which must lie in that range. It takes time for
  /// each run, not for each item.
  void swapRange(IdRange range, IdIndex& other) {
    const auto first = static_cast<std::ptrdiff_t>(startRunAt(range.first));
    const auto after = range.last.next();
    const auto end = static_cast<std::ptrdiff_t>(after ? startRunAt(*after) : runs_.size());
    std::vector<Run> taken(std::make_move_iterator(runs_.begin() + first),
                           std::make_move_iterator(runs_.begin() + end));
    std::size_t count = 0;
    for (const Run& items : taken) count += items.size();
    runs_.insert(runs_.erase(runs_.begin() + first, runs_.begin() + end),
                 std::make_move_iterator(other.runs_.begin()), std::make_move_iterator(other.runs_.end()));
    size_ = size_ - count + std::exchange(other.size_, count);
    other.runs_ = std::move(taken);
    if (runs_.size() * 4 < runs_.capacity()) runs_.shrink_to_fit();
  }

 private:
  using Run = std::vector<Item>;
  static constexpr std::size_t longestRun = 8192 / sizeof(Item);

  struct Place {
    std::size_t run;
    std::size_t at;
  };

  static StreamId idOf(const Item& item) noexcept { return std::invoke(IdOf, item); }

  static std::size_t capacityFor(std::size_t items) noexcept {
    return std::min(longestRun, heap::goodSize((items + items / 4) * sizeof(Item)) / sizeof(Item));
  }

  /// Where the ceiling of `id` is; at the start of a run past the last if there is none.
  Place locate(StreamId id) const noexcept {
    if (runs_.empty() || idOf(back()) < id) return {runs_.size(), 0};
    const auto run = std::partition_point(runs_.begin(), runs_.end(),
                                          [id](const Run& items) { return idOf(items.back()) < id; });
    const auto item =
        std::partition_point(run->begin(), run->end(), [id](const Item& each) { return idOf(each) < id; });
    return {static_cast<std::size_t>(run - runs_.begin()), static_cast<std::size_t>(item - run->begin())};
  }

  /// Where to insert an item that belongs at `place`. Splits a full run.
  Place makeRoom(Place place) {
    const auto [run, at] = place;
    if (at == 0 && run > 0 && runs_[run - 1].size() < longestRun) return {run - 1, runs_[run - 1].size()};
    if (run == runs_.size()) runs_.emplace_back();
    if (runs_[run].size() < longestRun) return place;

    constexpr std::size_t half = longestRun / 2;
    split({run, half});
    return at <= half ? place : Place{run + 1, at - half};
  }

  /// The items from `place` to the end of their run become a run of their own.
  void split(Place place) {
    Run& lower = runs_[place.run];
    Run upper(std::make_move_iterator(lower.begin() + place.at), std::make_move_iterator(lower.end()));
    lower.erase(lower.begin() + place.at, lower.end());
    lower.shrink_to_fit();
    runs_.insert(runs_.begin() + place.run + 1, std::move(upper));
  }

  /// Makes the ceiling of `id` the first of a run, and returns that run.
  std::size_t startRunAt(StreamId id) {
    const Place place = locate(id);
    if (place.at == 0) return place.run;
    split(place);
    return place.run + 1;
  }

  /// Merges or shrinks a run that has lost an item, if it is now mostly empty.
  void compact(std::size_t run) {
    const auto fitTogether = [this](std::size_t left) {
      return left + 1 < runs_.size() && runs_[left].size() + runs_[left + 1].size() <= longestRun / 2;
    };
    if (runs_[run].empty())
      dropRun(run);
    else if (run > 0 && fitTogether(run - 1))
      mergeWithNext(run - 1);
    else if (fitTogether(run))
      mergeWithNext(run);
    else if (runs_[run].size() * 5 < runs_[run].capacity() * 3)
      runs_[run].shrink_to_fit();
  }

  void mergeWithNext(std::size_t run) {
    Run& next = runs_[run + 1];
    runs_[run].reserve(runs_[run].size() + next.size());
    std::move(next.begin(), next.end(), std::back_inserter(runs_[run]));
    dropRun(run + 1);
  }

  void dropRun(std::size_t run) {
    runs_.erase(runs_.begin() + run);
    if (runs_.size() * 4 < runs_.capacity()) runs_.shrink_to_fit();
  }

  std::vector<Run> runs_;
  std::size_t size_ = 0;
};

}  // namespace dictum::store
