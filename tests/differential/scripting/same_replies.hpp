#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

/// Of long arrays, it reports only the first item that differs.
inline void expectSameReply(const Resp& dictum, const Resp& redis, const Words& request) {
  for (std::size_t at = 0; at < std::min(dictum.items.size(), redis.items.size()); ++at)
    ASSERT_EQ(dictum[at], redis[at]) << "at " << at << " for " << testing::PrintToString(request);
  EXPECT_EQ(dictum, redis) << "for " << testing::PrintToString(request);
}

/// Sends the requests to Dictum and to the peer, under RESP2 and again under RESP3.
inline void expectSameReplies(const std::vector<Words>& requests, Server::Kind peer = Server::Kind::Redis) {
  const Server redisServer({}, peer);
  LocalEngine dictumServer;
  auto redis = redisServer.connect();
  auto dictum = dictumServer.connect();
  for (const char* hello : {"HELLO 2", "HELLO 3"}) {
    for (const char* line : {hello, "FLUSHALL", "FUNCTION FLUSH"}) {
      redis.run(line);
      dictum.run(line);
    }
    SCOPED_TRACE(hello);
    for (const Words& request : requests)
      expectSameReply(dictum.runWords(request), redis.runWords(request), request);
  }
}

/// Runs each script, behind each prefix, with two keys and two arguments.
inline void expectSameResults(std::initializer_list<std::string_view> prefixes,
                              std::initializer_list<std::string_view> scripts) {
  std::vector<Words> requests;
  for (const std::string_view prefix : prefixes)
    for (const std::string_view script : scripts)
      requests.push_back({"EVAL", std::string(prefix).append(script), "2", "a", "b", "7", "text"});
  expectSameReplies(requests);
}

}  // namespace dictum::test
