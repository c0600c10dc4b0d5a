// A payload is restored or refused, and a restored value gives a payload that is accepted. An input is the
// body alone, as a checksum would turn nearly every one away.

#include <optional>
#include <string_view>

#include "store/rdb/payload.hpp"
#include "store/types/encoding.hpp"
#include "tests/fuzz/support/target.hpp"

namespace dictum::fuzz {

void tryInput(std::string_view input) {
  namespace rdb = store::rdb;
  if (const auto [sources, fault] = rdb::restoreLibraries(input); !fault) {
    const rdb::Chunk payload = rdb::dumpLibraries(sources);
    check(rdb::restoreLibraries(rdb::bodyOf(payload.view()).value()).sources == sources, "a library changes");
  }

  store::Environment environment({1, 2}, 1);
  const store::OwnedEntry entry = rdb::restore(input, environment, "k", std::nullopt);
  if (!entry) return;
  const rdb::Chunk payload = rdb::dump(*entry, environment);
  const store::OwnedEntry again =
      rdb::restore(rdb::bodyOf(payload.view()).value(), environment, "k", std::nullopt);
  check(again != nullptr, "a dumped value is refused");
  check(store::encodingOf(*again) == store::encodingOf(*entry), "a value changes its form");
  check(entry->holdsObject() ? again->object()->size() == entry->object()->size()
                             : entry->type() == store::Type::List || again->bytes() == entry->bytes(),
        "a value changes");
}

}  // namespace dictum::fuzz
