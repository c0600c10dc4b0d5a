#pragma once

#include <cstdint>

#include "dict/bucket.hpp"
#include "dict/matcher.hpp"

namespace dictum::detail {

/// A view of the linked buckets that are home to one range of hashes: all those whose top `bits` bits are the
/// same as in `hash`.
template <class Matcher>
struct Chain {
  /// A chain that is full at this many buckets, which hold 36 entries, forks rather than grows.
  static constexpr unsigned maxBuckets = 5;

  std::uint64_t firstHash() const noexcept { return hash & ~(UINT64_MAX >> bits); }
  std::uint64_t lastHash() const noexcept { return hash | UINT64_MAX >> bits; }

  /// A tag holds the 15 bits that follow the last whole byte of the common bits. Up to seven of them are
  /// common too, and the rest tell the entries apart. So a tag stays valid through seven doublings out of
  /// eight.
  unsigned tagOffset() const noexcept { return bits & ~7U; }
  /// The tag for `hash`.
  std::uint16_t tag() const noexcept { return static_cast<std::uint16_t>(hash << tagOffset() >> 48 | 1U); }

  /// The leading bits of the hash of the entry at `place`.
  std::uint64_t knownHash(Place place) const noexcept {
    return firstHash() | std::uint64_t{place.bucket->tag(place.slot)} >> 1 << 49 >> tagOffset();
  }
  /// Whether `knownHash` is enough to place an entry in a chain with that many common bits.
  bool knowsHashesFor(unsigned otherBits) const noexcept { return (otherBits & ~7U) <= tagOffset(); }

  /// Whether the hash of the entry at `place` is below `hash`. It calls `hashOf` only if the tag cannot tell.
  bool precedesHash(Place place, auto hashOf) const noexcept {
    const std::uint64_t known = knownHash(place);
    if (known >= hash) return false;
    return (known | UINT64_MAX >> 15 >> tagOffset()) < hash || hashOf(place.pointer()) < hash;
  }

  /// The branch of `fork` that is home to `other`, if `fork` stands for this chain's range.
  Chain branch(const Bucket& fork, std::uint64_t other) const noexcept {
    const auto slot = static_cast<unsigned>(other << bits >> (64 - Bucket::forkBits));
    return {static_cast<Bucket*>(fork.pointer(slot)), other, bits + Bucket::forkBits};
  }

  bool empty() const noexcept { return head->tags() == Tags{}; }

  bool atLimit() const noexcept {
    unsigned buckets = 1;
    for (const Bucket* bucket = head->next(); bucket; bucket = bucket->next())
      if (++buckets == maxBuckets) return true;
    return false;
  }

  /// The first slot with the tag for `hash` whose pointer `accept` takes.
  Place find(auto accept) const {
    const std::uint16_t wanted = tag();
    for (Bucket* bucket = head; bucket; bucket = bucket->next())
      for (const unsigned slot : Matcher::equal(bucket->tags(), wanted))
        if (accept(bucket->pointer(slot))) [[likely]]
          return {bucket, slot};
    return {};
  }

  /// The first vacant slot, if any.
  Place vacancy() const noexcept {
    for (Bucket* bucket = head; bucket; bucket = bucket->next())
      if (const SlotSet vacant = Matcher::equal(bucket->tags(), Bucket::vacantTag); !vacant.empty())
          [[likely]]
        return {bucket, vacant.first()};
    return {};
  }

  /// Calls `visit` with the place of each entry.
  void forEach(auto visit) const {
    for (Bucket* bucket = head; bucket; bucket = bucket->next())
      for (const unsigned slot : Matcher::odd(bucket->tags())) visit(Place{bucket, slot});
  }

  Bucket* head;
  std::uint64_t hash;
  unsigned bits;
};

}  // namespace dictum::detail
