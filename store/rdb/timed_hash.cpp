// The layouts, where `ms` is eight bytes of Unix milliseconds:
//
//   Redis 24    ms base, count, and for each field: 0 or (deadline - base + 1), name, value
//   Redis 25    ms base, and a listpack of: name, value, deadline or 0
//   Redis 22    as 24 without the base, and with whole deadlines (Redis 7.4's release candidates)
//   Redis 23    as 25 without the base (likewise)
//   Valkey 22   count, and for each field: name, value, ms deadline or -1

#include "store/rdb/timed_hash.hpp"

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "store/keyspace/read_handle.hpp"
#include "store/rdb/compact_forms.hpp"
#include "store/rdb/refusal.hpp"
#include "store/text/number.hpp"

namespace dictum::store::rdb {

namespace {

constexpr Millis noValkeyDeadline = -1;
/// Redis keeps a field's deadline in 48 bits, and may write the next number as the base of a hash without
/// any.
constexpr std::uint64_t largestRedisTime = std::uint64_t{1} << 48;
constexpr const char* badFieldDeadline = "a hash's field has an invalid deadline";

Millis redisTime(std::uint64_t number) {
  require(number <= largestRedisTime, badFieldDeadline);
  return static_cast<Millis>(number);
}

void addField(Decoder& in, Hash& hash, std::string_view name, std::string_view value, Deadline deadline) {
  require(hash.set(name, value, deadline), "a hash has the same field twice");
  in.pacer().step(1 + (name.size() + value.size()) / Pacer::bytesPerElement);
}

/// Reads a count, and calls `readField` that many times.
void readFields(Decoder& in, Hash& hash, auto readField) {
  constexpr std::size_t smallestField = 3;
  std::uint64_t left = in.length();
  if (left > 0) hash.reserve(in.plausibleCount(left, smallestField));
  for (; left > 0; --left) readField();
}

/// A stored number n other than 0 stands for the deadline `offset` + n.
void readRedisFields(Decoder& in, Hash& hash, Texts& texts, Millis offset) {
  readFields(in, hash, [&] {
    const Millis stored = redisTime(in.length());
    texts.clear();
    texts.copy(in.string());
    addField(in, hash, texts.all()[0], in.string(), stored == 0 ? std::nullopt : Deadline(offset + stored));
  });
}

void readValkeyFields(Decoder& in, Hash& hash, Texts& texts) {
  readFields(in, hash, [&] {
    texts.clear();
    texts.copy(in.string());
    texts.copy(in.string());
    const auto stored = in.littleEndian<Millis>();
    require(stored >= noValkeyDeadline, badFieldDeadline);
    addField(in, hash, texts.all()[0], texts.all()[1],
             stored == noValkeyDeadline ? std::nullopt : Deadline(stored));
  });
}

void readListpackFields(Decoder& in, Hash& hash, Texts& texts) {
  constexpr std::size_t width = 3;
  texts.clear();
  unpackListpack(in.string(), texts);
  const auto all = texts.all();
  require(all.size() % width == 0, "a field lacks its value or its deadline");
  if (!all.empty()) hash.reserve(all.size() / width);
  for (std::size_t at = 0; at < all.size(); at += width) {
    const Millis stored = redisTime(static_cast<std::uint64_t>(parseInteger(all[at + 2]).value_or(-1)));
    addField(in, hash, all[at], all[at + 1], stored == 0 ? std::nullopt : Deadline(stored));
  }
}

void writeField(Encoder& out, const Field& field, TypeCode type, Millis base) {
  assert(!field.deadline || *field.deadline >= base);
  if (type == TypeCode::HashWithDeadlines)
    out.length(field.deadline ? static_cast<std::uint64_t>(*field.deadline - base + 1) : 0);
  out.string(field.name);
  out.string(field.value);
  if (type == TypeCode::ValkeyHashWithDeadlines) out.millis(field.deadline.value_or(noValkeyDeadline));
}

}  // namespace

OwnedEntry readTimedHash(Decoder& in, TypeCode type, Dialect dialect, Environment& environment,
                         Texts& scratch) {
  Draft<Hash> hash(environment);
  if (type == TypeCode::HashWithDeadlines) {
    readRedisFields(in, hash, scratch, redisTime(in.littleEndian<std::uint64_t>()) - 1);
  } else if (type == TypeCode::HashListpackWithDeadlines) {
    in.take(sizeof(Millis));
    readListpackFields(in, hash, scratch);
  } else if (type == TypeCode::PrereleaseHashListpackWithDeadlines) {
    readListpackFields(in, hash, scratch);
  } else if (dialect == Dialect::Valkey) {
    readValkeyFields(in, hash, scratch);
  } else {
    readRedisFields(in, hash, scratch, 0);
  }
  return hash.take();
}

Remainder beginTimedHash(Encoder& out, const Hash& hash, TypeCode type) {
  const Millis base = hash.earliestDeadline();
  if (type == TypeCode::HashWithDeadlines) out.millis(base);
  out.length(hash.size());
  return [hash = ReadHandle<Hash>(hash), type, base, left = hash.size(), cursor = Cursor{0},
          batch = std::vector<Field>()](Encoder& rest) mutable {
    for (; left > 0 && !rest.full(); --left, batch.pop_back()) {
      if (batch.empty()) cursor = hash->collectStored(cursor, batch);
      writeField(rest, batch.back(), type, base);
    }
    return left == 0;
  };
}

}  // namespace dictum::store::rdb
