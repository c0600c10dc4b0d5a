#pragma once

#include <cstddef>
#include <string_view>

#include "commands/core/arguments.hpp"
#include "commands/core/wait.hpp"

namespace dictum::commands {

/// The arguments of LMPOP, ZMPOP and their blocking forms.
struct MultiPop {
  Names keys;
  /// Whether the request names the first of the two ends.
  bool fromFirstEnd = true;
  std::size_t count = 1;
  /// When a blocking form gives up; none to wait for ever.
  store::Deadline deadline;
};

/// Reads `numkeys key [key ...] <firstEnd|secondEnd> [COUNT count]`, up to the end of the request.
inline MultiPop readMultiPop(Arguments& args, std::string_view firstEnd, std::string_view secondEnd) {
  MultiPop pop;
  pop.keys = args.take(args.readInteger(1, maxInteger, errors::keyCountNotPositive));
  pop.fromFirstEnd = args.accept(firstEnd);
  if (!pop.fromFirstEnd && !args.accept(secondEnd)) args.fail(errors::syntax);
  if (args.accept("count", 1)) pop.count = args.readInteger(1, maxInteger, errors::countNotPositive);
  args.expectEnd();
  return pop;
}

/// The same behind a timeout in seconds. Although that comes first, any other argument's error wins over its.
inline MultiPop readBlockingMultiPop(Arguments& args, store::Millis now, std::string_view firstEnd,
                                     std::string_view secondEnd) {
  Arguments timeout(args.take(1), 0);
  MultiPop pop = readMultiPop(args, firstEnd, secondEnd);
  pop.deadline = readTimeoutSeconds(timeout, now);
  if (timeout.failed()) args.fail(timeout.error());
  return pop;
}

}  // namespace dictum::commands
