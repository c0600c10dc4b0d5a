// INCREX: an increment with bounds and a TTL, as rate limiters need.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/strings/errors.hpp"
#include "commands/strings/events.hpp"
#include "commands/strings/lifetime.hpp"
#include "commands/strings/rows.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::strings {

namespace {

using store::String;

/// Each option may come once.
struct IncrementOptions {
  static IncrementOptions read(Arguments& args) {
    IncrementOptions options;
    while (!args.done())
      if (!options.acceptNumber(args) && !options.acceptExpiry(args)) args.fail(errors::syntax);
    return options;
  }

  bool acceptNumber(Arguments& args) {
    const auto acceptInto = [&](std::string_view keyword, std::optional<Bytes>& operand) {
      if (operand || !args.accept(keyword, 1)) return false;
      operand = args.read<Bytes>();
      return true;
    };
    if (acceptInto("byint", step)) {
      if (!store::parseInteger(*step)) args.fail(errors::increxStepNotInteger);
    } else if (acceptInto("byfloat", step)) {
      byFloat = true;
      const auto number = store::parseLongDouble(*step);
      if (!number || std::isinf(*number))
        args.fail(number ? errors::increxInfiniteStep : errors::increxStepNotFloat);
    } else if (!saturates && args.accept("saturate")) {
      saturates = true;
    } else {
      return acceptInto("lbound", lowerBound) || acceptInto("ubound", upperBound);
    }
    return true;
  }

  bool acceptExpiry(Arguments& args) {
    if (persists) return false;
    if (!lifetime.form && !onlyWithoutTtl && args.accept("persist"))
      persists = true;
    else if (!onlyWithoutTtl && args.accept("enx"))
      onlyWithoutTtl = true;
    else
      return !lifetime.form && lifetime.accept(args);
    return true;
  }

  std::optional<Bytes> step;
  std::optional<Bytes> lowerBound;
  std::optional<Bytes> upperBound;
  bool byFloat = false;
  /// A sum beyond a bound becomes that bound. Otherwise it leaves the key as it is.
  bool saturates = false;
  Lifetime lifetime;
  bool persists = false;
  bool onlyWithoutTtl = false;
};

// The two kinds of arithmetic. `add` gives nothing on an overflow.

struct Integers {
  using Number = std::int64_t;
  static constexpr store::Event event = incrbyEvent;
  static constexpr std::string_view malformed = " is not an integer or out of range";
  static constexpr Error malformedValue = errors::notInteger;
  static constexpr Error appliedOverflows = errors::increxAppliedOverflows;

  static std::optional<Number> parse(Bytes text) { return store::parseInteger(text); }
  static std::optional<Number> add(Number left, Number right) { return store::checkedAdd(left, right); }
  static std::optional<Number> subtract(Number left, Number right) {
    Number difference = 0;
    return __builtin_sub_overflow(left, right, &difference) ? std::nullopt : std::optional(difference);
  }
  static std::string text(Number number) { return std::to_string(number); }
  static protocol::Replied write(protocol::Reply& reply, Number number) { return reply.integer(number); }
};

struct Floats {
  using Number = long double;
  static constexpr store::Event event = incrbyfloatEvent;
  static constexpr std::string_view malformed = " is not a valid float";
  static constexpr Error malformedValue = errors::notFloat;
  static constexpr Error appliedOverflows = errors::increxAppliedInfinite;

  static std::optional<Number> parse(Bytes text) { return store::parseLongDouble(text); }
  static std::optional<Number> add(Number left, Number right) {
    return std::isfinite(left + right) ? std::optional(left + right) : std::nullopt;
  }
  static std::optional<Number> subtract(Number left, Number right) { return add(left, -right); }
  static std::string text(Number number) { return store::decimalText(number); }
  static protocol::Replied write(protocol::Reply& reply, Number number) {
    return reply.realText(text(number));
  }
};

template <class Arithmetic>
struct Increment {
  using Number = typename Arithmetic::Number;

  /// Fails the call's arguments if a bound is wrong.
  static Increment read(Call& call, const IncrementOptions& options) {
    const auto boundOr = [&](std::string_view name, std::optional<Bytes> text, Number fallback) {
      if (!text || call.args.failed()) return fallback;
      const auto number = Arithmetic::parse(*text);
      if (!number) call.args.fail(call.error("ERR ", name, Arithmetic::malformed));
      return number.value_or(fallback);
    };
    const Number step = Arithmetic::parse(options.step.value_or("1")).value_or(0);
    const Number least = boundOr("LBOUND", options.lowerBound, std::numeric_limits<Number>::lowest());
    const Number most = boundOr("UBOUND", options.upperBound, std::numeric_limits<Number>::max());
    if (least > most) call.args.fail(errors::increxBoundsCrossed);
    return {step, least, most, options.saturates};
  }

  /// The new value; nothing if the key is to stay as it is.
  std::optional<Number> appliedTo(Number old) const {
    const auto sum = Arithmetic::add(old, step);
    if (!saturates) return sum && *sum >= least && *sum <= most ? sum : std::nullopt;
    if (sum) return std::clamp(*sum, least, most);
    return step > 0 ? most : least;
  }

  Number step;
  Number least;
  Number most;
  bool saturates;
};

void storeCounter(Call& call, store::WriteHandle<String>& string, Bytes text, store::Event event,
                  store::Deadline deadline, const IncrementOptions& options) {
  const bool hadTtl = string->deadline().has_value();
  if (hadTtl && options.onlyWithoutTtl) deadline.reset();
  if (hasPassed(call, deadline)) {
    deleteKey(call, string);
    return;
  }

  const bool keepsTtl = !deadline && !options.persists;
  string->assign(text, keepsTtl ? string->deadline() : deadline);
  string.changed(event);
  if (deadline) string.announce(store::events::expire);
  if (hadTtl && options.persists) string.announce(store::events::persist);
  replicateAsSet(call, string->key(), text, deadline, keepsTtl);
}

template <class Arithmetic>
Status incrementWith(Call& call, Key key, const IncrementOptions& options) {
  const auto increment = Increment<Arithmetic>::read(call, options);
  const store::Deadline deadline = options.lifetime.deadline(call);
  if (options.onlyWithoutTtl && !options.lifetime.form) call.args.fail(errors::increxEnxNeedsExpiry);
  if (call.args.failed()) return call.args.error();

  auto string = call.db.write<String>(key);
  if (!string) return string.error();
  const auto old = Arithmetic::parse(string->textIfExists().value_or("0"));
  if (!old) return Arithmetic::malformedValue;
  if (std::isinf(*old)) return errors::increxInfiniteValue;

  const auto value = increment.appliedTo(*old);
  const auto applied = Arithmetic::subtract(value.value_or(*old), *old);
  if (!applied) return Arithmetic::appliedOverflows;
  if (value) storeCounter(call, string, Arithmetic::text(*value), Arithmetic::event, deadline, options);
  call.reply.array(2);
  Arithmetic::write(call.reply, value.value_or(*old));
  return Arithmetic::write(call.reply, *applied);
}

Status increx(Call& call) {
  const auto key = call.args.read<Key>();
  const IncrementOptions options = IncrementOptions::read(call.args);
  return options.byFloat ? incrementWith<Floats>(call, key, options)
                         : incrementWith<Integers>(call, key, options);
}

constexpr Command boundedCounterCommands[] = {
    {"increx", increx, Arity{-2}, Write | Grows | Fast, firstKey,
     "key [BYFLOAT float|BYINT integer] [SATURATE] [LBOUND lowerbound] [UBOUND upperbound] "
     "[EX seconds|PX milliseconds|EXAT unix-time-seconds|PXAT unix-time-milliseconds|PERSIST] [ENX]",
     "Adds to a number within bounds and sets its TTL. Returns the number and what was added."},
};

}  // namespace

std::span<const Command> boundedCounterRows() { return boundedCounterCommands; }

}  // namespace dictum::commands::strings
