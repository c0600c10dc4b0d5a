#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/cluster/cluster.hpp"
#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {

/// A cluster node that serves the lower half of the slots, with the keys `b` and `c`. Another has the upper
/// half, with `a`.
class ClusterNode : public CommandTest {
 protected:
  using SlotTable = commands::SlotTable;
  static constexpr SlotTable::NodeIndex me = 0;
  static constexpr SlotTable::NodeIndex other = 1;
  static constexpr commands::HashSlot slotOfA = 15495;
  static constexpr commands::HashSlot slotOfB = 3300;

  ClusterNode() {
    const auto recordAs = [this](const char* kind) {
      return [this, kind](std::string_view channel, std::string_view message) {
        sentOnBus.push_back(store::concat(kind, ' ', channel, ' ', message));
      };
    };
    cluster.enable(
        {[](commands::Call& call) -> commands::Status { return call.reply.bulk(call.command.ownName()); },
         recordAs("all"), recordAs("shard"), [](const auto& /*slots*/) {}});
    table.nodes = {{"me", 1, 2, "0"}, {"other", 3, 4, "1"}};
    table.myself = me;
    table.down = false;
    for (std::size_t slot = 0; slot < table.slots.size(); ++slot)
      table.slots[slot].owner = slot < 8192 ? me : other;
    applyTable();
  }

  void applyTable() { cluster.setSlotTable(table); }
  void setSlot(commands::HashSlot slot, SlotTable::Slot state) {
    table.slots[slot] = state;
    cluster.changeSlots({{slot, state}});
  }
  /// Of a new node, which takes over its slots.
  void becomeReplica() {
    table.myPrimary = 2;
    table.nodes.push_back({"primary", 5, 6, "2"});
    for (SlotTable::Slot& slot : table.slots)
      if (slot.owner == me) slot.owner = table.myPrimary;
    applyTable();
  }

  /// Runs each line's requests, which `; ` separates. The last one's error must start with the text, and
  /// there must be no error if that is empty.
  void expectErrors(std::initializer_list<std::pair<std::string_view, std::string_view>> lines) {
    for (const auto& [line, start] : lines) {
      std::string_view rest = line;
      for (std::size_t end = 0; (end = rest.find("; ")) != std::string_view::npos;
           rest.remove_prefix(end + 2))
        run(rest.substr(0, end));
      const Resp reply = run(rest);
      EXPECT_TRUE(reply.isError() ? !start.empty() && reply.text.starts_with(start) : start.empty())
          << line << " gave " << reply;
    }
  }

  static constexpr std::string_view none{};
  static constexpr std::string_view movedA = "MOVED 15495 other:3";
  static constexpr std::string_view crossSlot = "CROSSSLOT Keys in request don't hash to the same slot";
  static constexpr std::string_view tryAgain = "TRYAGAIN Multiple keys request during rehashing of slot";
  static constexpr std::string_view down = "CLUSTERDOWN The cluster is down";
  static constexpr std::string_view unassigned = "CLUSTERDOWN Hash slot not served";
  static constexpr std::string_view aborted = "EXECABORT Transaction discarded because of previous errors.";
  static constexpr std::string_view notLocal =
      "ERR Script attempted to access a non local key in a cluster node";

  commands::Cluster& cluster = engine().cluster();
  SlotTable table;
  std::vector<std::string> sentOnBus;
};

}  // namespace dictum::test
