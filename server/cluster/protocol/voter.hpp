#pragma once

#include <string_view>

#include "server/cluster/protocol/slot_claims.hpp"

namespace dictum::server::cluster {

/// A primary's side of an election. A refusal is not answered.
class Voter {
 public:
  Voter(Context& context, Bus& bus, SlotClaims& claims) : context_(context), bus_(bus), claims_(claims) {}

  void onVoteRequest(const Node& candidate, LinkId link, const Message& request);

 private:
  /// Empty if there is none.
  std::string_view objection(const Node& candidate, const Message& request) const;

  Context& context_;
  Bus& bus_;
  SlotClaims& claims_;
};

}  // namespace dictum::server::cluster
