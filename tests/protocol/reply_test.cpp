#include "protocol/reply.hpp"

#include <gtest/gtest.h>

#include <cstdint>
#include <string>

namespace dictum::protocol {

namespace {

std::string written(Version version, void (*write)(Reply&)) {
  Buffer buffer;
  Reply reply(buffer, version);
  write(reply);
  return std::string(buffer.view());
}

}  // namespace

TEST(Reply, IntegersOfEveryWidth) {
  for (const std::int64_t value :
       std::initializer_list<std::int64_t>{0, 9, 10, 99, 100, -1, INT64_MAX, INT64_MIN}) {
    Buffer buffer;
    Reply(buffer, Version::Resp2).integer(value);
    EXPECT_EQ(buffer.view(), ':' + std::to_string(value) + "\r\n");
  }
}

TEST(Reply, BulkStringsOfEveryShortLength) {
  std::string text;
  for (char letter = '0'; letter <= 'z'; text += letter++) {
    Buffer buffer;
    std::string expected;
    // The buffer has ever less room left, and grows now and then.
    for (int copy = 0; copy < 200; ++copy) {
      Reply(buffer, Version::Resp2).bulk(text);
      expected += '$' + std::to_string(text.size()) + "\r\n" + text + "\r\n";
    }
    EXPECT_EQ(buffer.view(), expected);
  }
}

TEST(Reply, EachVersionHasItsOwnForms) {
  const auto write = [](Reply& reply) {
    reply.map(1);
    reply.set(2);
    reply.push(3);
    reply.null();
    reply.nullArray();
    reply.real(1.5);
    reply.boolean(true);
    reply.verbatim("a\nb");
    reply.pairs(1);
    reply.pair();
  };
  EXPECT_EQ(written(Version::Resp2, write),
            "*2\r\n*2\r\n*3\r\n$-1\r\n*-1\r\n$3\r\n1.5\r\n:1\r\n$3\r\na\nb\r\n*2\r\n");
  EXPECT_EQ(written(Version::Resp3, write),
            "%1\r\n~2\r\n>3\r\n_\r\n_\r\n,1.5\r\n#t\r\n=7\r\ntxt:a\nb\r\n*1\r\n*2\r\n");
}

TEST(Reply, ALineBreakInAnErrorForgesNoReply) {
  EXPECT_EQ(written(Version::Resp2, [](Reply& reply) { reply.error("ERR a\r\n+OK"); }), "-ERR a  +OK\r\n");
}

TEST(Reply, AnArrayCanBeAnnouncedAfterItsElements) {
  const auto write = [](Reply& reply) {
    reply.ok();
    const auto start = reply.mark();
    reply.integer(1);
    reply.integer(2);
    reply.arrayFrom(start, 2);
  };
  EXPECT_EQ(written(Version::Resp2, write), "+OK\r\n*2\r\n:1\r\n:2\r\n");
}

}  // namespace dictum::protocol
