#include <stdexcept>
#include <string>

#include "tests/server/persistence/machine.hpp"

namespace dictum::test {
namespace {

using namespace std::chrono_literals;

class Loads : public MachineTest {
 protected:
  Loads() {
    run("MSET a 1 b 2");
    run("SET brief 3 PX 1000");
    run("SAVE");
  }

  void beginToLoad() {
    machine.reset();
    machine = std::make_unique<Machine>(*disk, settings);
  }

  std::string failureOfStartUp() {
    try {
      beginToLoad();
      machine->settle();
    } catch (const std::runtime_error& failure) {
      machine.reset();
      return failure.what();
    }
    return "no failure";
  }

  std::string file() const { return disk->contents("dump.rdb").value_or(""); }
};

TEST_F(Loads, OnlyCommandsAboutTheServerRunMeanwhile) {
  beginToLoad();
  const Error loading("LOADING Redis is loading the dataset in memory");
  for (const char* line : {"GET a", "SET a 1", "SAVE", "BGSAVE", "DEBUG RELOAD"})
    EXPECT_EQ(run(line), loading) << line;
  EXPECT_EQ(field("loading"), "1");
  EXPECT_EQ(field("loading_total_bytes"), std::to_string(file().size()));
  EXPECT_FALSE(machine->ready);
  pass(2s);
  EXPECT_TRUE(machine->ready);
  EXPECT_EQ(run("GET a"), Bulk("1"));
  EXPECT_EQ(field("rdb_last_load_keys_loaded"), "2");
  EXPECT_EQ(field("rdb_last_load_keys_expired"), "1");
}

TEST_F(Loads, AShutdownMeanwhileLeavesTheFileAlone) {
  beginToLoad();
  const std::uint64_t operations = disk->operations();
  machine->client.send("SHUTDOWN SAVE");
  EXPECT_TRUE(machine->stopped);
  EXPECT_EQ(disk->operations(), operations);
}

TEST_F(Loads, ADamagedFileStopsStartUpAndStays) {
  std::string damaged = file();
  damaged.back() ^= 1;
  disk->put("dump.rdb", damaged);
  EXPECT_EQ(failureOfStartUp(),
            "Cannot load dump.rdb at offset " + std::to_string(damaged.size()) + ": the checksum is wrong");
  EXPECT_EQ(file(), damaged);
  settings.rdbChecksum = false;
  EXPECT_EQ(failureOfStartUp(), "no failure");
  run("SAVE");
  EXPECT_TRUE(file().ends_with(std::string(8, '\0')));
}

TEST_F(Loads, AFileThatCannotBeReadIsNeverTakenForAMissingOne) {
  for (std::uint64_t step = 1; step <= 4; ++step) {
    disk->failAt(step, std::errc::io_error);
    EXPECT_TRUE(failureOfStartUp().ends_with("Input/output error")) << step;
  }
}

TEST_F(Loads, DebugReloadKeepsTheDataAndTheLibraries) {
  run(R"lua(FUNCTION LOAD "#!lua name=l\nredis.register_function('f', function() return 7 end)")lua");
  run("SET c 3");
  EXPECT_EQ(run("DEBUG RELOAD"), ok);
  EXPECT_EQ(run("DBSIZE"), Integer(4));
  EXPECT_EQ(run("FCALL f 0"), Integer(7));
  EXPECT_EQ(field("rdb_changes_since_last_save"), "0");
  run("DEL a");
  EXPECT_EQ(run("DEBUG RELOAD NOSAVE"), ok);
  EXPECT_EQ(run("GET a"), Bulk("1"));
}

TEST_F(Loads, DebugReloadLosesNothingToABadDisk) {
  disk->put("dump.rdb", file().substr(0, 20));
  EXPECT_TRUE(run("DEBUG RELOAD NOSAVE").isError());
  disk->failFrom(1);
  EXPECT_TRUE(run("DEBUG RELOAD").isError());
  EXPECT_TRUE(run("DEBUG LOADAOF").isError());
  EXPECT_EQ(run("DBSIZE"), Integer(3));
}

TEST_F(Loads, DebugReloadLosesNothingToALibraryThatIsRefused) {
  const std::string library = "#!lua name=l\nerror('no')";
  disk->put("dump.rdb", "REDIS0010\xf5" + std::string(1, static_cast<char>(library.size())) + library +
                            '\xff' + std::string(8, '\0'));
  EXPECT_NE(run("DEBUG RELOAD NOSAVE").text.find("a library of functions is refused"), std::string::npos);
  EXPECT_EQ(run("DBSIZE"), Integer(3));
}

TEST_F(Loads, DebugReloadWithoutFlushKeepsTheLibraries) {
  run("DEL a b brief");
  run(R"lua(FUNCTION LOAD "#!lua name=l\nredis.register_function('f', function() return 7 end)")lua");
  EXPECT_EQ(run("DEBUG RELOAD NOSAVE NOFLUSH"), ok);
  EXPECT_EQ(run("GET a"), Bulk("1"));
  EXPECT_EQ(run("FCALL f 0"), Integer(7));
}

TEST_F(Loads, DebugLoadAofLosesNothingToADamagedAof) {
  settings.appendOnly = true;
  restart();
  run(R"lua(FUNCTION LOAD "#!lua name=l\nredis.register_function('f', function() return 7 end)")lua");
  run("INCR a");
  ASSERT_EQ(machine->persistence.aof().syncNow(), std::nullopt);
  for (const std::string& path : disk->paths())
    if (path.ends_with(".incr.aof")) disk->put(path, encodeRequest({"SET", "a", "9"}) + "junk\r\n");
  EXPECT_NE(run("DEBUG LOADAOF").text.find("no request starts here"), std::string::npos);
  EXPECT_EQ(run("MGET a b"), (Bulks{"2", "2"}));
  EXPECT_EQ(run("FCALL f 0"), Integer(7));
}

TEST_F(Loads, TheAofIsPreferredAndBeginsWithTheSnapshot) {
  settings.appendOnly = true;
  restart();
  run("INCR a");
  EXPECT_EQ(run("DEBUG LOADAOF"), ok);
  EXPECT_EQ(run("MGET a b"), (Bulks{"2", "2"}));
  restart();
  EXPECT_EQ(run("MGET a b"), (Bulks{"2", "2"}));
}

}  // namespace
}  // namespace dictum::test
