#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "dict/cursor.hpp"
#include "store/keyspace/value.hpp"
#include "store/types/packed/choice.hpp"
#include "store/types/packed/names.hpp"
#include "store/types/packed/packed_records.hpp"
#include "store/types/packed/record_table.hpp"

namespace dictum::store {

/// What hashes and sets share: records with different names, packed while they are few and short, and from
/// then on in a table.
///
/// A visitor is called with the texts of a record, which last only for that call, and must not change the
/// collection.
template <Type OwnType, std::size_t Width>
class RecordCollection : public TypedValue<OwnType> {
 public:
  using TypedValue<OwnType>::TypedValue;

  static constexpr bool vanishesWhenEmpty = true;

  std::size_t size() const noexcept { return table() ? table()->size() : Packed(this->bytes()).size(); }
  /// Whether it is in the large form, whose texts stay in place until it changes.
  bool isTable() const noexcept { return table() != nullptr; }
  bool contains(Name name) const noexcept { return static_cast<bool>(find(name)); }

  /// Returns whether it was there.
  bool remove(Name name) noexcept {
    if (Table* large = table()) return large->erase(name);
    const Record<Width> record = packed().find(name.bytes);
    if (!record) return false;
    Packed::writeCount(this->mutableBytes(), packed().size() - 1);
    this->splice(offsetOf(record.start()), record.size(), 0);
    return true;
  }

  /// Visits records until `visit` returns false. Returns whether it never did.
  bool forEachWhile(auto visit) const {
    return table() ? table()->forEachWhile(withTexts(visit)) : packed().forEachWhile(withTexts(visit));
  }

  void forEach(auto visit) const {
    forEachWhile([&](auto... texts) {
      visit(texts...);
      return true;
    });
  }

  /// One step of a pass, with the guarantees of the dict's. A small collection takes a single step.
  Cursor scan(Cursor cursor, auto visit) const {
    if (table()) return table()->scan(cursor, withTexts(visit));
    forEach(visit);
    return 0;
  }

  /// One step of a pass over a collection that does not change, though it may rehash: fills an empty `batch`
  /// with some records, to be taken from its back. Each comes exactly once. 0 starts and ends a pass.
  Cursor collect(Cursor cursor, std::vector<Record<Width>>& batch) const {
    return table() ? table()->collect(cursor, batch) : packed().collect(cursor, batch);
  }

  /// Visits any record, each with the same chance. There must be one.
  void draw(auto visit) const {
    withTexts(visit)(table() ? table()->draw(random()) : packed()[drawIndex(size(), random())]);
  }

  /// Draws again and again, until `visit` returns false.
  void drawWhile(auto visit) const {
    std::vector<Record<Width>> all;
    if (!table())
      packed().forEachWhile(
          [&](Record<Width> record) { return static_cast<bool>(all.emplace_back(record)); });
    while (withTexts(visit)(table() ? table()->draw(random()) : all[drawIndex(all.size(), random())])) {
    }
  }

  /// Visits `count` different records, or all if there are fewer. Every choice has the same chance.
  void sample(std::size_t count, auto visit) const {
    if (table()) {
      table()->sample(count, this->environment(), withTexts(visit));
      return;
    }
    Choice choice(count, size(), random());
    forEach([&](auto... texts) {
      if (choice.takesNext()) visit(texts...);
    });
  }

 protected:
  using Packed = PackedRecords<Width>;
  using Table = RecordTable<Width>;
  using Texts = typename Record<Width>::Texts;

  /// How many records the packed form may have, and how long their texts may be.
  struct PackingLimits {
    std::size_t records;
    std::size_t textSize;
  };

  /// Null unless the collection is large.
  Table* table() const noexcept { return this->template object<Table>(); }
  Packed packed() const noexcept {
    assert(OwnType != Type::Hash || !this->variant());  // Such a hash has records of another width.
    return Packed(this->bytes());
  }
  Random& random() const noexcept { return this->environment().random; }

  Record<Width> find(Name name) const noexcept {
    return table() ? table()->find(name) : packed().find(name.bytes);
  }

  /// Adds the record with that name, or replaces what follows the name in it. Returns whether it is new.
  /// The texts must not lie in this collection.
  bool put(Name name, const Texts& texts, PackingLimits limits) noexcept {
    if (Table* large = table()) return large->put(name, texts);

    const Record<Width> old = packed().find(name.bytes);
    if (old && Width == 1) return false;
    const std::size_t count = packed().size() + (old ? 0 : 1);
    if (!staysPacked(count, texts, limits)) return unpack(count).put(name, texts);

    const std::size_t bytes = Record<Width>::sizeFor(texts);
    if (old && old.size() == bytes) {
      Record<Width>::write(this->mutableBytes() + offsetOf(old.start()), texts);
      return false;
    }
    Record<Width>::write(old ? this->splice(offsetOf(old.start()), old.size(), bytes) : append(bytes), texts);
    Packed::writeCount(this->mutableBytes(), count);
    return !old;
  }

  /// Adds the records whose texts follow one another in `texts`, on the way to `expected` records in all.
  /// Returns false at a name that is there already, and the collection must then be discarded.
  bool putNew(std::span<const std::string_view> texts, std::size_t expected, PackingLimits limits) {
    const std::size_t count = texts.size() / Width;
    const auto nameAt = [texts](std::size_t index) { return texts[index * Width]; };
    const SipHash& hasher = this->environment().hasher;
    if (!this->exists() && count >= expected && pack(texts, limits))
      return names::allDifferent(hasher, count, nameAt);

    if (!table() && expected > limits.records) unpack(expected);
    return names::forEachHashed(hasher, table(), count, nameAt, [&](std::size_t index, Name name) {
      Texts record;
      std::ranges::copy(texts.subspan(index * Width, Width), record.begin());
      return put(name, record, limits);
    });
  }

  /// Replaces the value by an empty packed one.
  void becomePacked() noexcept { Packed::writeCount(this->becomeBytes(Packed::headerSize), 0); }

  /// Replaces the value by a table of all that `source` visits, with room for `capacity` records.
  Table& becomeTable(const auto& source, std::size_t capacity) noexcept {
    auto large = std::make_unique<Table>(this->environment().hasher, std::max(capacity, source.size()));
    source.forEach([&](std::string_view name, auto... rest) { large->put(name, {name, rest...}); });
    this->become(std::move(large));
    return *table();
  }

  Table& unpack(std::size_t capacity) noexcept { return becomeTable(*this, capacity); }

  /// The offset of a byte of the packed form.
  std::size_t offsetOf(const char* byte) const noexcept { return byte - this->bytes().data(); }

  bool staysPacked(std::size_t count, const Texts& texts, PackingLimits limits) const noexcept {
    const auto isShort = [&](std::string_view text) { return text.size() <= limits.textSize; };
    return count <= limits.records && std::ranges::all_of(texts, isShort) &&
           this->bytes().size() + Record<Width>::sizeFor(texts) <= maxPackedBytes;
  }

 private:
  /// A packed value is never larger, whatever the limits say. That keeps the count within its four bytes.
  static constexpr std::size_t maxPackedBytes = std::size_t{1} << 30;

  static auto withTexts(auto& visit) noexcept {
    return [&visit](Record<Width> record) { return std::apply(visit, record.texts()); };
  }

  /// Makes the value those records, if they may be packed.
  bool pack(std::span<const std::string_view> texts, PackingLimits limits) noexcept {
    std::size_t bytes = Packed::headerSize;
    for (const std::string_view text : texts) {
      if (text.size() > limits.textSize) return false;
      bytes += element::sizeFor(text);
    }
    if (texts.size() / Width > limits.records || bytes > maxPackedBytes) return false;
    char* out = this->becomeBytes(bytes);
    Packed::writeCount(out, texts.size() / Width);
    out += Packed::headerSize;
    for (const std::string_view text : texts) out = element::write(out, text);
    return true;
  }

  char* append(std::size_t bytes) noexcept {
    if (this->exists()) return this->splice(this->bytes().size(), 0, bytes);
    return this->becomeBytes(Packed::headerSize + bytes) + Packed::headerSize;
  }
};

}  // namespace dictum::store
