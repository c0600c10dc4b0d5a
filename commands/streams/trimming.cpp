#include "commands/streams/trimming.hpp"

#include <algorithm>
#include <cstdint>

#include "commands/streams/errors.hpp"
#include "commands/streams/ids.hpp"

namespace dictum::commands::streams {

namespace {

using store::StreamTrim;

/// A hundred blocks' worth, within reason.
std::size_t defaultTrimLimit(const store::Limits& limits) noexcept {
  const std::int64_t perBlock = limits.streamNodeMaxEntries > 0 ? limits.streamNodeMaxEntries : 100;
  return 100 * std::min<std::size_t>(perBlock, 10'000);
}

}  // namespace

bool TrimOptions::accept(Arguments& args) {
  if (args.accept("maxlen", 1)) {
    beginStrategy(args);
    trim_->maxLength = args.readInteger(0, maxInteger, errors::trimLengthNegative, errors::notInteger);
  } else if (args.accept("minid", 1)) {
    beginStrategy(args);
    trim_->minId = readId(args);
  } else if (args.accept("limit", 1)) {
    limit_ = args.readInteger(0, maxInteger, errors::trimLimitNegative, errors::notInteger);
  } else {
    return acceptReferences(args, references_);
  }
  return true;
}

std::optional<StreamTrim> TrimOptions::finish(Call& call, bool required) {
  Arguments& args = call.args;
  if (!trim_ && limit_.value_or(0) > 0) args.fail(errors::trimLimitAlone);
  if (!trim_ && required) args.fail(errors::trimNoStrategy);
  if (call.environment().replaying) {
    // Redis replicates `~` as `=` with the threshold that it reached, and leaves in a LIMIT that has done its
    // work.
    if (trim_) trim_->ignoresBlocks = hasEqualsSign_;
    return trim_;
  }
  if (trim_ && trim_->approximate)
    trim_->limit =
        limit_ == 0 ? store::allEntries : limit_.value_or(defaultTrimLimit(call.environment().limits));
  else if (limit_)
    args.fail(errors::trimLimitExact);
  return trim_;
}

void TrimOptions::beginStrategy(Arguments& args) {
  if (trim_) args.fail(errors::trimTwoStrategies);
  trim_ = StreamTrim{.approximate = args.accept("~", 1)};
  hasEqualsSign_ = !trim_->approximate && args.accept("=", 1);
}

}  // namespace dictum::commands::streams
