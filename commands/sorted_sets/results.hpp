#pragma once

#include <cstddef>

#include "commands/core/command.hpp"
#include "protocol/reply.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sorted_sets {

inline void writeMember(protocol::Reply& reply, store::ScoredMember each, bool withScore) {
  reply.bulk(each.member);
  if (withScore) reply.real(each.score);
}

/// Writes an array of members, with or without their scores.
class MemberArray {
 public:
  /// Announces `count` members, which the caller then passes in one by one.
  MemberArray(protocol::Reply& reply, std::size_t count, bool withScores)
      : reply_(reply), withScores_(withScores) {
    withScores ? reply.pairs(count) : reply.array(count);
  }

  void operator()(store::ScoredMember each) const {
    if (withScores_) reply_.pair();
    writeMember(reply_, each, withScores_);
  }

 private:
  protocol::Reply& reply_;
  bool withScores_;
};

inline store::Event eventNamedAfter(const Command& command) noexcept {
  return {store::EventClass::SortedSet, command.name};
}

}  // namespace dictum::commands::sorted_sets
