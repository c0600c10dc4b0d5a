// A small collection goes out as the listpack or intset that Redis keeps it in, and so loads there as one
// string. A large one goes out member by member.

#include "store/rdb/value_writer.hpp"

#include <array>
#include <bit>
#include <cassert>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "store/rdb/stream_writer.hpp"
#include "store/rdb/timed_hash.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/list/list.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::store::rdb {

namespace {

/// The caller only reads through it.
template <class T>
T viewOf(Environment& environment, const Entry& entry) noexcept {
  return T(environment, nullptr, entry.key(), const_cast<Entry*>(&entry));
}

void writeListNode(Encoder& out, const ListRun& run) {
  if (run.size == 1 && run.bytes.size() >= Rope::longText) {
    out.length(static_cast<std::uint64_t>(ListNode::OneElement));
    ListElement::unpack(run.bytes.data()).withText([&](std::string_view text) { out.string(text); });
    return;
  }
  out.length(static_cast<std::uint64_t>(ListNode::Listpack));
  ListpackBuilder& listpack = out.startListpack();
  run.scan(ListEnd::Head, 0, [&](const ListElement& element) {
    element.withTextOrInteger([&](auto content) { listpack.add(content); });
    return true;
  });
  out.string(listpack.finish());
}

Remainder beginList(Encoder& out, const Entry& entry) {
  if (!entry.holdsObject()) {
    out.length(1);
    writeListNode(out, ListBlockHeader::elementsOf(entry.bytes()));
    return nullptr;
  }
  ListChain::Runs runs(static_cast<const ListChain&>(*entry.object()));
  out.length(runs.left());
  return [runs](Encoder& rest) mutable {
    while (runs.left() > 0 && !rest.full()) writeListNode(rest, runs.next());
    return runs.left() == 0;
  };
}

template <Type OwnType, std::size_t Width>
Remainder beginRecords(Encoder& out, const RecordCollection<OwnType, Width>& records) {
  out.length(records.size());
  return [records = ReadHandle<RecordCollection<OwnType, Width>>(records), left = records.size(),
          cursor = Cursor{0}, batch = std::vector<Record<Width>>()](Encoder& rest) mutable {
    for (; left > 0 && !rest.full(); --left, batch.pop_back()) {
      if (batch.empty()) cursor = records->collect(cursor, batch);
      for (const std::string_view text : batch.back().texts()) rest.string(text);
    }
    return left == 0;
  };
}

/// Walks the table in the order of its memory, which takes fewer cache misses than a cursor's order.
void writeRecords(Encoder& out, const auto& records, const std::function<void()>& drain) {
  out.length(records.size());
  records.forEach([&](auto... texts) {
    (out.string(texts), ...);
    if (out.full()) drain();
  });
}

void writeIntset(Encoder& out, const Entry& entry) {
  const PackedIntegers integers(entry.bytes());
  const std::string_view body = entry.bytes().substr(PackedIntegers::headerSize);
  out.length(2 * sizeof(std::uint32_t) + body.size());
  out.bytes().appendLittleEndian(static_cast<std::uint32_t>(integers.width()));
  out.bytes().appendLittleEndian(static_cast<std::uint32_t>(integers.size()));
  out.raw(body);
}

void writeHashListpack(Encoder& out, const Hash& hash) {
  ListpackBuilder& listpack = out.startListpack();
  hash.forEach([&](std::string_view field, std::string_view value) {
    listpack.add(field);
    listpack.add(value);
  });
  out.string(listpack.finish());
}

void addScore(ListpackBuilder& listpack, double score) {
  if (std::abs(score) < 0x1p62 && score == std::trunc(score)) {
    listpack.add(static_cast<std::int64_t>(score));
    return;
  }
  std::array<char, 32> text;
  listpack.add(std::string_view(text.data(), std::to_chars(text.begin(), text.end(), score).ptr));
}

void writeSortedSetListpack(Encoder& out, const SortedSet& set) {
  ListpackBuilder& listpack = out.startListpack();
  set.forEach([&](ScoredMember each) {
    listpack.add(each.member);
    addScore(listpack, each.score);
  });
  out.string(listpack.finish());
}

/// From the highest member down, as Redis writes it, so that whoever loads it adds each one at the low end.
Remainder beginSortedSet(Encoder& out, const SortedSet& set) {
  out.length(set.size());
  return [set = ReadHandle<SortedSet>(set), left = set.size()](Encoder& rest) mutable {
    set->forEachBelowWhile(left, [&](ScoredMember each) {
      rest.string(each.member);
      rest.bytes().appendLittleEndian(std::bit_cast<std::uint64_t>(each.score));
      --left;
      return !rest.full();
    });
    return left == 0;
  };
}

TypeCode timedHashTypeCode(Version version) noexcept {
  assert(version >= Version::Redis74);
  return dialectOf(version) == Dialect::Valkey ? TypeCode::ValkeyHashWithDeadlines
                                               : TypeCode::HashWithDeadlines;
}

}  // namespace

Features featuresOf(const Entry& entry) noexcept {
  if (entry.type() == Type::Stream) return entry.object()->features();
  return {.fieldTtls = entry.hasFieldDeadlines()};
}

TypeCode typeCodeOf(const Entry& entry, Version version) noexcept {
  const bool small = !entry.holdsObject() && entry.bytes().size() < Rope::longText;
  switch (entry.type()) {
    case Type::String: break;
    case Type::List: return TypeCode::ListOfListpacks;
    case Type::Set: return !entry.holdsObject() && entry.variant() ? TypeCode::SetIntset : TypeCode::Set;
    case Type::SortedSet: return small ? TypeCode::SortedSetListpack : TypeCode::SortedSet;
    case Type::Hash:
      if (entry.hasFieldDeadlines()) return timedHashTypeCode(version);
      return small ? TypeCode::HashListpack : TypeCode::Hash;
    case Type::Stream: return streamTypeCode(version);
  }
  return TypeCode::String;
}

Remainder beginValue(Encoder& out, Environment& environment, const Entry& entry, TypeCode type) {
  if (entry.hasFieldDeadlines()) return beginTimedHash(out, viewOf<Hash>(environment, entry), type);
  if (entry.type() == Type::Stream) return StreamWriter(out, viewOf<Stream>(environment, entry), type);
  switch (type) {
    case TypeCode::ListOfListpacks: return beginList(out, entry);
    case TypeCode::Set: return beginRecords(out, viewOf<Set>(environment, entry));
    case TypeCode::Hash: return beginRecords(out, viewOf<Hash>(environment, entry));
    case TypeCode::SortedSet: return beginSortedSet(out, viewOf<SortedSet>(environment, entry));
    case TypeCode::SetIntset: writeIntset(out, entry); break;
    case TypeCode::HashListpack: writeHashListpack(out, viewOf<Hash>(environment, entry)); break;
    case TypeCode::SortedSetListpack:
      writeSortedSetListpack(out, viewOf<SortedSet>(environment, entry));
      break;
    default: out.string(entry.bytes());
  }
  return nullptr;
}

void writeValue(Encoder& out, Environment& environment, const Entry& entry, TypeCode type,
                const std::function<void()>& drain) {
  if (type == TypeCode::Set) {
    writeRecords(out, viewOf<Set>(environment, entry), drain);
  } else if (type == TypeCode::Hash && !entry.hasFieldDeadlines()) {
    writeRecords(out, viewOf<Hash>(environment, entry), drain);
  } else if (const Remainder remainder = beginValue(out, environment, entry, type)) {
    while (!remainder(out)) drain();
  }
}

}  // namespace dictum::store::rdb
