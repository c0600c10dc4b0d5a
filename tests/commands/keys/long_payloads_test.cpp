// DUMP and RESTORE as jobs.

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "commands/engine.hpp"
#include "store/rdb/checksum.hpp"
#include "store/rdb/encoder.hpp"
#include "tests/commands/jobs/job_support.hpp"

namespace dictum::test {
namespace {

namespace rdb = store::rdb;

class LongPayloads : public testing::Test {
 protected:
  static constexpr std::size_t footerSize = 10;

  LongPayloads() {
    target.sliceEvery(100);
    restorer.leaveJobsAlone();
    reader.leaveJobsAlone();
  }

  static std::string withFooter(std::string body) {
    body += {10, 0};
    const std::uint64_t sum = rdb::checksum(0, body);
    return body.append(reinterpret_cast<const char*>(&sum), sizeof sum);
  }

  /// Adds the words for 1,500 numbers to a request, each with the number in place of a `#` at its end.
  static Words withManyOf(Words request, const Words& words) {
    for (int number = 1; number <= 1500; ++number)
      for (const std::string& word : words)
        request.push_back(word.substr(0, word.size() - 1) + std::to_string(number));
    return request;
  }

  /// Checks that it yields, and that nothing shows before it has replied.
  Resp restoreInSlices(const std::string& payload) {
    reader.run("DEL k");
    restorer.sendWords({"RESTORE", "k", "0", payload});
    int slices = 0;
    for (; restorer.silent(); target.runSlice(), ++slices) EXPECT_EQ(reader.run("EXISTS k"), Integer(0));
    Resp reply = restorer.receive();
    EXPECT_TRUE(reply.isError() || slices > 1);
    return reply;
  }

  void expectRestoredAsSource(const std::string& payload) {
    target.takeEffects();
    const std::string half = payload.substr(0, payload.size() / 2);
    EXPECT_EQ(restoreInSlices(withFooter(half)), Error("ERR Bad data format"));
    EXPECT_EQ(reader.run("EXISTS k"), Integer(0));
    EXPECT_EQ(restoreInSlices(payload), ok);
    const Resp expected = contentsOf(source);
    EXPECT_TRUE(contentsOf(target) == expected);
    EXPECT_TRUE(contentsAfterReplay(target.takeEffects()) == expected);
  }

  LocalEngine source;
  LocalClient writer = source.connect();
  LocalEngine target;
  LocalClient restorer = target.connect();
  LocalClient reader = target.connect();
};

TEST_F(LongPayloads, EveryTypeIsRestoredWholeOrNotAtAll) {
  std::mt19937 random(1);
  std::string noise(300000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  const std::vector<std::vector<Words>> setUps = {
      {{"SET", "k", noise}},
      {{"SETRANGE", "k", "2000000", noise}},
      {withManyOf({"RPUSH", "k", noise, std::string(300000, 'a')}, {"element#"})},
      {withManyOf({"SADD", "k"}, {"member#"})},
      {withManyOf({"ZADD", "k"}, {"#", "member#"})},
      {withManyOf({"HSET", "k"}, {"field#", "value#"})},
      {withManyOf({"HSET", "k"}, {"field#", "value#"}),
       withManyOf({"HPEXPIRE", "k", "9000", "FIELDS", "1500"}, {"field#"}),
       wordsOf("HPEXPIRE k 5000 FIELDS 2 field7 field1400")},
      {withManyOf({"XADD", "k", "1-1", "long", noise}, {"field#", "value#"})},
  };
  for (const std::vector<Words>& setUp : setUps) {
    SCOPED_TRACE(setUp.back().front());
    writer.run("DEL k");
    for (const Words& request : setUp) writer.runWords(request);
    expectRestoredAsSource(writer.run("DUMP k").text);
  }
}

/// Another server's limits may let a listpack grow far beyond ours.
TEST_F(LongPayloads, OneLongListpackIsAddedInBatches) {
  struct Form {
    rdb::TypeCode type;
    Words request;
    Words inRequest;
    Words inListpack;
  };
  for (const Form& form :
       std::vector<Form>{{rdb::TypeCode::SetListpack, {"SADD", "k"}, {"m#"}, {"m#"}},
                         {rdb::TypeCode::HashListpack, {"HSET", "k"}, {"f#", "#"}, {"f#", "#"}},
                         {rdb::TypeCode::SortedSetListpack, {"ZADD", "k"}, {"#", "m#"}, {"m#", "#"}}}) {
    SCOPED_TRACE(form.request.front());
    writer.run("DEL k");
    writer.runWords(withManyOf(form.request, form.inRequest));
    rdb::Encoder out(false, rdb::LongTexts::Copied);
    out.code(form.type);
    rdb::ListpackBuilder& listpack = out.startListpack();
    for (const std::string& text : withManyOf({}, form.inListpack)) listpack.add(text);
    out.string(listpack.finish());
    ASSERT_EQ(restoreInSlices(withFooter(std::string(out.bytes().view()))), ok);
    EXPECT_TRUE(contentsOf(target) == contentsOf(source));
  }
}

TEST_F(LongPayloads, TheLimitOfAListBlockMayChangeBetweenSlices) {
  source.engine().store().environment().limits.listMaxListpackSize = -5;
  writer.runWords({"RPUSH", "k", "first", std::string(4000, 'x'), std::string(20000, 'y'), "last"});
  const std::string payload = writer.run("DUMP k").text;
  target.sliceEvery(1);
  std::int64_t& limit = target.engine().store().environment().limits.listMaxListpackSize;
  for (const auto& [before, after] : {std::pair(-1, -5), std::pair(-5, -1)}) {
    bool reachedTheEnd = false;
    for (int slicesBefore = 0; !reachedTheEnd; ++slicesBefore) {
      limit = before;
      restorer.sendWords({"RESTORE", "k", "0", payload, "REPLACE"});
      for (int slice = 0; slice < slicesBefore; ++slice) target.runSlice();
      reachedTheEnd = !restorer.silent();
      limit = after;
      while (restorer.silent()) target.runSlice();
      ASSERT_EQ(restorer.receive(), ok);
      ASSERT_TRUE(contentsOf(target) == contentsOf(source));
    }
  }
}

TEST_F(LongPayloads, ALongStringIsCompressedAndItsChecksumChecked) {
  writer.run("SETRANGE k 3000000 end");
  std::string payload = writer.run("DUMP k").text;
  EXPECT_LT(payload.size(), 40000U);
  payload[payload.size() - footerSize - 1] ^= 1;
  source.sliceEvery(100);
  EXPECT_EQ(writer.runWords({"RESTORE", "other", "0", payload}),
            Error("ERR DUMP payload version or checksum are wrong"));
}

}  // namespace
}  // namespace dictum::test
