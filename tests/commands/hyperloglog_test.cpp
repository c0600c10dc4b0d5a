#include <random>
#include <string>

#include "tests/support/command_test.hpp"

namespace dictum::test {

namespace {

const Error corrupted("INVALIDOBJ Corrupted HLL object detected");
const Error notHyperLogLog("WRONGTYPE Key is not a valid HyperLogLog string value.");

Words pfadd(const std::string& key, int elements) {
  Words request = {"PFADD", key};
  for (int element = 0; element < elements; ++element) request.push_back(std::to_string(element));
  return request;
}

std::string damaged(std::string bytes, std::mt19937_64& random) {
  const std::size_t at = random() % bytes.size();
  switch (random() % 4) {
    case 0: bytes.resize(at); break;
    case 1: bytes.insert(at, 1 + random() % 9, static_cast<char>(random())); break;
    case 2: bytes[4] = static_cast<char>(random() % 3); break;
    default: bytes[at] = static_cast<char>(random());
  }
  return bytes;
}

}  // namespace

using HyperLogLogCommands = CommandTest;

TEST_F(HyperLogLogCommands, OnlyAChangeIsAnEffect) {
  EXPECT_EQ(effectsOf("PFADD h a"), "PFADD h a");
  EXPECT_EQ(effectsOf("PFADD h a"), "");
  EXPECT_EQ(effectsOf("PFCOUNT h h"), "");
  EXPECT_EQ(effectsOf("PFCOUNT h"), "PFCOUNT h");
  EXPECT_EQ(effectsOf("PFCOUNT h"), "");
}

TEST_F(HyperLogLogCommands, TheLimitOnSparseBytesIsAnOption) {
  runWords(pfadd("roomy", 100));
  limits().hllSparseMaxBytes = 100;
  runWords(pfadd("tight", 100));
  EXPECT_EQ(run("PFDEBUG ENCODING roomy"), Simple("sparse"));
  EXPECT_EQ(run("PFDEBUG ENCODING tight"), Simple("dense"));
  EXPECT_EQ(run("PFCOUNT tight"), run("PFCOUNT roomy"));
}

TEST_F(HyperLogLogCommands, TheDeadlineOutlastsEveryChange) {
  run("PFADD h a");
  run("PEXPIRE h 500");
  runWords(pfadd("h", 3000));
  run("PFMERGE h other");
  run("PFCOUNT h");
  EXPECT_EQ(run("PTTL h"), Integer(500));
}

TEST_F(HyperLogLogCommands, TheSelfTestPasses) { EXPECT_EQ(run("PFSELFTEST"), ok); }

TEST_F(HyperLogLogCommands, BytesBehindTheLastRegisterAreCorruption) {
  run("PFADD h a b c");
  run("APPEND h hello");
  for (const char* request :
       {"PFCOUNT h", "PFCOUNT h other", "PFADD h d", "PFMERGE other h", "PFMERGE h", "PFDEBUG GETREG h"})
    EXPECT_EQ(run(request), corrupted) << request;
  EXPECT_EQ(run("EXISTS other"), Integer(0));
}

TEST_F(HyperLogLogCommands, ADamagedValueWorksOrIsRefusedAndLeftAlone) {
  Words samples;
  for (const int elements : {0, 3, 60, 1200, 4000}) {
    runWords(pfadd("sample", elements));
    samples.push_back(run("GET sample").text);
  }
  std::mt19937_64 random(1);
  int refused = 0;
  for (int round = 0; round < 1500; ++round) {
    const std::string value = damaged(samples[round % samples.size()], random);
    runWords({"SET", "h", value});
    const Resp verdict = run("PFCOUNT h h");
    for (const char* request : {"PFADD h x y z", "PFMERGE h", "PFCOUNT h", "PFDEBUG TODENSE h"}) {
      const Resp reply = run(request);
      // A cached count is given without a look at the registers.
      if (request != std::string_view("PFCOUNT h") || reply.isError()) {
        ASSERT_EQ(reply.isError(), verdict.isError()) << request << " in round " << round;
      }
    }
    if (!verdict.isError()) continue;
    ++refused;
    ASSERT_TRUE(verdict == corrupted || verdict == notHyperLogLog) << verdict;
    ASSERT_EQ(run("GET h"), Bulk(value));
  }
  EXPECT_GT(refused, 500);
  EXPECT_LT(refused, 1400);
}

}  // namespace dictum::test
