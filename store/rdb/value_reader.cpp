#include "store/rdb/value_reader.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "store/rdb/list_reader.hpp"
#include "store/rdb/refusal.hpp"
#include "store/rdb/stream_reader.hpp"
#include "store/rdb/timed_hash.hpp"
#include "store/text/number.hpp"
#include "store/types/hash/hash.hpp"
#include "store/types/list/list.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::store::rdb {

namespace {

using TextSpan = std::span<const std::string_view>;

/// Adding this many elements or bytes to a collection takes a small part of a job's slice.
constexpr std::size_t batchTexts = 1024;
constexpr std::size_t batchBytes = std::size_t{64} << 10;

constexpr const char* badScore = "a sorted set has a score that is not a number";

void addElements(List& list, TextSpan elements, std::size_t) {
  for (const std::string_view element : elements)
    require(element.size() <= UINT32_MAX, "a list has an element of more than 4 GiB");
  list.append(elements);
}

void addElements(Set& set, TextSpan members, std::size_t expected) {
  require(set.addNew(members, expected), "a set has the same member twice");
}

void addElements(Hash& hash, TextSpan texts, std::size_t expected) {
  require(hash.addNew(texts, expected), "a hash has the same field twice");
}

void addElements(SortedSet& set, std::span<ScoredMember> members, std::size_t expected) {
  require(set.addNew(members, expected), "a sorted set has the same member twice");
}

double scoreFrom(std::string_view text) {
  if (const auto whole = parseInteger(text)) return static_cast<double>(*whole);
  const auto score = parseDouble(text);
  require(score.has_value(), badScore);
  return *score;
}

}  // namespace

TypeCode ValueReader::typeFrom(std::uint8_t code) {
  constexpr std::uint8_t unassigned = 8;
  const auto type = static_cast<TypeCode>(code);
  if (code == unassigned || type > TypeCode::Array) refuse("a record has the unknown type ", code);
  require(type != TypeCode::PrereleaseModule,
          "a key has a module's type in the form of Redis 4.0's release candidates");
  return type;
}

OwnedEntry ValueReader::read(TypeCode type, Dialect dialect, std::string_view key, Deadline deadline) {
  if (type == TypeCode::String) [[likely]] {
    OwnedEntry entry;
    in_.stringInto([&](std::size_t size) {
      entry.reset(Entry::create(key, deadline, Type::String, size));
      return entry->mutableBytes();
    });
    return entry;
  }
  OwnedEntry entry = readCollection(type, dialect);
  return OwnedEntry(entry ? entry.release()->relabel(key, deadline) : nullptr);
}

OwnedEntry ValueReader::readCollection(TypeCode type, Dialect dialect) {
  switch (type) {
    case TypeCode::List: return readElements<List>(1);
    case TypeCode::ListZiplist: return readCompact<List>(unpackZiplist, 1);
    case TypeCode::ListOfZiplists:
    case TypeCode::ListOfListpacks: return readListNodes(type);
    case TypeCode::Set: return readElements<Set>(1);
    case TypeCode::SetIntset: return readCompact<Set>(unpackIntset, 1);
    case TypeCode::SetListpack: return readCompact<Set>(unpackListpack, 1);
    case TypeCode::Hash: return readElements<Hash>(2);
    case TypeCode::HashZipmap: return readCompact<Hash>(unpackZipmap, 2);
    case TypeCode::HashZiplist: return readCompact<Hash>(unpackZiplist, 2);
    case TypeCode::HashListpack: return readCompact<Hash>(unpackListpack, 2);
    case TypeCode::PrereleaseHashWithDeadlines:
    case TypeCode::PrereleaseHashListpackWithDeadlines:
    case TypeCode::HashWithDeadlines:
    case TypeCode::HashListpackWithDeadlines: return readTimedHash(in_, type, dialect, environment_, texts_);
    case TypeCode::SortedSet:
    case TypeCode::SortedSetWithTextScores: return readScoredMembers(type);
    case TypeCode::SortedSetZiplist: return readCompactSortedSet(unpackZiplist);
    case TypeCode::SortedSetListpack: return readCompactSortedSet(unpackListpack);
    case TypeCode::Module:
    case TypeCode::Array: refuse("a value has a type that Dictum lacks");
    default: return readStream(in_, type, environment_, texts_);
  }
}

bool ValueReader::batchFull() const noexcept {
  return texts_.all().size() >= batchTexts || bytesInBatch_ >= batchBytes;
}

void ValueReader::readText() {
  const std::string_view text = in_.string();
  in_.lasts(text) ? texts_.refer(text) : texts_.copy(text);
  bytesInBatch_ += text.size();
}

void ValueReader::startBatch() {
  in_.pacer().step(texts_.all().size() + bytesInBatch_ / Pacer::bytesPerElement);
  texts_.clear();
  bytesInBatch_ = 0;
}

/// What may stay packed goes in at once, as each addition to a packed value searches all of it.
std::size_t ValueReader::batchSizeFor(std::size_t count) const noexcept {
  const Limits& limits = environment_.limits;
  const std::int64_t mostPacked = std::max({limits.hashMaxListpackEntries, limits.setMaxIntsetEntries,
                                            limits.setMaxListpackEntries, limits.zsetMaxListpackEntries});
  return std::cmp_less_equal(count, mostPacked) ? count : batchTexts;
}

template <class Collection>
OwnedEntry ValueReader::readElements(std::size_t width) {
  std::uint64_t left = in_.length();
  const std::size_t expected = in_.plausibleCount(left, 2);
  Draft<Collection> draft(environment_);
  while (left > 0) {
    for (startBatch(); left > 0 && !batchFull(); --left)
      for (std::size_t index = 0; index < width; ++index) readText();
    addElements(draft, texts_.all(), expected);
  }
  return draft.take();
}

OwnedEntry ValueReader::readScoredMembers(TypeCode type) {
  std::uint64_t left = in_.length();
  require(left < UINT32_MAX, "a sorted set has more members than Dictum can hold");
  const std::size_t expected = in_.plausibleCount(left, 3);
  Draft<SortedSet> draft(environment_);
  while (left > 0) {
    scored_.clear();
    for (startBatch(); left > 0 && !batchFull(); --left) {
      readText();
      scored_.push_back({texts_.all().back(), readScore(type)});
    }
    addElements(draft, scored_, expected);
  }
  return draft.take();
}

double ValueReader::readScore(TypeCode type) {
  if (type == TypeCode::SortedSet) {
    const auto score = std::bit_cast<double>(in_.littleEndian<std::uint64_t>());
    require(!std::isnan(score), badScore);
    return score;
  }
  switch (const std::uint8_t size = in_.byte()) {
    case 253: refuse(badScore);
    case 254: return std::numeric_limits<double>::infinity();
    case 255: return -std::numeric_limits<double>::infinity();
    default: return scoreFrom(in_.take(size));
  }
}

OwnedEntry ValueReader::readListNodes(TypeCode type) {
  Draft<List> draft(environment_);
  for (std::uint64_t left = in_.length(); left > 0; --left) {
    if (type == TypeCode::ListOfZiplists) {
      addCompact(draft, unpackZiplist, 1);
    } else if (const std::uint64_t node = in_.length(); node == static_cast<unsigned>(ListNode::Listpack)) {
      appendListpack(draft, in_.string(), in_.pacer());
      in_.pacer().step();
    } else {
      require(node == static_cast<unsigned>(ListNode::OneElement), "a list has a node of an unknown kind");
      const std::string_view element = in_.string();
      addElements(draft, {&element, 1}, 0);
      in_.pacer().step(1 + element.size() / Pacer::bytesPerElement);
    }
  }
  return draft.take();
}

template <class Collection>
OwnedEntry ValueReader::readCompact(Unpack unpack, std::size_t width) {
  Draft<Collection> draft(environment_);
  addCompact(draft, unpack, width);
  return draft.take();
}

void ValueReader::addCompact(auto& collection, Unpack unpack, std::size_t width) {
  forEachCompactBatch(unpack, width,
                      [&](TextSpan texts, std::size_t count) { addElements(collection, texts, count); });
}

OwnedEntry ValueReader::readCompactSortedSet(Unpack unpack) {
  Draft<SortedSet> draft(environment_);
  forEachCompactBatch(unpack, 2, [&](TextSpan texts, std::size_t count) {
    scored_.clear();
    scored_.reserve(texts.size() / 2);
    for (std::size_t at = 0; at < texts.size(); at += 2)
      scored_.push_back({texts[at], scoreFrom(texts[at + 1])});
    addElements(draft, scored_, count);
  });
  return draft.take();
}

void ValueReader::forEachCompactBatch(Unpack unpack, std::size_t width, auto add) {
  const TextSpan texts = unpackString(unpack, width);
  const std::size_t count = texts.size() / width;
  const std::size_t stride = batchSizeFor(count) * width;
  for (std::size_t at = 0; at < texts.size(); at += stride) {
    const TextSpan batch = texts.subspan(at, std::min(stride, texts.size() - at));
    add(batch, count);
    in_.pacer().step(batch.size());
  }
}

TextSpan ValueReader::unpackString(Unpack unpack, std::size_t width) {
  texts_.clear();
  const std::string_view bytes = in_.string();
  unpack(bytes, texts_);
  in_.pacer().step(1 + bytes.size() / Pacer::bytesPerElement);
  require(texts_.all().size() % width == 0, "a field lacks its value, or a member its score");
  return texts_.all();
}

}  // namespace dictum::store::rdb
