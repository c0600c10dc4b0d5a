#include "store/keyspace/fingerprint.hpp"

#include <functional>
#include <string_view>

#include "store/keyspace/object.hpp"

namespace dictum::store {

Fingerprint::Fingerprint(const Entry* entry) noexcept : exists_(entry != nullptr) {
  // This covers a whole packed collection, at the default limits.
  constexpr std::size_t bytesLookedAt = 8192;
  if (!entry) return;
  deadline_ = entry->deadline();
  if (const Object* object = entry->object()) {
    digest_ = object->digest();
    return;
  }
  encoding_ = entry->variant() && entry->type() != Type::String ? Encoding::VariantBytes : Encoding::Bytes;
  digest_ = std::hash<std::string_view>()(entry->bytes().substr(0, bytesLookedAt)) + entry->bytes().size();
}

}  // namespace dictum::store
