// A payload is restored or refused, and a restored value gives a payload that is accepted. An input is the
// body alone, as a checksum would turn nearly every one away, and is tried in both dialects.

#include <optional>
#include <string_view>

#include "store/rdb/payload.hpp"
#include "store/rdb/value_writer.hpp"
#include "store/types/encoding.hpp"
#include "tests/fuzz/support/target.hpp"

namespace dictum::fuzz {

namespace {

namespace rdb = store::rdb;

void tryValue(std::string_view input, store::Dialect dialect) {
  store::Environment environment({1, 2}, 1);
  environment.dialect = dialect;
  store::Pacer pacer;
  const store::OwnedEntry entry = rdb::restore(input, dialect, environment, "k", std::nullopt, pacer);
  if (!entry) return;
  const rdb::Chunk payload = rdb::dump(*entry, environment, pacer).join(pacer);
  const store::OwnedEntry again =
      rdb::restore(rdb::bodyOf(payload.view()).value(), rdb::dialectOf(rdb::versionOf(payload.view())),
                   environment, "k", std::nullopt, pacer);
  check(again != nullptr, "a dumped value is refused");
  check(rdb::featuresOf(*again) == rdb::featuresOf(*entry), "a value changes its features");
  check(store::encodingOf(*again) == store::encodingOf(*entry), "a value changes its form");
  check(entry->holdsObject() ? again->object()->size() == entry->object()->size()
                             : entry->type() == store::Type::List || entry->hasFieldDeadlines() ||
                                   again->bytes() == entry->bytes(),
        "a value changes");
}

}  // namespace

void tryInput(std::string_view input) {
  if (const auto [sources, fault] = rdb::restoreLibraries(input); !fault) {
    const rdb::Chunk payload = rdb::dumpLibraries(sources);
    check(rdb::restoreLibraries(rdb::bodyOf(payload.view()).value()).sources == sources, "a library changes");
  }

  for (const store::Dialect dialect : {store::Dialect::Redis, store::Dialect::Valkey})
    tryValue(input, dialect);
}

}  // namespace dictum::fuzz
