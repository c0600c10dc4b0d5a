#include "tests/differential/soak/copies.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>

#include "tests/support/contents.hpp"
#include "tests/support/info.hpp"
#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// Puts off the TTLs that could end during a comparison.
const char* const putOffNearDeadlines = R"(
  for database = 0, ARGV[1] - 1 do
    redis.call('SELECT', database)
    for _, key in ipairs(redis.call('KEYS', '*')) do
      local left = redis.call('PTTL', key)
      if left >= 0 and left < 600000 then redis.call('PEXPIRE', key, 600000) end
      if redis.call('TYPE', key).ok == 'hash' then
        local fields = redis.call('HKEYS', key)
        if #fields == 0 then redis.call('DEL', key) end
        for first = 1, #fields, 1000 do
          local last = math.min(first + 999, #fields)
          redis.call('HEXPIRE', key, 600, 'GT', 'FIELDS', last - first + 1, unpack(fields, first, last))
        end
      end
    end
  end
  return redis.call('SET', KEYS[1], 'yes'))";

/// Sets options, and returns the request that sets them back.
Words overrideOptions(Endpoint& server, const Words& namesAndValues) {
  Words undo = {"CONFIG", "SET"};
  for (std::size_t at = 0; at < namesAndValues.size(); at += 2) {
    const std::string& name = namesAndValues[at];
    undo.insert(undo.end(), {name, server.runWords({"CONFIG", "GET", name})[1].text});
    EXPECT_EQ(server.runWords({"CONFIG", "SET", name, namesAndValues[at + 1]}), ok);
  }
  return undo;
}

/// Stops eviction, lets saves and rewrites end, starts no more, and has each write synced at once. Returns
/// the request that undoes this.
Words bringToRest(Endpoint& server) {
  Words undo = overrideOptions(
      server, wordsOf("maxmemory 0 save '' auto-aof-rewrite-percentage 0 appendfsync always"));
  for (const char* field : {"aof_rewrite_scheduled", "aof_rewrite_in_progress", "rdb_bgsave_in_progress"})
    EXPECT_TRUE(infoComesToShow(server, field, "0")) << field;
  return undo;
}

}  // namespace

Copies::Copies(const Holder& primary, const Holder& replica, int databases, std::string spareKey)
    : primary_(primary.port),
      replica_(replica.port),
      primaryFolder_(primary.folder),
      replicaFolder_(replica.folder),
      databases_(databases),
      spareKey_(std::move(spareKey)) {
  // Only a node of a cluster needs this, or accepts it.
  replica_.run("READONLY");
}

void Copies::awaitReplica() {
  const auto field = [](Endpoint& server, const char* name) {
    return infoField(server, name, "replication");
  };
  const std::int64_t offset = std::stoll(field(primary_, "master_repl_offset"));
  ASSERT_TRUE(eventually([&] {
    return field(replica_, "master_replid") == field(primary_, "master_replid") &&
           field(replica_, "master_link_status") == "up" &&
           std::stoll(field(replica_, "master_repl_offset")) >= offset;
  })) << replica_.run("INFO replication").text;
  // A full sync would hide what a command that cannot be applied has done.
  ASSERT_EQ(field(replica_, "master_stream_errors"), "0") << field(replica_, "master_stream_last_error");
}

void Copies::compare(bool withFiles, Tally& tally) {
  // A client that has vanished may have left requests that are still to run.
  EXPECT_TRUE(eventually([&] { return !contains(primary_.run("CLIENT LIST").text, "name=vanishing"); }));
  awaitReplica();
  const Words resumePrimary = bringToRest(primary_);
  const Words resumeReplica = bringToRest(replica_);
  ASSERT_EQ(primary_.runWords({"EVAL", putOffNearDeadlines, "1", spareKey_, std::to_string(databases_)}), ok);
  awaitReplica();

  const Resp data = dataOf(primary_);
  expectData(replica_, data, "the replica");
  tally.add("replicas compared");
  tally.add("keys compared", data.items.size());
  if (withFiles) {
    ASSERT_EQ(primary_.run("WAITAOF 1 1 50000"), (Array{Integer(1), Integer(1)}));
    expectAofToHold(primaryFolder_, data, "a restart from the primary's AOF");
    expectAofToHold(replicaFolder_, data, "a restart from the replica's AOF");
    expectSnapshotToHold(data);
    tally.add("AOFs compared", 2);
    tally.add("snapshots compared");
  }
  EXPECT_EQ(primary_.runWords(resumePrimary), ok);
  EXPECT_EQ(replica_.runWords(resumeReplica), ok);
}

Resp Copies::dataOf(Endpoint& server) const {
  Resp contents = contentsOf(server, true, databases_);
  contents.items.push_back(Array{Bulk(""), Bulk("functions"), server.run("FUNCTION LIST WITHCODE")});
  return contents;
}

void Copies::expectData(Endpoint& server, const Resp& expected, const char* who) const {
  const Resp actual = dataOf(server);
  // Both end with the functions, so if one is longer they differ before that.
  const auto [got, wanted] = std::ranges::mismatch(actual.items, expected.items);
  if (got == actual.items.end() || wanted == expected.items.end()) return;
  const auto shown = [](const Resp& entry) { return testing::PrintToString(entry).substr(0, 2000); };
  ADD_FAILURE() << who << " has\n" << shown(*got) << "\nwhere the primary has\n" << shown(*wanted);
}

void Copies::expectSnapshotToHold(const Resp& expected) {
  ASSERT_TRUE(eventually([&] { return !primary_.run("BGSAVE").isError(); }));
  ASSERT_TRUE(infoComesToShow(primary_, "rdb_bgsave_in_progress", "0"));
  const TemporaryFolder copy;
  std::filesystem::copy_file(primaryFolder_ + "/dump.rdb", copy / "dump.rdb");
  const Server restarted({"--dir", copy.path()});
  SocketClient client = restarted.connect();
  expectData(client, expected, "a restart from the snapshot");
}

void Copies::expectAofToHold(const std::string& folder, const Resp& expected, const char* who) const {
  namespace fs = std::filesystem;
  const TemporaryFolder copy;
  const fs::path aof = copy / "appendonlydir";
  fs::create_directory(aof);
  for (const fs::directory_entry& file : fs::directory_iterator(folder + "/appendonlydir")) {
    // A file that a rewrite has replaced may go at any moment.
    std::error_code ignored;
    fs::copy_file(file, aof / file.path().filename(), ignored);
  }
  const Server restarted({"--dir", copy.path(), "--appendonly", "yes"});
  SocketClient client = restarted.connect();
  expectData(client, expected, who);
}

}  // namespace dictum::test
