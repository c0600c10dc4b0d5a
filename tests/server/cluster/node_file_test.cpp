#include <gtest/gtest.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <utility>

#include "server/cluster/nodes_file.hpp"
#include "server/persistence/disk/system_files.hpp"
#include "tests/server/cluster/node_fixture.hpp"
#include "tests/support/fake_files.hpp"

namespace dictum::test {
namespace {

using server::NodesFile;

/// More than one save takes.
constexpr std::uint64_t stepsOfASave = 10;

TEST(NodesFileOnDisk, ACrashLeavesTheOldTextOrTheNewAndNeverUndoesASave) {
  for (const FakeFiles::Loss loss : FakeFiles::losses) {
    for (std::uint64_t step = 1; step <= stepsOfASave; ++step) {
      FakeFiles files;
      files.put("nodes.conf", "old");
      NodesFile file(files, "nodes.conf");
      files.crashAt(step);
      const bool saved = !file.save("new text", NodesFile::Survives::PowerLoss);
      files.restart(loss);
      const std::string text = NodesFile(files, "nodes.conf").initialText();
      EXPECT_TRUE(text == "new text" || (text == "old" && !saved)) << step << ": " << text;
      EXPECT_TRUE(saved || step < stepsOfASave);
    }
  }
}

TEST(NodesFileOnDisk, EveryFailedStepIsReportedAndTheNextSaveWorks) {
  for (std::uint64_t step = 1; step <= stepsOfASave; ++step) {
    FakeFiles files;
    files.put("nodes.conf", "old");
    files.put("nodes.conf.tmp", "left by a crash");
    NodesFile file(files, "nodes.conf");
    files.failAt(step);
    const bool failed = static_cast<bool>(file.save("new", NodesFile::Survives::PowerLoss));
    EXPECT_EQ(failed, files.failures() > 0) << step;
    EXPECT_TRUE(files.contents("nodes.conf") == "new" || (failed && files.contents("nodes.conf") == "old"));
    files.heal();
    EXPECT_FALSE(file.save("newer", NodesFile::Survives::PowerLoss));
    EXPECT_EQ(files.syncedContents("nodes.conf"), "newer");
    EXPECT_EQ(files.paths(), Words{"nodes.conf"});
  }
}

/// What start-up finds after a crash at that step of three quick saves, the first two of which get synced.
void crashAmongQuickSaves(FakeFiles::Loss loss, std::uint64_t step) {
  SCOPED_TRACE(step);
  const Words texts{"first text", "second text", "third text", "fourth text"};
  FakeFiles files;
  NodesFile file(files, "nodes.conf");
  ASSERT_FALSE(file.save(texts[0], NodesFile::Survives::PowerLoss));
  files.crashAt(step);
  std::size_t saved = 0;
  std::size_t synced = 0;
  while (saved < 3 && !file.save(texts[saved + 1], NodesFile::Survives::ProcessCrash))
    if (++saved < 3 && !file.syncInBackground() && !file.awaitSync()) synced = saved;
  files.restart(loss);

  const auto ageOf = [&](const std::string& text) {
    return static_cast<std::size_t>(std::ranges::find(texts, text) - texts.begin());
  };
  const std::size_t inPlace = ageOf(files.contents("nodes.conf").value_or(""));
  const std::size_t read = ageOf(NodesFile(files, "nodes.conf").initialText());
  EXPECT_TRUE(synced <= inPlace && inPlace <= read && read < texts.size()) << inPlace << ' ' << read;
  EXPECT_TRUE(loss != FakeFiles::Loss::Nothing || read >= saved);
  EXPECT_TRUE(saved == 3 || step < 3 * stepsOfASave);
}

TEST(NodesFileOnDisk, ACrashAmongQuickSavesLeavesAWholeFile) {
  for (const FakeFiles::Loss loss : FakeFiles::losses)
    for (std::uint64_t step = 1; step <= 3 * stepsOfASave; ++step) crashAmongQuickSaves(loss, step);
}

TEST(NodesFileOnDisk, AQuickSaveWaitsForNoSyncAndOutlivesTheProcess) {
  FakeFiles files;
  NodesFile file(files, "nodes.conf");
  ASSERT_FALSE(file.save("first", NodesFile::Survives::PowerLoss));
  files.holdSyncs();
  EXPECT_FALSE(file.save("second", NodesFile::Survives::ProcessCrash) || file.syncInBackground());
  files.awaitHeldSync();
  EXPECT_FALSE(file.save("third", NodesFile::Survives::ProcessCrash) || file.syncInBackground());
  EXPECT_EQ(files.contents("nodes.conf"), "first");
  EXPECT_EQ(NodesFile(files, "nodes.conf").initialText(), "third");
  files.releaseSyncs();
  EXPECT_FALSE(file.awaitSync());
  EXPECT_EQ(files.syncedContents("nodes.conf"), "second");
  EXPECT_EQ(NodesFile(files, "nodes.conf").initialText(), "third");

  EXPECT_FALSE(file.syncInBackground() || file.awaitSync());
  EXPECT_EQ(files.syncedContents("nodes.conf"), "third");
  EXPECT_EQ(files.paths(), Words{"nodes.conf"});
  const std::uint64_t operations = files.operations();
  EXPECT_FALSE(file.syncInBackground() || file.awaitSync());
  EXPECT_EQ(files.operations(), operations);
}

TEST(NodesFileOnDisk, AQuickSaveNeverOverridesAFileThatSomebodyElseHasWritten) {
  for (const std::string replaced : {"", "by Redis"}) {
    FakeFiles files;
    NodesFile file(files, "nodes.conf");
    for (const char* text : {"first", "second"})
      EXPECT_FALSE(file.save(text, NodesFile::Survives::ProcessCrash));
    files.put("nodes.conf", replaced);
    EXPECT_EQ(NodesFile(files, "nodes.conf").initialText(), replaced);
  }
}

TEST(NodesFileOnDisk, AfterAFailedSyncNoSaveSucceedsWithoutOne) {
  FakeFiles files;
  NodesFile file(files, "nodes.conf");
  for (const char* text : {"first", "second"})
    EXPECT_FALSE(file.save(text, NodesFile::Survives::ProcessCrash));
  files.failSyncs();
  EXPECT_FALSE(file.syncInBackground());
  EXPECT_TRUE(file.awaitSync());
  EXPECT_TRUE(file.save("third", NodesFile::Survives::ProcessCrash));
  files.heal();
  EXPECT_FALSE(file.save("fourth", NodesFile::Survives::ProcessCrash));
  EXPECT_EQ(files.syncedContents("nodes.conf"), "fourth");
}

TEST(NodesFileOnDisk, StaysLockedWhenItIsReplaced) {
  const TemporaryFolder folder;
  const std::string path = folder / "nodes.conf";
  server::SystemFiles files;
  {
    NodesFile file(files, path);
    EXPECT_THROW(NodesFile(files, path), std::runtime_error);
    for (const char* text : {"first", "text"}) {
      EXPECT_FALSE(file.save(text, NodesFile::Survives::ProcessCrash) || file.syncInBackground() ||
                   file.awaitSync());
      EXPECT_THROW(NodesFile(files, path), std::runtime_error);
    }
  }
  EXPECT_EQ(NodesFile(files, path).initialText(), "text");
}

TEST(NodeStartUp, RefusesWhatCannotWorkAndSaysWhy) {
  const ClusterMember running;
  const TemporaryFolder folder;
  writeFile(folder / "damaged.conf", "no node\n");
  {
    Node standalone({"--dir", folder.path()});
    for (const char* request : {"SELECT 1", "SET k v", "SAVE"}) EXPECT_EQ(standalone.run(request), ok);
  }
  const ReservedPort port;
  const ReservedPort busPort;
  const std::pair<std::string, std::string> cases[] = {
      {"--dir " + running.process().folder().path(), "nodes.conf is in use by another node"},
      {"--cluster-config-file " + folder / "damaged.conf", "damaged.conf: line 1: "},
      {"--cluster-config-file missing/nodes.conf", "cannot use cluster-config-file missing/nodes.conf"},
      {"--cluster-port " + std::to_string(running.busPort()), "cannot listen on 127.0.0.1"},
      {"--replicaof 127.0.0.1 " + std::to_string(running->port()),
       "replicaof is not allowed in cluster mode"},
      {"--port 0 --unixsocket socket", "a cluster node needs a port"},
      {"--dir " + folder.path(), "the file has database 1"},
  };
  for (const auto& [arguments, cause] : cases) {
    Process server(wordsOf(dictumServerPath() + " --bind 127.0.0.1 --cluster-enabled yes --port " +
                           std::to_string(port.number()) + " --cluster-port " +
                           std::to_string(busPort.number()) + ' ' + arguments));
    EXPECT_EQ(server.wait(), 1) << arguments;
    EXPECT_TRUE(contains(server.output(), cause)) << server.output();
  }
  EXPECT_EQ(readFile(folder / "damaged.conf"), "no node\n");
}

TEST(NodeStartUp, TakesTheFreeSlotsOfItsKeysAndImportsThoseOfOthers) {
  const TemporaryFolder folder;
  {
    Node standalone({"--dir", folder.path()});
    for (const char* request : {"MSET foo 1 bar 2", "SAVE"}) EXPECT_EQ(standalone.run(request), ok);
  }
  const std::string other(40, 'b');
  writeFile(folder / "nodes.conf",
            std::string(40, 'a') + " :0@0 myself,master - 0 0 1 connected\n" + other +
                " :0@0 master,noaddr - 0 0 2 disconnected 5061\nvars currentEpoch 2 lastVoteEpoch 0\n");
  const ClusterMember node({"--dir", folder.path()});
  const std::string slots = " connected 12182 [5061-<-" + other + "]\n";
  EXPECT_TRUE(contains(node.run("CLUSTER NODES").text, slots));
  EXPECT_TRUE(contains(readFile(folder / "nodes.conf"), slots));
  EXPECT_EQ(node.run("DBSIZE"), Integer(2));
}

TEST(NodeStartUp, KnowsOfAChangeJustBeforeItWasKilled) {
  const TemporaryFolder folder;
  {
    const ClusterMember killed({"--dir", folder.path()});
    EXPECT_EQ(killed.run("CLUSTER ADDSLOTS 5"), ok);
    killed->server().crash();
  }
  const ClusterMember node({"--dir", folder.path()});
  EXPECT_EQ(node.run("CLUSTER ADDSLOTS 6"), ok);
  EXPECT_TRUE(eventually([&] { return contains(readFile(folder / "nodes.conf"), " connected 5-6\n"); }));
}

TEST(NodeWithFailingDisk, IsDownButKeepsItsDataUntilItCanSave) {
  const ClusterMember node;
  node.ownAllSlots();
  ASSERT_TRUE(node.comesUp());
  EXPECT_EQ(node.run("SET k v"), ok);
  const std::string obstacle = node.process().folder() / "nodes.conf.tmp";
  ASSERT_TRUE(eventually([&] { return ::mkdir(obstacle.c_str(), 0700) == 0; }));

  EXPECT_EQ(node.run("CLUSTER SET-CONFIG-EPOCH 7"),
            Error("ERR error saving the cluster node config: Is a directory"));
  EXPECT_EQ(node.run("SET k w"), Error("CLUSTERDOWN The cluster is down"));
  EXPECT_TRUE(node.run("CLUSTER INFO").text.starts_with("cluster_state:fail\r\n"));

  std::filesystem::remove(obstacle);
  ASSERT_TRUE(node.comesUp());
  EXPECT_EQ(node.run("GET k"), Bulk("v"));
  EXPECT_TRUE(contains(readFile(node.process().folder() / "nodes.conf"), "currentEpoch 7"));
}

}  // namespace
}  // namespace dictum::test
