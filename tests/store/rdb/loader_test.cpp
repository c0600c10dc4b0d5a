#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "store/text/concat.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"
#include "tests/support/edit.hpp"

namespace dictum::test::spelling {
namespace {

using store::rdb::Loader;
using store::rdb::Progress;

class RdbLoader : public testing::Test {
 protected:
  std::size_t keys() { return target.database(0).keyspace().size(); }

  SampleStore target;
};

TEST_F(RdbLoader, GivesTheFieldsTheLibrariesAndWhereTheFileEnds) {
  store::rdb::Writer writer(target.environment(), true);
  writer.header();
  writer.auxiliary("repl-id", "abc");
  writer.auxiliary("repl-offset", "-7");
  writer.library("one");
  writer.library(std::string(100, '2'));
  writer.end();
  const std::string content = withChecksum(writer.take().view());
  TextSource source(content + "*1\r\n");
  Loader loader(source, target, {});

  EXPECT_EQ(finish(loader), "");
  EXPECT_TRUE(content.starts_with("REDIS0010"));
  EXPECT_EQ(loader.auxiliary(), (Loader::Fields{{"repl-id", "abc"}, {"repl-offset", "-7"}}));
  EXPECT_EQ(loader.libraries(), (std::vector<std::string>{"one", std::string(100, '2')}));
  EXPECT_EQ(loader.offset(), content.size());
}

TEST_F(RdbLoader, AStepLoadsWholeKeysUpToItsShare) {
  std::string records;
  for (int index = 100; index < 400; ++index)
    records += bytes({0}) + string(store::concat(index)) + string("four");
  TextSource source(file(records));
  Loader loader(source, target, {});
  EXPECT_EQ(loader.step(1005), Progress::More);
  EXPECT_EQ(keys(), 100);
  EXPECT_EQ(loader.step(1), Progress::More);
  EXPECT_EQ(keys(), 101);
  EXPECT_EQ(loader.step(SIZE_MAX), Progress::Done);
  EXPECT_EQ(loader.step(1), Progress::Done);
  EXPECT_EQ(loader.keysLoaded(), 300);
}

TEST_F(RdbLoader, CountsWhatItLeavesOut) {
  const std::string expired = bytes({252}) + time(SampleStore::now - 1) + key(0, string("v"));
  const std::string empty = key(1, bytes({0})) + key(4, bytes({0})) + key(17, listpackOf({})) +
                            key(18, bytes({1, 2}) + listpackOf({}));
  TextSource source(file(expired + empty + bytes({0}) + string("lasting") + string("v")));
  Loader loader(source, target, {});
  EXPECT_EQ(finish(loader), "");
  EXPECT_EQ(loader.keysExpired(), 1);
  EXPECT_EQ(keys(), 1);
  EXPECT_EQ(loader.keysLoaded(), 1);
  EXPECT_EQ(describe(target.database(0), "lasting"), "string v");

  EXPECT_EQ(load(target, file(expired), {.dropsExpired = false}), "");
  EXPECT_EQ(keys(), 2);
  EXPECT_EQ(load(target, file(expired), {.dropsExpired = false}), "database 0 has the same key twice");
}

TEST_F(RdbLoader, VerifiesAChecksumThatIsThereIfAskedTo) {
  const std::string body = "REDIS0009\xff";
  EXPECT_EQ(load(target, body + time(1)), "the checksum is wrong");
  EXPECT_EQ(load(target, body + time(1), {.verifiesChecksum = false}), "");
  EXPECT_EQ(load(target, body + time(0)), "");
}

TEST_F(RdbLoader, ACheckLeavesTheStoreAlone) {
  Edit(target.database(0), "k")->assign("old");
  EXPECT_EQ(load(target, file(key(0, string("new")) + bytes({0}) + string("more") + string("v")),
                 {.checksOnly = true}),
            "");
  EXPECT_EQ(keys(), 1);
  EXPECT_EQ(describe(target.database(0), "k"), "string old");
}

TEST_F(RdbLoader, SaysWhereAKeyComesTheSecondTime) {
  TextSource source(file(key(0, string("a")) + key(0, string("b")) + bytes({0}) + string("c") + string("d")));
  Loader loader(source, target, {});
  EXPECT_EQ(loader.step(100), Progress::Failed);
  EXPECT_EQ(loader.failure().offset, 14);
}

TEST_F(RdbLoader, ASourceThatThrowsIsAFailure) {
  struct Broken : store::rdb::Source {
    std::string_view next() override {
      return ++calls == 1 ? "REDIS0009" : throw std::runtime_error("no disk");
    }
    int calls = 0;
  } source;
  Loader loader(source, target, {});
  EXPECT_EQ(finish(loader), "no disk");
  EXPECT_EQ(loader.failure().offset, 9);
  EXPECT_EQ(loader.step(1), Progress::Failed);
  EXPECT_EQ(source.calls, 2);
}

TEST_F(RdbLoader, SendsNoEventAndCountsNoChange) {
  struct Deaf : store::Observer {
    void dropped(int, std::string_view key) override { ADD_FAILURE() << key; }
    void notify(int, store::Event event, std::string_view) override { ADD_FAILURE() << event.name; }
  } observer;
  target.environment().observer = &observer;
  target.environment().notifiedEvents = UINT16_MAX;
  SampleStore original;
  store::Random random(1);
  addSamples(original, random, 21, 200);

  EXPECT_EQ(load(target, fileOf(original)), "");
  EXPECT_EQ(keys(), 7);
  const store::Counters& counters = target.environment().counters;
  EXPECT_EQ(counters.changes + counters.hits + counters.misses, 0);
}

}  // namespace
}  // namespace dictum::test::spelling
