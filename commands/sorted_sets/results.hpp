#pragma once

#include <cstddef>

#include "commands/core/call.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

/// Writes an array of members, with or without their scores.
class MemberArray {
 public:
  /// Announces `count` members, which the caller then passes in one by one.
  MemberArray(protocol::Reply& reply, std::size_t count, bool withScores)
      : reply_(reply), withScores_(withScores) {
    if (withScores)
      reply.pairs(count);
    else
      reply.array(count);
  }

  void operator()(store::ScoredMember each) const {
    if (withScores_) reply_.pair();
    reply_.bulk(each.member);
    if (withScores_) reply_.real(each.score);
  }

 private:
  protocol::Reply& reply_;
  bool withScores_;
};

inline store::Event eventNamedAfter(const Command& command) noexcept {
  return {store::EventClass::SortedSet, command.name};
}

/// Ends a STORE form: `result` replaces whatever `key` holds, or deletes it if empty. Replies with the size.
inline Status storeResult(Call& call, Key key, store::Draft<store::SortedSet>& result) {
  const std::size_t size = result.size();
  auto destination = call.db.write(key);
  if (size > 0) {
    destination->install(result.take());
    destination.changed(eventNamedAfter(call.command));
  } else if (destination->erase()) {
    destination.changed(store::events::del);
  }
  return call.reply.integer(size);
}

}  // namespace dictum::commands::sorted_sets
