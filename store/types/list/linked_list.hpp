#pragma once

#include <cassert>
#include <cstddef>
#include <utility>

namespace dictum::store {

/// A doubly linked list. Unlike `std::list`, it moves any range to another list in constant time, because the
/// caller gives the range's length.
///
/// Invariant: the links form a ring through `end_`, with `size_` other nodes in it.
template <class Item>
class LinkedList {
  struct Links {
    Links* previous = this;
    Links* next = this;
  };
  struct Node : Links {
    Item item;
  };

 public:
  /// Points to an item, or to the end. It stays valid until that item is erased.
  class Link {
   public:
    Link() = default;

    explicit operator bool() const noexcept { return node_ != nullptr; }
    Item& operator*() const noexcept { return static_cast<Node*>(node_)->item; }
    Item* operator->() const noexcept { return &**this; }
    Link next() const noexcept { return Link(node_->next); }
    Link previous() const noexcept { return Link(node_->previous); }
    bool operator==(const Link&) const noexcept = default;

   private:
    friend LinkedList;
    explicit Link(Links* node) noexcept : node_(node) {}

    Links* node_ = nullptr;
  };

  LinkedList() = default;
  LinkedList(const LinkedList&) = delete;
  LinkedList& operator=(const LinkedList&) = delete;
  ~LinkedList() {
    for (Links* node = end_.next; node != &end_;) delete static_cast<Node*>(std::exchange(node, node->next));
  }

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  /// The end lies both before the first item and after the last.
  Link end() const noexcept { return Link(&end_); }
  Link first() const noexcept { return Link(end_.next); }
  Link last() const noexcept { return Link(end_.previous); }

  Link emplace(Link before) {
    Links* const node = new Node();
    join(before.node_->previous, node);
    join(node, before.node_);
    ++size_;
    return Link(node);
  }

  void erase(Link item) noexcept {
    assert(item != end());
    join(item.node_->previous, item.node_->next);
    delete static_cast<Node*>(item.node_);
    --size_;
  }

  /// Takes over the `count` items of `other` from `front` to `back`, both included.
  void splice(Link before, LinkedList& other, Link front, Link back, std::size_t count) noexcept {
    assert(&other != this && count > 0 && count <= other.size_);
    join(front.node_->previous, back.node_->next);
    join(before.node_->previous, front.node_);
    join(back.node_, before.node_);
    other.size_ -= count;
    size_ += count;
  }

 private:
  static void join(Links* left, Links* right) noexcept {
    left->next = right;
    right->previous = left;
  }

  mutable Links end_;
  std::size_t size_ = 0;
};

}  // namespace dictum::store
