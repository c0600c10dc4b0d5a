#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "bench/load/items.hpp"

namespace dictum::load {

/// Judges the replies that one connection gets, a batch at a time, in whatever pieces they arrive.
/// It passes over RESP3 pushes between replies.
class ReplyCheck {
 public:
  /// `reply` is a Pattern to match byte for byte or, where the reply cannot be foreseen, a type for each
  /// command of the request: `+`, `:`, `$` or `*` for any such value with no null or error in it, and `?` for
  /// any value with no error in it. A batch has at most `depth` requests, each of which takes
  /// `itemsPerRequest` items.
  static std::unique_ptr<ReplyCheck> create(std::string_view reply, std::size_t depth,
                                            std::size_t itemsPerRequest);

  virtual ~ReplyCheck() = default;

  /// Starts a batch of `count` requests about `items`.
  virtual void expect(std::size_t count, std::span<const Item> items) = 0;

  /// Returns whether `bytes` hold the end of the batch. Throws if they are wrong.
  [[nodiscard]] virtual bool accept(std::string_view bytes) = 0;
};

}  // namespace dictum::load
