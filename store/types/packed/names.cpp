#include "store/types/packed/names.hpp"

#include "dict/hash_many.hpp"

namespace dictum::store::names {

void hashBatch(const SipHash& hasher, std::span<const std::string_view> batch, std::uint64_t* hashes,
               const Object* target) noexcept {
  hashMany(hasher, batch, hashes);
  if (target)
    for (const std::uint64_t hash : std::span(hashes, batch.size())) target->prefetchBucket(hash);
}

}  // namespace dictum::store::names
