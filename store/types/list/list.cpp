#include "store/types/list/list.hpp"

#include <memory>
#include <string>
#include <utility>

namespace dictum::store {

/// The entry's bytes as the storage of a block.
class List::EntryBytes {
 public:
  explicit EntryBytes(List& list) noexcept : list_(&list) {}

  std::string_view bytes() const noexcept { return list_->bytes(); }
  char* resize(std::size_t size) noexcept {
    const std::size_t old = bytes().size();
    const std::size_t kept = std::min(old, size);
    if (size != old) list_->splice(kept, old - kept, size - kept);
    return list_->mutableBytes();
  }

 private:
  List* list_;
};

ListBlock<List::EntryBytes> List::block() noexcept { return ListBlock(EntryBytes(*this)); }

void List::push(ListEnd end, std::string_view text) {
  const ListElement element(text);
  if (ListChain* large = chainFor(element))
    large->push(end, element, limit());
  else
    block().insert(end == ListEnd::Head ? 0 : size(), element);
}

void List::append(std::span<const std::string_view> texts) {
  Pacer unpaced;
  Appender appender(*this, unpaced);
  for (const std::string_view text : texts) appender.add(ListElement(text));
  appender.finish();
}

void List::Appender::finish() {
  list_.appendRun({{packed_.data(), bytes_}, count_});
  pacer_.step(std::exchange(count_, 0) / 4 + std::exchange(bytes_, 0) / Pacer::bytesPerElement);
}

void List::Appender::addOversized(ListElement element) {
  // The list's own limit may have been raised while a job yielded, so the element may fit after all.
  element.withText([&](std::string_view text) { list_.push(ListEnd::Tail, text); });
  pacer_.stepBytes(element.packedSize());
}

void List::appendRun(const ListRun& run) {
  if (run.size == 0) return;
  if (chain() == nullptr && !limit().admits(block().elements(), run))
    become(std::make_unique<ListChain>(block().elements()));
  if (ListChain* large = chain())
    large->append(run, limit());
  else
    block().append(run);
}

void List::drop(ListEnd end, std::size_t count) noexcept {
  if (count == 0) return;
  if (ListChain* large = chain()) {
    large->drop(end, count);
    packIfSmall();
  } else {
    block().drop(end, count);
  }
}

List::Trim List::measureTrim(std::size_t fromHead, std::size_t fromTail, Pacer& pacer) const {
  if (!chain() || fromHead + fromTail <= fewElements || fromHead + fromTail == size())
    return {{ListEnd::Head, fromHead}, {ListEnd::Tail, fromTail}};
  return {chain()->measureCut(ListEnd::Head, fromHead, pacer),
          chain()->measureCut(ListEnd::Tail, fromTail, pacer)};
}

void List::trim(const Trim& measured) {
  const auto& [head, tail] = measured;
  if (head.whole.blocks + tail.whole.blocks > 0) {
    auto garbage = std::make_unique<ListChain>();
    chain()->cut(head, *garbage);
    chain()->cut(tail, *garbage);
    dispose(std::move(garbage));
    packIfSmall();
  } else if (head.count + tail.count > fewElements && head.count + tail.count == size()) {
    becomeBytes(0);
  } else {
    drop(ListEnd::Head, head.count);
    drop(ListEnd::Tail, tail.count);
  }
}

void List::insert(const Place& place, std::string_view text) {
  const ListElement element(text);
  if (ListChain* large = chainFor(element))
    large->insert(place, element, limit());
  else
    block().insert(place.index, element);
}

void List::replace(const Place& place, std::string_view text) {
  noteEdit();
  const ListElement element(text);
  // As in Redis, the encoding is chosen as if the old element stayed.
  if (ListChain* large = chainFor(element)) {
    large->replace(place, element, limit());
    packIfSmall();
  } else {
    block().replace(place.index, element);
  }
}

void List::removeAt(const Place& place) noexcept {
  if (ListChain* large = chain()) {
    large->erase(place, limit());
    packIfSmall();
  } else {
    block().erase(place.index, 1);
  }
}

std::size_t List::remove(std::string_view text, ListEnd start, std::size_t most) noexcept {
  if (most == 0) return 0;
  const ListElement unwanted(text);
  if (!chain()) return block().remove(unwanted, start, most);
  const std::size_t removed = chain()->remove(unwanted, start, most, limit());
  if (removed != 0) packIfSmall();
  return removed;
}

void List::prepareRemoval(Removal& removal, std::string_view text, ListEnd start, std::size_t most,
                          Pacer& pacer) const {
  chain()->prepareRemoval(removal, ListElement(text), start, most, limit(), pacer);
}

void List::apply(Removal& removal) {
  if (removal.count == 0) return;
  auto garbage = std::make_unique<ListChain>();
  chain()->apply(removal, limit(), *garbage);
  dispose(std::move(garbage));
  packIfSmall();
}

void List::dispose(std::unique_ptr<ListChain> garbage) const noexcept {
  Draft<List>(environment()).become(std::move(garbage));
}

ListChain* List::chainFor(const ListElement& added) {
  if (ListChain* large = chain()) return large;
  const ListRun elements = block().elements();
  if (limit().admits(elements, added)) return nullptr;
  become(std::make_unique<ListChain>(elements));
  return chain();
}

void List::packIfSmall() noexcept {
  const auto run = chain()->onlyBlock();
  if (!run || !limit().isHalfFullAtMost(*run)) return;
  // The chain goes before the entry has bytes to copy to.
  const std::string packed(run->bytes);
  becomeBytes(0);
  block().append({packed, run->size});
}

}  // namespace dictum::store
