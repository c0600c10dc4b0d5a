#include "tests/support/node.hpp"

#include <gtest/gtest.h>

#include "tests/support/info.hpp"

namespace dictum::test {

namespace {

Words withQuickReplication(Words arguments) {
  // Without pings, the stream has only what a test puts there.
  arguments.insert(arguments.end(),
                   {"--repl-diskless-sync-delay", "0", "--repl-ping-replica-period", "3600", "--hz", "100"});
  return arguments;
}

}  // namespace

Node::Node(const Words& arguments, Server::Kind kind)
    : server_(withQuickReplication(arguments), kind), client_(server_.connect()) {}

std::string Node::info(std::string_view field) {
  // These are polled, and the other sections take far longer.
  return infoField(*this, field, field.starts_with("master_") ? "replication" : "");
}

bool Node::comesToShow(std::string_view field, std::string_view value) {
  return eventually([&] { return info(field) == value; });
}

void Node::follow(std::uint16_t primaryPort) {
  EXPECT_EQ(runWords({"REPLICAOF", "127.0.0.1", std::to_string(primaryPort)}), ok);
}

bool Node::catchesUpWith(Node& primary) {
  return eventually([&] {
    return info("master_replid") == primary.info("master_replid") && info("master_link_status") == "up" &&
           info("master_repl_offset") == primary.info("master_repl_offset");
  });
}

}  // namespace dictum::test
