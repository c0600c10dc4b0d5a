#include "tests/differential/soak/server_setup.hpp"

#include <gtest/gtest.h>

#include <array>

namespace dictum::test {

Words soakArguments(const Logins& logins, std::size_t maxmemory, const std::string& more) {
  // The timeouts are for a machine that is busy with other work.
  Words arguments = wordsOf(
      "--save '30 1' --appendonly yes --auto-aof-rewrite-min-size 2mb --repl-backlog-size 16mb "
      "--notify-keyspace-events KEA --latency-monitor-threshold 10 --tracking-table-max-keys 1000 "
      "--repl-timeout 600 --busy-reply-threshold 60000 --maxmemory " +
      std::to_string(maxmemory) + ' ' + more);
  const Words shared = logins.serverArguments();
  arguments.insert(arguments.end(), shared.begin(), shared.end());
  return arguments;
}

void fillUp(Endpoint& server, const std::string& prefix, std::size_t maxmemory) {
  constexpr std::size_t bytesEach = 16'000;
  const std::string value(bytesEach, 'x');
  for (std::size_t key = 0; key < maxmemory / bytesEach; ++key)
    server.sendWords({"SET", prefix + std::to_string(key), value, "EX", "100000"});
  for (std::size_t key = 0; key < maxmemory / bytesEach; ++key) ASSERT_EQ(server.receive(), ok);
}

void varyOptions(Endpoint& server, std::size_t cycle, const std::string& evictable) {
  constexpr std::array ways{"-lru", "-lfu", "-random"};
  EXPECT_EQ(server.runWords({"CONFIG", "SET", "maxmemory-policy", evictable + ways.at(cycle % ways.size()),
                             "slice-elements", cycle % 2 == 0 ? "200" : "0"}),
            ok);
}

}  // namespace dictum::test
