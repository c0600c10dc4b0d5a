#include "store/rdb/writer.hpp"

#include <algorithm>
#include <utility>

#include "store/rdb/value_writer.hpp"

namespace dictum::store::rdb {

Chunk Writer::take() {
  // The next chunk is likely to be as long, and then need not grow step by step.
  constexpr std::size_t longestExpected = 1 << 20;
  Chunk taken = std::exchange(out_.bytes(), Chunk());
  out_.bytes().room(std::min(taken.size() + taken.size() / 16, longestExpected));
  return taken;
}

void Writer::header() { append(headerOf(version_)); }

void Writer::auxiliary(std::string_view key, std::string_view value) {
  out_.code(Opcode::Auxiliary);
  out_.string(key);
  out_.string(value);
}

void Writer::library(std::string_view source) {
  out_.code(Opcode::Library);
  out_.string(source);
}

void Writer::selectDatabase(int index) {
  out_.code(Opcode::SelectDatabase);
  out_.length(index);
}

void Writer::sizeHint(std::size_t keys, std::size_t withDeadline) {
  out_.code(Opcode::SizeHint);
  out_.length(keys);
  out_.length(withDeadline);
}

void Writer::entry(const Entry& entry) {
  const TypeCode type = writeFront(out_, entry);
  if (entry.type() == Type::String) [[likely]]
    out_.string(entry.bytes());
  else
    writeValue(out_, *environment_, entry, type);
}

TypeCode Writer::writeFront(Encoder& out, const Entry& entry) const {
  if (const Deadline deadline = entry.deadline()) {
    out.code(Opcode::DeadlineMillis);
    out.millis(*deadline);
  }
  if (includesUsage_) writeUsage(out, entry);
  const TypeCode type = typeCodeOf(entry, version_);
  out.code(type);
  out.string(entry.key());
  return type;
}

void Writer::writeUsage(Encoder& out, const Entry& entry) const {
  const Usage& usage = environment_->usage;
  if (usage.measure != Usage::Measure::Frequency) {
    out.code(Opcode::IdleSeconds);
    out.length(Usage::idleSeconds(entry.access(), environment_->now));
  } else {
    out.code(Opcode::Frequency);
    out.bytes().appendByte(usage.frequency(entry.access(), environment_->now));
  }
}

}  // namespace dictum::store::rdb
