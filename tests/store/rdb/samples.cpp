#include "tests/store/rdb/samples.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <limits>
#include <vector>

#include "store/text/concat.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/list/list.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"
#include "store/types/stream/stream.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test {

namespace {

using store::concat;

class Sampler {
 public:
  Sampler(store::Random& random, std::size_t largest) : random_(random), largest_(largest) {}

  void add(store::Database& database, const std::string& key, std::size_t kind) {
    const std::size_t count = 1 + below(1 + (largest_ >> below(8)));
    longest_ = below(3) == 0 ? largest_ : 30;
    const auto repeat = [count](auto step) {
      for (std::size_t done = 0; done < count; ++done) step();
    };
    switch (kind % 7) {
      case 0: Edit(database, key)->assign(text()); break;
      case 1: repeat([&] { Edit<store::List>(database, key)->push(store::ListEnd::Head, text()); }); break;
      case 2: repeat([&] { Edit<store::Set>(database, key)->add(text()); }); break;
      case 3: repeat([&] { Edit<store::Set>(database, key)->add(integer()); }); break;
      case 4: repeat([&] { Edit<store::Hash>(database, key)->set(text(), text()); }); break;
      case 5: repeat([&] { Edit<store::SortedSet>(database, key)->set(text(), score()); }); break;
      default: fillStream(*Edit<store::Stream>(database, key), count);
    }
    if (below(3) == 0) Edit(database, key)->setDeadline(SampleStore::now + below(1 << 30));
  }

  std::string text() {
    if (below(3) == 0) return integer();
    std::string bytes(below(1 + (longest_ >> below(4))), '\0');
    const std::size_t letters = below(2) == 0 ? 2 : 256;
    for (char& byte : bytes) byte = static_cast<char>('0' + below(letters));
    return bytes;
  }

 private:
  std::size_t below(std::size_t bound) { return random_() % bound; }

  /// Often at the edge of a width.
  std::string integer() {
    const auto number = static_cast<std::int64_t>(below(2) == 0 ? random_() : INT64_MIN) >> below(64);
    return std::to_string(below(2) == 0 ? number : ~number);
  }

  double score() {
    using Double = std::numeric_limits<double>;
    constexpr std::array edges = {
        Double::infinity(), Double::denorm_min(), Double::max(), 0x1p62, 0x1p63, 0.1};
    const auto any = std::bit_cast<double>(random_());
    if (below(2) == 0 || std::isnan(any)) return static_cast<double>(below(40)) / 4 - 3;
    return below(2) == 0 ? any : std::copysign(edges[below(edges.size())], any);
  }

  void fillStream(store::Stream& stream, std::size_t count) {
    std::vector<store::StreamId> ids;
    for (store::StreamId id{random_() >> (1 + below(63)), 1}; ids.size() < count; ids.push_back(id)) {
      id = below(2) == 0 ? *id.next() : store::StreamId{id.millis + 1 + below(9000), random_() >> below(64)};
      const std::array texts = {below(4) == 0 ? text() : "name", text(), std::string("7"), text()};
      const std::array<std::string_view, 4> fields = {texts[0], texts[1], texts[2], texts[3]};
      stream.append(id, std::span(fields).first(below(5) == 0 ? 2 : 4));
    }
    for (std::size_t groups = below(3); groups > 0; --groups) {
      const auto read = below(2) == 0 ? std::optional<std::int64_t>(below(count)) : std::nullopt;
      store::ConsumerGroup& group = *stream.addGroup(concat("group", groups), {ids[below(count)], read});
      const std::array consumers = {&group.addConsumer("", 5), &group.addConsumer("12", SampleStore::now)};
      group.addConsumer("idle", 7);
      for (const store::StreamId id : ids)
        if (below(2) == 0)
          group.assign({id, consumers[below(2)], SampleStore::now - 9, static_cast<std::int64_t>(below(99))});
    }
    for (std::size_t left = below(2 * count); left > 0; --left) stream.remove(ids[below(count)]);
  }

  store::Random& random_;
  std::size_t largest_;
  std::size_t longest_ = 30;
};

std::string joined(const std::vector<std::string>& parts) {
  std::string text;
  for (const std::string& part : parts) text.append(" ").append(part);
  return text;
}

std::string textOf(store::StreamId id) { return std::string(store::IdText(id).view()); }

std::string textOf(double score) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), score).ptr};
}

std::string describeStream(const store::Stream& stream) {
  const auto& [lastId, maxDeletedId, added] = stream.history();
  std::string text =
      concat("stream last ", textOf(lastId), " deleted ", textOf(maxDeletedId), " added ", added);
  stream.entries().forEach({}, store::allEntries, [&](const store::StreamEntry& entry) {
    text += "; " + textOf(entry.id());
    entry.forEachText([&](std::string_view each) { text.append(" ").append(each); });
  });
  for (const auto& [name, group] : stream.groups()) {
    text += concat("; group ", name, " at ", textOf(group.position.lastDelivered), " read ",
                   group.position.entriesRead.value_or(-1));
    for (const store::Consumer& consumer : group.consumers())
      text += concat(", ", consumer.name(), " seen ", consumer.seenAt, " has ", consumer.pending().size());
    group.pending().forEachFrom({}, [&](const store::PendingEntry& entry) {
      text += concat(", ", textOf(entry.id), " to ", entry.owner->name(), " at ", entry.deliveredAt, " x",
                     entry.deliveries);
      return true;
    });
  }
  return text;
}

std::string describeValue(store::Database& database, const store::Entry& entry) {
  const std::string_view key = entry.key();
  std::vector<std::string> parts;
  const auto add = [&](std::string_view text) { parts.emplace_back(text); };
  switch (entry.type()) {
    case store::Type::String: return concat("string ", entry.bytes());
    case store::Type::Stream: return describeStream(*database.peek<store::Stream>(key));
    case store::Type::List: database.peek<store::List>(key)->forEach(add); return "list" + joined(parts);
    case store::Type::SortedSet:
      database.peek<store::SortedSet>(key)->forEach(
          [&](store::ScoredMember each) { add(concat(each.member, '=', textOf(each.score))); });
      return "zset" + joined(parts);
    case store::Type::Set: database.peek<store::Set>(key)->forEach(add); break;
    case store::Type::Hash:
      database.peek<store::Hash>(key)->forEachStored([&](const store::Field& field) {
        add(concat(field.name, '=', field.value, field.deadline ? concat('@', *field.deadline) : ""));
      });
  }
  std::ranges::sort(parts);
  return (entry.type() == store::Type::Set ? "set" : "hash") + joined(parts);
}

}  // namespace

void addSamples(store::Store& store, store::Random& random, std::size_t keys, std::size_t largest) {
  Sampler sampler(random, largest);
  for (std::size_t index = 0; index < keys; ++index)
    sampler.add(store.database(static_cast<int>(index % 3)), concat(index, ':', sampler.text()), index);
}

std::string describe(store::Database& database, std::string_view key) {
  const store::Entry* entry = database.peek(key)->entry();
  if (!entry) return "none";
  return describeValue(database, *entry) +
         (entry->hasDeadline() ? concat(" until ", *entry->deadline()) : "");
}

std::map<std::string, std::string> describeAll(store::Store& store) {
  std::map<std::string, std::string> all;
  for (int index = 0; index < store.databaseCount(); ++index) {
    std::vector<std::string> keys;
    for (const store::Entry& entry : store.database(index).keyspace().keys().entries())
      keys.emplace_back(entry.key());
    for (const std::string& key : keys) all[concat(index, ' ', key)] = describe(store.database(index), key);
  }
  return all;
}

}  // namespace dictum::test
