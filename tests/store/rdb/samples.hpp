#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "store/keyspace/store.hpp"

namespace dictum::test {

/// A store of four databases whose clock stands at `now`.
struct SampleStore : store::Store {
  static constexpr store::Millis now = 1'700'000'000'000;

  explicit SampleStore(std::uint64_t seed = 1) : Store(4, {seed, 2}, seed) { environment().now = now; }
};

/// Adds keys of every type, with collections of up to `largest` elements.
void addSamples(store::Store& store, store::Random& random, std::size_t keys, std::size_t largest);

/// A text of all that a file keeps of the key, which does not depend on the value's form.
std::string describe(store::Database& database, std::string_view key);
/// Each key, behind its database's number, with its description.
std::map<std::string, std::string> describeAll(store::Store& store);

}  // namespace dictum::test
