// The commands that see a string as integers of any width.

#include <algorithm>
#include <optional>

#include "commands/bitmaps/errors.hpp"
#include "commands/bitmaps/events.hpp"
#include "commands/bitmaps/offset.hpp"
#include "commands/bitmaps/rows.hpp"
#include "commands/core/call.hpp"
#include "commands/strings/patching.hpp"
#include "store/types/bitmap/bits.hpp"
#include "store/types/bitmap/field.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::bitmaps {

namespace {

using store::String;
using store::bitmap::Field;
using store::bitmap::FieldType;
using store::bitmap::Overflow;

enum class Action : std::uint8_t { Get, Set, Increment };

struct Step {
  Action action = Action::Get;
  Overflow overflow = Overflow::Wrap;
  Field field;
  std::int64_t operand = 0;
};

std::optional<Overflow> overflowNamed(Bytes name) {
  if (isKeyword(name, "wrap")) return Overflow::Wrap;
  if (isKeyword(name, "sat")) return Overflow::Saturate;
  if (isKeyword(name, "fail")) return Overflow::Fail;
  return std::nullopt;
}

Action readAction(Arguments& args) {
  if (args.accept("set", 3)) return Action::Set;
  if (args.accept("incrby", 3)) return Action::Increment;
  if (!args.accept("get", 2)) args.fail(errors::syntax);
  return Action::Get;
}

/// Reads the rest of the arguments, and calls `visit` with each step up to the first that is wrong.
void readSteps(Call& call, std::invocable<const Step&> auto visit) {
  Step step;
  while (!call.args.done()) {
    if (call.args.accept("overflow", 1)) {
      step.overflow = call.args.readWith(overflowNamed, errors::bitfieldOverflowType);
      continue;
    }
    step.action = readAction(call.args);
    step.field.type = call.args.readWith(FieldType::parse, errors::bitfieldType);
    step.field.offset = readOffset(call, step.field.type.width);
    if (step.action != Action::Get) step.operand = call.args.read<std::int64_t>();
    if (!call.args.failed()) visit(step);
  }
}

enum class Written : std::uint8_t { Nothing, SameValue, NewValue };

/// Runs one step and replies to it.
Written perform(const Step& step, std::span<char> bytes, protocol::Reply& reply) {
  const std::int64_t old = step.field.read({bytes.data(), bytes.size()});
  std::optional<std::int64_t> value = old;
  if (step.action == Action::Set) value = step.field.type.fit(step.operand, step.overflow);
  if (step.action == Action::Increment) value = step.field.type.add(old, step.operand, step.overflow);

  if (value)
    reply.integer(step.action == Action::Set ? old : *value);
  else
    reply.null();
  if (!value || step.action == Action::Get) return Written::Nothing;
  if (*value == old) return Written::SameValue;
  step.field.write(bytes, *value);
  return Written::NewValue;
}

Status bitfield(Call& call) {
  const auto key = call.args.read<Key>();

  // The steps are read twice, to check them all and then to run them, so no list of them is kept.
  const Arguments steps = call.args;
  std::size_t count = 0;
  std::size_t writtenSize = 0;
  readSteps(call, [&](const Step& step) {
    ++count;
    if (step.action != Action::Get)
      writtenSize = std::max(writtenSize, store::bitmap::bytesFor(step.field.end()));
  });
  if (call.args.failed()) return call.args.error();
  call.args = steps;

  if (writtenSize == 0) {
    const auto string = call.db.read<String>(key);
    if (!string) return string.error();
    call.reply.array(count);
    readSteps(call, [&](const Step& step) { call.reply.integer(step.field.read(string->text())); });
    return {};
  }

  if (call.command.has(ReadOnly)) return errors::bitfieldReadOnly;
  auto string = call.db.write<String>(key);
  if (!string) return string.error();

  const bool grows = writtenSize > string->size();
  const strings::Patch padding{writtenSize, {}};
  if (strings::isLongPatch(call, *string, padding)) return call.runAsJob();

  strings::commitPatch(call, *string, padding);
  const std::span<char> bytes = string->editedBytes();
  call.reply.array(count);
  std::size_t changes = 0;
  readSteps(call, [&](const Step& step) {
    const Written written = perform(step, bytes, call.reply);
    if (written == Written::NewValue || (grows && written == Written::SameValue)) ++changes;
  });
  if (grows || changes > 0) string.changed(setbitEvent, changes);
  return {};
}

KeyUse useOfBitfield(Words words) {
  Arguments args(Names(words), 2);
  while (!args.done()) {
    if (args.accept("get", 2))
      args.take(2);
    else if (args.accept("overflow", 1))
      args.take(1);
    else
      return use::readAndUpdate;
  }
  return use::read;
}

constexpr Command fieldCommands[] = {
    {"bitfield", bitfield, Arity{-2}, Write | Grows, firstKey.withUseFrom(useOfBitfield),
     "key [<GET encoding offset|SET encoding offset value|INCRBY encoding offset increment|"
     "OVERFLOW <WRAP|SAT|FAIL>> ...]",
     "Reads, writes and adds to integers of any width, at any bit of a string."},
    {"bitfield_ro", bitfield, Arity{-2}, ReadOnly | Fast, firstKey,
     "key [GET encoding offset [GET encoding offset ...]]",
     "Reads integers of any width, at any bit of a string."},
};

}  // namespace

std::span<const Command> fieldRows() { return fieldCommands; }

}  // namespace dictum::commands::bitmaps
