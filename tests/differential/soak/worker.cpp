#include "tests/differential/soak/worker.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <utility>

namespace dictum::test {

namespace {

/// Ends a subscriber's pipeline, whose replies cannot be counted.
constexpr const char* endOfRound = "end of round";

/// A request fails only if its stream has gone or stayed, or if a replica is loading.
const Words errorsOfAnyServer = {"BUSYGROUP", "NOGROUP", "UNBLOCKED", "LOADING",
                                 "ERR The XGROUP subcommand requires the key to exist"};
/// A node may also have lost the slot, become a replica, or have nothing with a TTL left to evict.
const Words errorsOfANode = {"MOVED",     "ASK",      "TRYAGAIN", "CLUSTERDOWN",
                             "EXECABORT", "READONLY", "OOM",      "ERR WAIT cannot be used with replica"};

bool isErrorAmong(const Resp& reply, const Words& starts) {
  return reply.isError() &&
         std::ranges::any_of(starts, [&](const std::string& start) { return reply.text.starts_with(start); });
}

bool failedWithoutCause(const Resp& reply, bool inCluster) {
  if (reply.isError())
    return !isErrorAmong(reply, errorsOfAnyServer) && !(inCluster && isErrorAmong(reply, errorsOfANode));
  return std::ranges::any_of(reply.items,
                             [&](const Resp& item) { return failedWithoutCause(item, inCluster); });
}

}  // namespace

void Worker::send() {
  if (server_ != route_.owner()) connection_.reset();
  server_ = route_.owner();
  unanswered_ = nextRequests();
  const bool sent = route_.survives([&] {
    if (!connection_) {
      connection_ = route_.connect(server_, habits_.overTls, "app");
      if (habits_.resp3) connection_->require({"HELLO", "3"});
    }
    connection_->sendBytes(bytesOfPipeline(unanswered_));
    tally_.add(habits_.overTls ? "requests over TLS" : "requests without TLS", unanswered_.size());
  });
  if (!sent) loseConnection();
}

Pipeline Worker::nextRequests() {
  Pipeline requests = workload_.draw(habits_.patternsPerRound, route_);
  if (workload_.kind() == Workload::Kind::Subscribes) requests.push_back({"PING", endOfRound});
  for (std::string& payload : std::exchange(payloads_, {})) {
    const std::string key = "app:restored:" + std::to_string(workload_.below(8));
    route_.addTag(requests.emplace_back(Words{"RESTORE", key, "100000000", std::move(payload), "REPLACE"}));
  }
  return requests;
}

void Worker::receive() {
  if (!connection_) return;
  const bool subscribes = workload_.kind() == Workload::Kind::Subscribes;
  if (!route_.survives([&] { subscribes ? skipToEndOfRound() : receiveReplies(); })) loseConnection();
}

void Worker::receiveReplies() {
  Pipeline asked;
  std::size_t importer = 0;
  bool inTransaction = false;
  for (const Words& request : unanswered_) {
    const Resp reply = connection_->receive();
    takeReply(request, reply);
    if (!inTransaction && isErrorAmong(reply, {"ASK "})) {
      importer = route_.serverIn(reply);
      asked.push_back(request);
    }
    if (request[0] == "MULTI") inTransaction = true;
    if (request[0] == "EXEC" || request[0] == "DISCARD") inTransaction = false;
  }
  if (!asked.empty()) repeatWithAsking(importer, asked);
}

void Worker::skipToEndOfRound() {
  for (;;) {
    const Resp reply = connection_->receive();
    if (reply == Bulk(endOfRound) || reply == Bulks{"pong", endOfRound}) return;
    takeReply({"a subscriber"}, reply);
  }
}

void Worker::repeatWithAsking(std::size_t importer, const Pipeline& requests) {
  const auto connection = route_.connect(importer, habits_.overTls, "app");
  for (const Words& request : requests) connection->sendBytes(bytesOfPipeline({{"ASKING"}, request}));
  for (const Words& request : requests) {
    EXPECT_EQ(connection->receive(), ok);
    takeReply(request, connection->receive());
  }
  tally_.add("ASKs followed", requests.size());
}

void Worker::takeReply(const Words& request, const Resp& reply) {
  if (workload_.kind() == Workload::Kind::IsDenied) {
    EXPECT_TRUE(isErrorAmong(reply, {"NOPERM"})) << request[0] << " got " << reply;
    return;
  }
  EXPECT_FALSE(failedWithoutCause(reply, route_.inCluster())) << request[0] << " got " << reply;
  if (request[0] == "DUMP" && reply.kind == '$') payloads_.push_back(reply.text);
  if (!reply.isError()) return;
  if (reply.text.starts_with("MOVED ")) route_.follow(reply);
  if (isErrorAmong(reply, errorsOfANode)) tally_.add(reply.text.substr(0, reply.text.find(' ')) + " replies");
}

void Worker::loseConnection() {
  connection_.reset();
  route_.avoid(server_);
}

}  // namespace dictum::test
