#include "commands/core/wait.hpp"

#include <cmath>

namespace dictum::commands {

namespace {

store::Deadline deadlineAfter(Arguments& args, store::Millis now, std::int64_t timeout) {
  const auto deadline = store::checkedAdd(now, timeout);
  if (timeout < 0) args.fail(errors::timeoutNegative);
  if (!deadline) args.fail(errors::timeoutOutOfRange);
  return timeout > 0 ? deadline : std::nullopt;
}

}  // namespace

store::Deadline readTimeoutSeconds(Arguments& args, store::Millis now) {
  const long double millis = std::ceil(args.readWith(store::parseLongDouble, errors::timeoutNotFloat) * 1000);
  if (millis >= 0x1p63L) return deadlineAfter(args, now, maxInteger);
  return deadlineAfter(args, now, millis < 0 ? -1 : static_cast<std::int64_t>(millis));
}

store::Deadline readTimeoutMillis(Arguments& args, store::Millis now) {
  return deadlineAfter(args, now, args.readWith(store::parseInteger, errors::timeoutNotInteger));
}

}  // namespace dictum::commands
