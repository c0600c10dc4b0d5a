#include "commands/hashes/field_options.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>

#include "commands/hashes/errors.hpp"
#include "store/keyspace/field_deadline.hpp"

namespace dictum::commands::hashes {

namespace {

using Condition = ExpireOptions::Condition;
using Presence = GetSetOptions::Presence;

store::Millis readFieldDeadline(Call& call, TimeForm form) {
  const std::int64_t amount =
      call.args.readInteger(0, maxInteger, errors::negativeFieldTtl, errors::notInteger);
  if (call.args.failed()) return 0;
  const store::Deadline deadline = form.deadline(amount, call.now());
  // Valkey allows later times, and a replica of it must not refuse them.
  if (deadline && call.environment().replaying) return std::min(*deadline, store::maxFieldDeadline);
  if (deadline && *deadline <= store::maxFieldDeadline) return *deadline;
  call.args.fail(call.invalidExpireTime());
  return 0;
}

/// Reads what follows FIELDS: a count, and `width` words for each field.
Names readCountedFields(Arguments& args, std::size_t width, Error badCount) {
  const std::size_t words = width * static_cast<std::size_t>(args.readInteger(1, INT32_MAX, badCount));
  if (words > args.remaining()) args.fail(errors::tooFewFields);
  return args.take(words);
}

std::optional<Condition> acceptCondition(Arguments& args) {
  if (args.accept("nx")) return Condition::IfNone;
  if (args.accept("xx")) return Condition::IfAny;
  if (args.accept("gt")) return Condition::IfLater;
  if (args.accept("lt")) return Condition::IfEarlier;
  return std::nullopt;
}

std::optional<TimeForm> acceptTimeForm(Arguments& args) {
  if (args.accept("ex")) return inSeconds;
  if (args.accept("px")) return inMillis;
  if (args.accept("exat")) return atSecond;
  if (args.accept("pxat")) return atMilli;
  return std::nullopt;
}

/// Takes either of two keywords that exclude each other. Returns whether it took one.
bool acceptPresence(Arguments& args, std::string_view ifAbsent, std::string_view ifPresent,
                    Presence& presence, Error repeated) {
  const bool absent = args.accept(ifAbsent);
  if (!absent && !args.accept(ifPresent)) return false;
  if (presence != Presence::Any) args.fail(repeated);
  presence = absent ? Presence::Absent : Presence::Present;
  return true;
}

/// Takes EX, PX, EXAT or PXAT with its time, or else `keyword`. Returns whether it took any.
bool acceptTtlOption(Call& call, GetSetOptions& options, std::string_view keyword, Error repeated) {
  const std::optional<TimeForm> form = acceptTimeForm(call.args);
  if (!form && !call.args.accept(keyword)) return false;
  if (options.deadline || options.persistOrKeep)
    call.args.fail(repeated);
  else if (!form)
    options.persistOrKeep = true;
  else if (call.args.done())
    call.args.fail(errors::missingFieldTtl);
  else
    options.deadline = readFieldDeadline(call, *form);
  return true;
}

/// Reads options, which `acceptOption` takes, and one list of fields among them, which `readList` takes.
Names readAroundFields(Call& call, auto acceptOption, auto readList) {
  Names fields;
  while (!call.args.done()) {
    if (call.args.accept("fields")) {
      if (fields.empty())
        fields = readList();
      else
        call.args.fail(errors::repeatedFields);
    } else if (!acceptOption()) {
      call.args.fail(call.error("ERR unknown argument: ", call.args.peek()));
    }
  }
  if (fields.empty()) call.args.fail(errors::missingFields);
  return fields;
}

Names readGetSetFields(Call& call, std::size_t width) {
  if (call.args.done()) call.args.fail(call.wrongArity());
  return readCountedFields(call.args, width, errors::invalidFieldCount);
}

}  // namespace

Names readFieldList(Call& call) {
  // Valkey takes any word for FIELDS, and replicates it as it came.
  if (call.environment().replaying)
    call.args.take(1);
  else if (!call.args.accept("fields"))
    call.args.fail(errors::misplacedFields);
  const std::int64_t count = call.args.readInteger(1, maxInteger, errors::fieldCountNotPositive);
  if (static_cast<std::size_t>(count) != call.args.remaining()) call.args.fail(errors::fieldCountMismatch);
  return call.args.rest();
}

ExpireOptions ExpireOptions::read(Call& call, TimeForm form) {
  ExpireOptions options;
  options.deadline = readFieldDeadline(call, form);
  bool contradictory = false;
  const auto acceptOption = [&] {
    const std::optional<Condition> condition = acceptCondition(call.args);
    if (!condition) return false;
    contradictory =
        contradictory || (options.condition != Condition::Always && options.condition != *condition);
    options.condition = *condition;
    return true;
  };
  options.fields = readAroundFields(call, acceptOption, [&] {
    if (call.args.remaining() < 2) call.args.fail(errors::emptyFields);
    return readCountedFields(call.args, 1, errors::numFieldsNotPositive);
  });
  if (contradictory) call.args.fail(errors::contradictoryConditions);
  return options;
}

bool ExpireOptions::allows(store::Deadline old) const noexcept {
  // No deadline counts as the latest of all.
  switch (condition) {
    case Condition::Always: break;
    case Condition::IfNone: return !old;
    case Condition::IfAny: return old.has_value();
    case Condition::IfLater: return old && deadline > *old;
    case Condition::IfEarlier: return !old || deadline < *old;
  }
  return true;
}

GetSetOptions GetSetOptions::readForGet(Call& call) {
  GetSetOptions options;
  options.fields = readAroundFields(
      call, [&] { return acceptTtlOption(call, options, "persist", errors::repeatedTtlOrPersist); },
      [&] { return readGetSetFields(call, 1); });
  return options;
}

GetSetOptions GetSetOptions::readForSet(Call& call) {
  GetSetOptions options;
  const auto acceptOption = [&] {
    return acceptTtlOption(call, options, "keepttl", errors::repeatedTtlOrKeep) ||
           acceptPresence(call.args, "fnx", "fxx", options.fieldPresence, errors::repeatedFieldPresence) ||
           acceptPresence(call.args, "nx", "xx", options.keyPresence, errors::syntax);
  };
  options.fields = readAroundFields(call, acceptOption, [&] { return readGetSetFields(call, 2); });
  return options;
}

}  // namespace dictum::commands::hashes
