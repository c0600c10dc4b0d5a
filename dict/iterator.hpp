#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>

#include "dict/bucket.hpp"
#include "dict/check.hpp"

namespace dictum::detail {

/// One pass over a dict's entries, for a range-based `for`. It reads each slot only when it gets there, so it
/// stays right while entries come and go, provided that none is moved.
template <class Entry, class Tables>
class Walk {
 public:
  using value_type = Entry;
  using difference_type = std::ptrdiff_t;

  explicit Walk(const Tables& tables) noexcept : tables_(&tables) {
    if (tables.source().exists()) enterNextChain();
    ++*this;
  }

  Entry& operator*() const noexcept { return *entry_; }
  Entry* operator->() const noexcept { return entry_; }
  bool operator==(std::default_sentinel_t) const noexcept { return entry_ == nullptr; }
  void operator++(int) noexcept { ++*this; }

  Walk& operator++() noexcept {
    for (entry_ = nullptr; bucket_ && !entry_;) {
      if (bucket_->holdsEntry(slot_)) entry_ = static_cast<Entry*>(bucket_->pointer(slot_));
      // Leaving the bucket now matters: an insert may push the last slot's entry into a new bucket behind it.
      if (++slot_ == Bucket::slots) enterNextBucket();
    }
    return *this;
  }

 private:
  void enterNextBucket() noexcept {
    bucket_ = bucket_->next();
    if (!bucket_ && nextHash_ != 0) enterNextChain();
    slot_ = 0;
  }

  void enterNextChain() noexcept {
    const auto chain = tables_->chainOf(nextHash_);
    bucket_ = chain.head;
    nextHash_ = tables_->hashAfter(chain);
  }

  const Tables* tables_;
  Bucket* bucket_ = nullptr;
  Entry* entry_ = nullptr;
  std::uint64_t nextHash_ = 0;
  unsigned slot_ = 0;
};

}  // namespace dictum::detail

namespace dictum {

/// A dict's entries, for a loop that leaves the dict alone. If the dict changes while this lives, even by a
/// look-up that moves a bucket, the process aborts at the next step or at the end.
template <class Dict>
class PlainRange {
 public:
  class Iterator : public Dict::Walk {
   public:
    explicit Iterator(const PlainRange& range) noexcept : Dict::Walk(range.dict_.tables_), range_(&range) {}

    void operator++(int) noexcept { ++*this; }
    Iterator& operator++() noexcept {
      range_->verify();
      Dict::Walk::operator++();
      return *this;
    }

   private:
    const PlainRange* range_;
  };

  explicit PlainRange(const Dict& dict) noexcept : dict_(dict), fingerprint_(dict.fingerprint()) {}
  PlainRange(const PlainRange&) = delete;
  PlainRange& operator=(const PlainRange&) = delete;
  ~PlainRange() { verify(); }

  Iterator begin() const noexcept { return Iterator(*this); }
  std::default_sentinel_t end() const noexcept { return {}; }

 private:
  void verify() const noexcept {
    check(dict_.fingerprint() == fingerprint_, "the dict changed under a plain iterator; use safeEntries()");
  }

  const Dict& dict_;
  std::uint64_t fingerprint_;
};

/// A dict's entries, for a loop that may insert and erase any of them. Rehashing pauses while this lives.
/// Each entry comes at most once, and one that is there throughout comes exactly once.
template <class Dict>
class SafeRange {
 public:
  explicit SafeRange(Dict& dict) noexcept : dict_(dict) { ++dict_.pauses_; }
  SafeRange(const SafeRange&) = delete;
  SafeRange& operator=(const SafeRange&) = delete;
  ~SafeRange() {
    if (--dict_.pauses_ == 0) dict_.shrinkIfSparse();
  }

  auto begin() const noexcept { return typename Dict::Walk(dict_.tables_); }
  std::default_sentinel_t end() const noexcept { return {}; }

 private:
  Dict& dict_;
};

}  // namespace dictum
