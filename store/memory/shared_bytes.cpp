#include "store/memory/shared_bytes.hpp"

#include <cassert>
#include <memory>

#include "store/memory/heap.hpp"
#include "store/memory/size_classes.hpp"

namespace dictum::store {

static_assert(SharedBytes::smallest > size_classes::largest,
              "an entry's bytes of that size must be the heap's");

SharedBytes SharedBytes::tryAllocate(std::size_t size) {
  auto* block = static_cast<char*>(heap::tryReallocate(nullptr, 0, size));
  return block ? SharedBytes(block, size) : SharedBytes();
}

SharedBytes::~SharedBytes() {
  if (!control_ || control_->holders.fetch_sub(1, std::memory_order_acq_rel) > 1) return;
  heap::release(control_->data, control_->size);
  delete control_;
}

char* SharedBytes::mutableData() noexcept {
  assert(heldAlone());
  return control_->data;
}

char* SharedBytes::takeBlock() noexcept {
  if (heldAlone()) return std::unique_ptr<Control>(release())->data;
  const SharedBytes held(release());
  auto* copy = static_cast<char*>(heap::allocate(held.size()));
  held.view().copy(copy, held.size());
  return copy;
}

}  // namespace dictum::store
