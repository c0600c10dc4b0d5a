#include "store/types/string.hpp"

#include <utility>

#include "store/keyspace/paced_bytes.hpp"

namespace dictum::store {

std::size_t String::bytesMovedBy(const Patch& patch) const noexcept {
  const std::size_t padding = patch.offset - std::min(patch.offset, size());
  return (changesInPlace(patch) ? 0 : size()) + padding + patch.bytes.size();
}

void String::applyInSteps(const Patch& patch, Pacer& pacer, const std::function<void()>& commit) {
  const std::size_t old = size();
  const std::size_t padding = patch.offset - std::min(patch.offset, old);
  if (patch.offset >= old && changesInPlace(patch)) {
    paced::fillWithZeros(endOfBytes(), padding, pacer);
    paced::copy(patch.bytes, endOfBytes() + padding, pacer);
    // At any yield, a reader may have begun to share the bytes.
    if (changesInPlace(patch)) {
      commit();
      if (changesInPlace(patch))
        replaceRange(old, 0, patch.end() - old);
      else
        apply(patch);
      return;
    }
  }

  OwnedEntry patched(Entry::create(key().bytes, deadline(), Type::String, std::max(old, patch.end())));
  char* const start = patched->mutableBytes();
  paced::copy(text().substr(0, patch.offset), start, pacer);
  paced::fillWithZeros(start + old, padding, pacer);
  paced::copy(patch.bytes, start + patch.offset, pacer);
  if (patch.end() < old) paced::copy(text().substr(patch.end()), start + patch.end(), pacer);
  commit();
  becomeEntry(std::move(patched));
  setVariant(true);
}

}  // namespace dictum::store
