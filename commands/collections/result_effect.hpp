#pragma once

#include <cassert>
#include <cstddef>
#include <string>
#include <vector>

#include "commands/collections/store_form.hpp"
#include "commands/core/call.hpp"

namespace dictum::commands {

/// The effect of a STORE form that another server might evaluate differently: a DEL of the destination, and
/// then the result itself, in requests of a bounded size. Emit it before the result is stored.
class ResultEffect {
 public:
  /// `command` adds elements to a key, as RPUSH and ZADD do.
  ResultEffect(Call& call, Bytes command, Key destination, std::size_t elements)
      : call_(call), words_{std::string(command), std::string(destination.bytes)}, left_(elements) {
    if (elements > 0 || call.db.peek(destination)->exists()) call.replicateAs("DEL", destination);
  }

  /// Takes the words of the next element. The last element completes the effect.
  void add(const auto&... words) {
    assert(left_ > 0);
    (words_.emplace_back(words), ...);
    bytes_ += (words.size() + ...);
    if (--left_ > 0 && words_.size() < mostWords && bytes_ < mostBytes) return;
    call_.replicate(std::vector<Bytes>(words_.begin(), words_.end()));
    words_.resize(2);
    bytes_ = 0;
  }

 private:
  static constexpr std::size_t mostWords = 1024;
  static constexpr std::size_t mostBytes = std::size_t{1} << 20;

  Call& call_;
  std::vector<std::string> words_;
  std::size_t left_;
  std::size_t bytes_ = 0;
};

/// `storeAndCount` for the commands in which each element of the result is one change towards a save.
template <class T>
Status storeAndCountEach(Call& call, Key key, store::Draft<T>& result, store::Event event) {
  const std::size_t size = result.size();
  if (size == 0) return storeAndCount(call, key, result, event);
  auto destination = call.db.write(key);
  destination.announceOverwriteBy(result.entry()->type());
  destination->install(result.take());
  destination.changed(event, size);
  return call.reply.integer(size);
}

}  // namespace dictum::commands
