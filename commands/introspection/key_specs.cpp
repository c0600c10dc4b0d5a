#include "commands/introspection/key_specs.hpp"

#include <bit>
#include <initializer_list>
#include <string_view>
#include <utility>

namespace dictum::commands::introspection {

namespace {

constexpr std::string_view keyUseNames[] = {
    "RO",     "RW",     "OW",      "RM",         "access",        "update",
    "insert", "delete", "not_key", "incomplete", "variable_flags"};

void writeSearchType(protocol::Reply& reply, std::string_view type) {
  reply.map(2);
  for (const Bytes text : std::initializer_list<Bytes>{"type", type, "spec"}) reply.bulk(text);
}

void writeSearch(protocol::Reply& reply, std::string_view type,
                 std::initializer_list<std::pair<std::string_view, int>> fields) {
  writeSearchType(reply, type);
  reply.map(fields.size());
  for (const auto& [name, value] : fields) {
    reply.bulk(name);
    reply.integer(value);
  }
}

void writeBeginSearch(protocol::Reply& reply, const KeySpec& spec) {
  if (spec.search == KeySpec::Search::Unknown) {
    writeSearch(reply, "unknown", {});
  } else if (spec.search == KeySpec::Search::Keyword) {
    writeSearchType(reply, "keyword");
    reply.map(2);
    for (const Bytes text : std::initializer_list<Bytes>{"keyword", spec.keyword, "startfrom"})
      reply.bulk(text);
    reply.integer(spec.index);
  } else {
    writeSearch(reply, "index", {{"index", spec.index}});
  }
}

void writeFindKeys(protocol::Reply& reply, const KeySpec& spec) {
  if (spec.search == KeySpec::Search::Unknown)
    writeSearch(reply, "unknown", {});
  else if (spec.search == KeySpec::Search::Counted)
    writeSearch(reply, "keynum", {{"keynumidx", 0}, {"firstkey", 1}, {"keystep", spec.step}});
  else
    writeSearch(reply, "range", {{"lastkey", spec.last}, {"keystep", spec.step}, {"limit", spec.limit}});
}

}  // namespace

std::vector<KeySpec> keySpecsOf(const Registered& command) {
  const KeyPositions& keys = command.keys;
  std::vector<KeySpec> specs;
  const auto nextUse = [&] {
    const auto firstUse = static_cast<KeyUse>(keys.firstUse | (keys.useFinder ? use::Variable : 0));
    return specs.empty() ? firstUse : keys.otherUse;
  };
  const auto addRange = [&](int first, int last) {
    specs.push_back(
        {KeySpec::Search::Range, nextUse(), first, "", last < 0 ? last : last - first, keys.step});
  };
  if (keys.firstUse != keys.otherUse && keys.first != keys.last) {
    addRange(keys.first, keys.first);
    addRange(keys.first + keys.step, keys.last);
  } else if (keys.first != 0) {
    addRange(keys.first, keys.last);
  }
  if (keys.countAt != 0) specs.push_back({KeySpec::Search::Counted, nextUse(), keys.countAt});
  specs.insert(specs.end(), keys.finderSpecs.begin(), keys.finderSpecs.end());
  return specs;
}

void writeKeyFlags(protocol::Reply& reply, KeyUse use) {
  reply.set(std::popcount(use));
  for (std::size_t bit = 0; bit < std::size(keyUseNames); ++bit)
    if ((use >> bit & 1U) != 0) reply.status(keyUseNames[bit]);
}

void writeKeySpecs(protocol::Reply& reply, const Registered& command) {
  const std::vector<KeySpec> specs = keySpecsOf(command);
  reply.set(specs.size());
  for (const KeySpec& spec : specs) {
    reply.map(3);
    reply.bulk("flags");
    writeKeyFlags(reply, spec.use);
    reply.bulk("begin_search");
    writeBeginSearch(reply, spec);
    reply.bulk("find_keys");
    writeFindKeys(reply, spec);
  }
}

}  // namespace dictum::commands::introspection
