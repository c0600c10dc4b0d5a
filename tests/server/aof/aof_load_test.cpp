#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <stdexcept>
#include <tuple>

#include "tests/server/aof/aof_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

class LoadingTheAof : public testing::Test {
 protected:
  /// The first is the base.
  void putAof(const Words& files) {
    std::string manifest;
    for (std::size_t i = 0; i < files.size(); ++i) {
      disk.put(store::concat("appendonlydir/f", i), files[i]);
      manifest += store::concat("file f", i, " seq ", i + 1, " type ", i == 0 ? "b\n" : "i\n");
    }
    disk.put(manifestPath, manifest);
  }

  std::map<std::string, std::string> allFiles() const {
    std::map<std::string, std::string> files;
    for (const std::string& path : disk.paths()) files[path] = disk.contents(path).value_or("");
    return files;
  }

  /// Why start-up stops, which must leave the files as they are.
  std::string refusal(std::string_view options = "") {
    const auto before = allFiles();
    try {
      AofEngine(disk, options).start();
    } catch (const std::runtime_error& failure) {
      EXPECT_EQ(allFiles(), before);
      return failure.what();
    }
    return "it starts";
  }

  Resp afterStart(std::string_view line) {
    AofEngine server(disk, "");
    server.start();
    return server.run(line);
  }

  static std::string snapshotAfter(std::string_view line) {
    FakeFiles other;
    AofEngine server(other, "");
    server.run(line);
    server.start();
    return other.contents(firstBase).value_or("");
  }

  FakeFiles disk;
};

TEST_F(LoadingTheAof, EachFileStartsInTheFirstDatabase) {
  putAof({aofOf("SELECT 1;SET k one"), "#TS:1700000000\r\n" + aofOf("SET k zero")});
  EXPECT_EQ(afterStart("GET k"), Bulk("zero"));
}

TEST_F(LoadingTheAof, ARequestThatMissesItsKeyIsSkipped) {
  putAof({"", aofOf("SET a 1;MULTI;RENAME missing b;LPUSH a x;INCR a;EXEC")});
  EXPECT_EQ(afterStart("GET a"), Bulk("2"));
}

TEST_F(LoadingTheAof, ASnapshotBaseMayBeEmptyAsInRedisButNotCutShort) {
  disk.put("appendonlydir/f.1.base.rdb", "RED");
  disk.put("appendonlydir/f", aofOf("SET k v"));
  disk.put(manifestPath, "file f.1.base.rdb seq 1 type b\nfile f seq 1 type i\n");
  EXPECT_EQ(refusal(), "Cannot load appendonlydir/f.1.base.rdb at offset 3: the file is cut short");
  disk.put("appendonlydir/f.1.base.rdb", "");
  EXPECT_EQ(afterStart("GET k"), Bulk("v"));
}

TEST_F(LoadingTheAof, AValueThatHoldsRequestsMayBeTornAtEveryByte) {
  const std::string whole = aofOf("SET k v");
  const std::string tail = aofOf("MULTI") + encodeRequest({"SET", "k", aofOf("DEL k;PING")}) + aofOf("EXEC");
  for (std::size_t length = 0; length < tail.size(); ++length) {
    putAof({"", whole + tail.substr(0, length)});
    EXPECT_EQ(afterStart("GET k"), Bulk("v")) << length;
    EXPECT_EQ(disk.syncedContents("appendonlydir/f1"), whole) << length;
  }
}

TEST_F(LoadingTheAof, ATailThatMayHideRequestsIsKeptAsideAndNeverOverAnEarlierOne) {
  const std::string damaged = "*2\r\n$3\r\nDEL\r\n$9999\r\nk\r\n";
  const std::string first = damaged + aofOf("SET k w");
  const std::string second = damaged + aofOf("SET k x") + "*3\r\n$";
  for (const std::string& tail : {first, second, damaged}) {
    putAof({"", aofOf("SET k v") + tail});
    EXPECT_TRUE(refusal("aof-load-truncated no").starts_with("Cannot load appendonlydir/f1 at offset 27: "));
    EXPECT_EQ(afterStart("GET k"), Bulk("v"));
  }
  EXPECT_EQ(disk.syncedContents("appendonlydir/f1.cut-1"), first);
  EXPECT_EQ(disk.syncedContents("appendonlydir/f1.cut-2"), second);
  EXPECT_EQ(disk.contents("appendonlydir/f1.cut-3"), std::nullopt);
}

TEST_F(LoadingTheAof, ADoubtfulTailIsNeverLostWhicheverStepFails) {
  const std::string tail = "*2\r\n$3\r\nDEL\r\n$9999\r\nk\r\n" + aofOf("SET k w");
  for (std::uint64_t step = 1, failures = 0; step == 1 || disk.failures() > failures; ++step) {
    failures = disk.failures();
    std::ignore = disk.remove("appendonlydir/f1.cut-1");
    putAof({"", tail});
    disk.failAt(step);
    try {
      AofEngine(disk, "").start();
    } catch (const std::runtime_error& failure) {
      EXPECT_NE(std::string(failure.what()).find("No space left"), std::string::npos) << failure.what();
    }
    EXPECT_TRUE(disk.contents("appendonlydir/f1") == tail ||
                disk.syncedContents("appendonlydir/f1.cut-1") == tail)
        << step;
  }
  EXPECT_GT(disk.failures(), 5U);
}

TEST_F(LoadingTheAof, ATornTimestampNeverStopsStartUp) {
  putAof({aofOf("SET k v") + "#TS:17", aofOf("SET j w") + "#"});
  AofEngine server(disk, "aof-load-truncated no");
  server.start();
  EXPECT_EQ(server.run("MGET k j"), Bulks({"v", "w"}));
  EXPECT_EQ(disk.contents("appendonlydir/f1"), aofOf("SET j w"));
}

TEST_F(LoadingTheAof, ATornTailIsCutAtEveryByteWithOrWithoutZeros) {
  const std::string whole = aofOf("RPUSH l a");
  const std::string tail = aofOf("MULTI;RPUSH l b;RPUSH l c;EXEC");
  for (std::size_t length = 0; length < tail.size(); ++length) {
    for (const std::size_t zeros : {0, 3}) {
      putAof({"", whole + tail.substr(0, length) + std::string(zeros, '\0')});
      EXPECT_EQ(afterStart("LRANGE l 0 -1"), Bulks({"a"})) << length;
      EXPECT_EQ(disk.syncedContents("appendonlydir/f1"), whole) << length;
    }
  }
}

TEST_F(LoadingTheAof, LongRunsOfZerosAreDataInAValueAndATornTailAtTheEnd) {
  const std::string zeros(200'000, '\0');
  putAof({"", encodeRequest({"SET", "k", zeros}) + zeros});
  EXPECT_EQ(afterStart("STRLEN k"), Integer(200'000));
  putAof({"", aofOf("SET k v") + zeros + aofOf("SET k w")});
  EXPECT_EQ(refusal(), "Cannot load appendonlydir/f1 at offset 27: no request starts here");
}

TEST_F(LoadingTheAof, ATornTailStopsStartUpIfItMayNotBeCut) {
  putAof({"", aofOf("SET k v") + "*3\r\n"});
  EXPECT_TRUE(refusal("aof-load-truncated no").starts_with("Cannot load appendonlydir/f1 at offset 27: "));
}

TEST_F(LoadingTheAof, OnlyTheEndOfTheAofMayBeTorn) {
  const std::string torn = aofOf("SET k v") + "*3\r\n";
  putAof({"", torn, aofOf("SET k w")});
  EXPECT_TRUE(refusal().starts_with("Cannot load appendonlydir/f1 at offset 27: "));
  putAof({torn, ""});
  EXPECT_TRUE(refusal().starts_with("Cannot load appendonlydir/f0 at offset 27: "));
  putAof({"", torn, ""});
  EXPECT_EQ(afterStart("GET k"), Bulk("v"));
}

TEST_F(LoadingTheAof, DamageInTheMiddleSaysWhere) {
  for (const std::string& damage :
       {std::string("garbage\r\n"), std::string("*2\r\n$3\r\nDELk\r\n"), aofOf("NOSUCH k"),
        aofOf("SET k v XY"), aofOf("EXEC"), aofOf("SELECT 16")}) {
    putAof({"", aofOf("SET k v") + damage + aofOf("SET k w")});
    EXPECT_TRUE(refusal().starts_with("Cannot load appendonlydir/f1 at offset 27: ")) << damage;
  }
}

TEST_F(LoadingTheAof, ADamagedBaseOrManifestOrAMissingFileStopsStartUp) {
  const std::string base = snapshotAfter("SET k v");
  putAof({base.substr(0, base.size() - 3)});
  EXPECT_TRUE(refusal().starts_with("Cannot load appendonlydir/f0 at offset "));
  disk.put(manifestPath, "file gone seq 1 type i\n");
  EXPECT_EQ(refusal(), "cannot open appendonlydir/gone: No such file or directory");
  disk.put(manifestPath, "file f0 seq 1 type q\n");
  EXPECT_EQ(refusal(), std::string(manifestPath) + " is damaged at line 1: the type is none of b, i and h");
}

TEST_F(LoadingTheAof, FilesThatHaveLostTheirManifestAreNotWrittenOver) {
  disk.put(firstIncrement, aofOf("SET k v"));
  EXPECT_TRUE(refusal().starts_with(std::string(manifestPath) + " is missing"));
}

TEST_F(LoadingTheAof, ExpiredKeysOfTheBaseStayForTheRequestsThatFollow) {
  putAof({snapshotAfter("SET k v PX 10"), aofOf("PERSIST k")});
  AofEngine server(disk, "");
  server.advance(std::chrono::hours(1));
  server.start();
  EXPECT_EQ(server.run("GET k"), Bulk("v"));
}

TEST_F(LoadingTheAof, HistoryIsRemovedAndNotLoaded) {
  putAof({aofOf("SET k v"), ""});
  disk.put("appendonlydir/old", "garbage");
  const std::string manifest = disk.contents(manifestPath).value_or("");
  disk.put(manifestPath, manifest + "file old seq 1 type h\nfile gone seq 2 type h\n");
  EXPECT_EQ(afterStart("GET k"), Bulk("v"));
  EXPECT_EQ(disk.contents("appendonlydir/old"), std::nullopt);
  EXPECT_EQ(disk.contents(manifestPath), manifest);
}

TEST_F(LoadingTheAof, ASingleFileWithAPreambleMovesIntoTheFolder) {
  const std::string file = snapshotAfter("RPUSH l a") + aofOf("RPUSH l b");
  disk.put("appendonly.aof", file + "*2\r\n$");
  EXPECT_EQ(afterStart("RPUSH l c"), Integer(3));
  EXPECT_EQ(disk.contents("appendonly.aof"), std::nullopt);
  EXPECT_EQ(disk.contents("appendonlydir/appendonly.aof"), file);
  EXPECT_EQ(disk.contents(manifestPath),
            "file appendonly.aof seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n");
  EXPECT_EQ(afterStart("LRANGE l 0 -1"), Bulks({"a", "b", "c"}));
}

TEST_F(LoadingTheAof, AScriptInAnOldAofIsRunAndNotAppendedAgain) {
  putAof({aofOf("EVAL \"redis.call('incr', 'n') redis.call('incr', 'n')\" 0"), ""});
  AofEngine server(disk, "");
  server.start();
  EXPECT_TRUE(server.load());
  EXPECT_EQ(server.run("INCR n"), Integer(5));
  EXPECT_EQ(disk.contents("appendonlydir/f1"), aofOf("SELECT 0;INCR n"));
}

TEST_F(LoadingTheAof, OneThatAnEarlierVersionWroteOpens) {
  for (const auto& file : std::filesystem::directory_iterator(sourcePath("tests/fixtures/aof-0.1")))
    disk.put("appendonlydir/" + file.path().filename().string(), readFile(file.path()));
  AofEngine server(disk, "");
  server.start();
  EXPECT_EQ(server.run("MGET string count"), Bulks({"base and increment", "2"}));
  EXPECT_EQ(server.run("PEXPIRETIME string"), Integer(4'102'444'800'000));
  EXPECT_EQ(server.run("LRANGE list 0 -1"), Bulks({"b", "c"}));
  EXPECT_EQ(server.run("HGETALL hash"), Bulks({"f", "1.5"}));
  EXPECT_EQ(server.run("SMEMBERS set"), Bulks({"1", "2"}));
  EXPECT_EQ(server.run("ZRANGE zset 0 -1 WITHSCORES"), Bulks({"m", "3"}));
  EXPECT_EQ(server.run("XPENDING stream group")[0], Integer(1));
  EXPECT_EQ(server.run("FCALL answer 0"), Integer(42));
  server.run("SELECT 3");
  EXPECT_EQ(server.run("GET other"), Bulk("database"));
}

}  // namespace
}  // namespace dictum::test
