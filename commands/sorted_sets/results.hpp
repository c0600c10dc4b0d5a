#pragma once

#include <cstddef>

#include "commands/core/call.hpp"
#include "commands/core/stored_result.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

inline void announceMembers(protocol::Reply& reply, std::size_t count, bool withScores) {
  if (withScores)
    reply.pairs(count);
  else
    reply.array(count);
}

inline void writeMember(protocol::Reply& reply, store::ScoredMember each, bool withScore) {
  if (withScore) reply.pair();
  reply.bulk(each.member);
  if (withScore) reply.real(each.score);
}

/// Writes an array of members, with or without their scores.
class MemberArray {
 public:
  /// Announces `count` members, which the caller then passes in one by one.
  MemberArray(protocol::Reply& reply, std::size_t count, bool withScores)
      : reply_(reply), withScores_(withScores) {
    announceMembers(reply, count, withScores);
  }

  void operator()(store::ScoredMember each) const { writeMember(reply_, each, withScores_); }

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
  commands::storeResult(call.db, key, size > 0 ? result.take() : nullptr, eventNamedAfter(call.command));
  return call.reply.integer(size);
}

}  // namespace dictum::commands::sorted_sets
