#pragma once

#include <cstddef>
#include <initializer_list>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/streams/ids.hpp"

namespace dictum::commands::streams {

/// `Call::prepareEffect`, for a command that has opened its keys for writing already.
inline void prepareWords(Call& call, Words words) {
  call.pacer().inJob() ? call.prepareEffect(words) : call.replicate(words);
}
inline void prepareWords(Call& call, std::initializer_list<Bytes> words) {
  prepareWords(call, Words(words.begin(), words.size()));
}

/// Replicates a command that takes many IDs, in requests of a bounded size. Before a job's commit, it
/// prepares them.
class IdEffect {
 public:
  /// The IDs come between `front` and `back`. The texts of both must last until `finish`.
  IdEffect(Call& call, std::initializer_list<Bytes> front, std::initializer_list<Bytes> back = {})
      : call_(call), words_(front), frontWords_(front.size()), back_(back) {}

  void add(StreamId id) {
    ids_.emplace_back(id);
    if (ids_.size() == mostIds) finish();
  }

  /// Does nothing without an ID.
  void finish() {
    if (ids_.empty()) return;
    words_.reserve(frontWords_ + ids_.size() + back_.size());
    for (const IdText& id : ids_) words_.push_back(id.view());
    words_.insert(words_.end(), back_.begin(), back_.end());
    prepareWords(call_, words_);
    words_.resize(frontWords_);
    ids_.clear();
  }

 private:
  static constexpr std::size_t mostIds = 1024;

  Call& call_;
  std::vector<Bytes> words_;
  std::size_t frontWords_;
  std::vector<Bytes> back_;
  std::vector<IdText> ids_;
};

}  // namespace dictum::commands::streams
