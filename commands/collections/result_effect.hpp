#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <string>
#include <vector>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"

namespace dictum::commands {

/// An effect that names many elements of one key, as requests of a bounded size. It is prepared before the
/// command commits, and leaves then.
class BatchedEffect {
 public:
  /// `command` takes a key and then any number of elements, as SREM and ZADD do.
  BatchedEffect(Call& call, Bytes command, Key key, std::size_t elements)
      : call_(call), words_{std::string(command), std::string(key.bytes)}, left_(elements) {}

  /// Takes the words of the next element. The last element completes the effect.
  void add(const auto&... words) {
    assert(left_ > 0);
    (words_.emplace_back(words), ...);
    bytes_ += (words.size() + ...);
    if (--left_ > 0 && words_.size() < mostWords && bytes_ < mostBytes) return;
    call_.prepareEffect(std::vector<Bytes>(words_.begin(), words_.end()));
    words_.resize(2);
    bytes_ = 0;
  }

 private:
  static constexpr std::size_t mostWords = 1024;
  static constexpr std::size_t mostBytes = std::size_t{256} << 10;

  Call& call_;
  std::vector<std::string> words_;
  std::size_t left_;
  std::size_t bytes_ = 0;
};

/// The effect of a STORE form that another server might evaluate differently: a DEL of the destination, and
/// then the result itself. Complete it before the result is stored.
class ResultEffect : public BatchedEffect {
 public:
  /// `command` adds elements to a key, as RPUSH and ZADD do.
  ResultEffect(Call& call, Bytes command, Key destination, std::size_t elements)
      : BatchedEffect(call, command, destination, elements) {
    if (elements > 0 || call.db.peek(destination)->exists())
      call.prepareEffect(std::array<Bytes, 2>{"DEL", destination.bytes});
  }
};

}  // namespace dictum::commands
