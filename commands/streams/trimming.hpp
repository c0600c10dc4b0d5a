#pragma once

#include <cstddef>
#include <optional>

#include "commands/core/call.hpp"
#include "commands/streams/references.hpp"
#include "store/types/stream/stream.hpp"

namespace dictum::commands::streams {

/// The options that XADD and XTRIM share.
class TrimOptions {
 public:
  /// Takes the next option if it is one of these.
  bool accept(Arguments& args);
  /// The trim that the options add up to, if any. Reports to the arguments if they do not go together.
  std::optional<store::StreamTrim> finish(Call& call, bool required);
  References references() const noexcept { return references_.value_or(References::Keep); }

 private:
  /// Reads the sign between a strategy and its threshold.
  void beginStrategy(Arguments& args);

  std::optional<store::StreamTrim> trim_;
  std::optional<std::size_t> limit_;
  std::optional<References> references_;
  bool hasEqualsSign_ = false;
};

}  // namespace dictum::commands::streams
