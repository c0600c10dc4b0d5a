// The keys of a slot: which they are, their count and list, and their removal.

#include "commands/cluster/slot_keys.hpp"

#include <algorithm>
#include <map>
#include <random>

#include "store/keyspace/slot_index.hpp"
#include "store/types/string.hpp"
#include "tests/commands/cluster/fixture.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::test {
namespace {

class KeysOfASlot : public ClusterNode {
 protected:
  void fill(std::string_view prefix, int count) {
    for (int key = 0; key < count; ++key) {
      const std::string name = store::concat(prefix, key);
      auto handle = database.write<store::String>(name);
      handle->assign("v", std::nullopt);
      handle.changed();
    }
  }
  Words sortedKeysIn(commands::HashSlot slot) {
    return run(store::concat("CLUSTER GETKEYSINSLOT ", slot, " 100000")).sorted().texts();
  }
  void compact() {
    MovesEverything relocator;
    Cursor cursor = 0;
    do
      cursor = database.keyspace().keys().scan(
          cursor, [&](store::Entry& entry) { database.relocate(&entry, relocator); });
    while (cursor != 0);
  }
  void load(const std::string& key) {
    if (database.keyspace().keys().find(key)) return;
    database.load(store::OwnedEntry(store::Entry::create(key, std::nullopt, store::Type::String, 0)),
                  database.environment().hasher(key));
  }
  Words sortedKeysStartingWith(std::string_view tag) {
    Words keys;
    for (const store::Entry& entry : database.keyspace().keys().entries())
      if (entry.key().starts_with(tag)) keys.emplace_back(entry.key());
    std::ranges::sort(keys);
    return keys;
  }
  /// Now and then does to the keys what no request does.
  void disturb(int step, const std::string& key) {
    if (step % 13 == 0) load(key);
    if (step % 17 == 0 && database.keyspace().size() > 0)
      database.evict(database.keyspace().keys().randomEntry(database.environment().random));
    if (step % 19 == 0) database.expireDue(100);
    // This leaves a list half filled.
    if (step % 23 == 0) cluster.keys().prepare(store::hashSlotOf(key), 1000);
    if (step % 97 == 0) compact();
    if (step % 1400 == 0) run("FLUSHALL");
  }
  /// Returns how many slices that took.
  int finishChores() {
    int slices = 0;
    while (cluster.doChores([] { return true; })) ++slices;
    return slices;
  }

  store::Database& database = engine().store().database(0);
};

/// A bit at a time, as the cluster specification defines it.
commands::HashSlot slowSlotOf(std::string_view key) {
  unsigned crc = 0;
  for (const char byte : key) {
    crc ^= static_cast<unsigned char>(byte) << 8U;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 0x8000) != 0 ? crc << 1 ^ 0x1021 : crc << 1;
  }
  return crc % 16384;
}

TEST(HashSlots, AreTheCrcOfTheKeyOrOfItsHashTag) {
  EXPECT_EQ(store::hashSlotOf("123456789"), 0x31c3);
  std::mt19937 random(1);
  for (std::string key; key.size() < 100; key += static_cast<char>(random() | 4))
    EXPECT_EQ(store::hashSlotOf(key), slowSlotOf(key)) << key.size();
  for (const auto& [key, hashed] : std::map<std::string_view, std::string_view>{
           {"x{a}y{b}", "a"}, {"{}{a}", "{}{a}"}, {"{{a}}", "{a"}, {"}a{", "}a{"}, {"}{a}", "a"}})
    EXPECT_EQ(store::hashSlotOf(key), slowSlotOf(hashed)) << key;
}

TEST(HashSlots, OfAPatternAreKnownIfItsHashTagComesBeforeAnyWildcard) {
  for (const char* pattern : {"b", "{b}*", "x{b}?*->f"})
    EXPECT_EQ(store::hashSlotOfPattern(pattern), 3300) << pattern;
  for (const char* pattern : {"b*", "*{b}", "{b*}", "?{b}*", "[{b}*", "\\{b}*", "{}{b}*"})
    EXPECT_EQ(store::hashSlotOfPattern(pattern), std::nullopt) << pattern;
}

TEST_F(KeysOfASlot, AreAskedForByAValidSlot) {
  fill("{b}", 5);
  EXPECT_EQ(run("CLUSTER KEYSLOT {a}x"), Integer(slotOfA));
  EXPECT_EQ(run("CLUSTER GETKEYSINSLOT 3300 3").items.size(), 3U);
  EXPECT_EQ(run("CLUSTER GETKEYSINSLOT 3300 0"), emptyArray);
  expectErrors({{"CLUSTER COUNTKEYSINSLOT 16384", "ERR Invalid slot"},
                {"CLUSTER COUNTKEYSINSLOT -1", "ERR Invalid slot"},
                {"CLUSTER COUNTKEYSINSLOT x", "ERR value is not an integer"},
                {"CLUSTER GETKEYSINSLOT 16384 1", "ERR Invalid slot or number of keys"},
                {"CLUSTER GETKEYSINSLOT 1 -1", "ERR Invalid slot or number of keys"},
                {"CLUSTER GETKEYSINSLOT 1 x", "ERR value is not an integer"}});
}

TEST_F(KeysOfASlot, AreCountedAndListedThroughEveryWayThatKeysComeGoAndMove) {
  std::mt19937 random(19);
  const Words requests = {"SET k v",  "SET k longer PX 30", "APPEND k more", "DEL k l",   "RENAME k l",
                          "COPY k l", "SADD k m",           "SPOP k",        "PERSIST k", "PEXPIRE k 20"};
  fill("other", 1000);
  for (int step = 1; step <= 3000; ++step) {
    const std::string tag = random() % 2 == 0 ? "{b}" : "{c}";
    const commands::HashSlot slot = store::hashSlotOf(tag);
    Words request = wordsOf(requests[random() % requests.size()]);
    for (std::string& word : request)
      if (word == "k" || word == "l") word = store::concat(tag, random() % 60);
    runWords(request);
    advance(1ms);
    disturb(step, store::concat(tag, random() % 60));
    if (step % 101 != 0) continue;

    const Words expected = sortedKeysStartingWith(tag);
    ASSERT_EQ(run(store::concat("CLUSTER COUNTKEYSINSLOT ", slot)), Integer(std::ssize(expected))) << step;
    ASSERT_EQ(sortedKeysIn(slot), expected) << step;
    if (step % 2 == 0) advance(1min);
    finishChores();
  }
}

TEST_F(KeysOfASlot, AreCountedInDataThatIsSetAsideAndPutBack) {
  fill("{b}", 2);
  store::Database aside(database.environment(), 0);
  aside.swapKeys(database);
  fill("{b}", 1);
  EXPECT_EQ(cluster.countKeys(slotOfB), 1U);
  aside.swapKeys(database);
  EXPECT_EQ(cluster.countKeys(slotOfB), 2U);
}

TEST_F(KeysOfASlot, AreListedForManySlotsByOneScanUntilUnused) {
  fill("key", 3000);
  std::size_t listed = 0;
  int scanSteps = 0;
  for (commands::HashSlot slot = 0; slot < commands::hashSlotCount; ++slot) {
    while (!cluster.keys().prepare(slot, 100)) ++scanSteps;
    listed += cluster.keys().list(slot, 100).size();
  }
  EXPECT_EQ(listed, 3000U);
  EXPECT_GT(scanSteps, 1);
  EXPECT_LT(scanSteps, 30);
  finishChores();
  EXPECT_TRUE(database.slotIndex()->hasLists());
  advance(std::chrono::milliseconds(commands::SlotKeys::listLifetime + 1));
  finishChores();
  EXPECT_FALSE(database.slotIndex()->hasLists());
}

TEST_F(KeysOfASlot, AreFoundInSlicesWhileOthersWriteToIt) {
  fill("key", 3000);
  fill("{b}", 3);
  sliceEvery(100);
  auto lister = connect();
  for (LocalClient* one : {&lister, &client}) one->leaveJobsAlone();
  lister.send("CLUSTER GETKEYSINSLOT 3300 100000");
  ASSERT_TRUE(lister.silent());
  EXPECT_EQ(run("RENAME {b}2 {b}new"), ok);
  while (runSlice()) {
  }
  EXPECT_EQ(lister.receive().sorted(), Bulks({"{b}0", "{b}1", "{b}new"}));
}

TEST_F(KeysOfASlot, ArePinnedWhileALongListOfThemIsWritten) {
  fill("{b}", 5000);
  sliceEvery(100);
  auto lister = connect();
  auto writer = connect();
  for (LocalClient* one : {&lister, &writer, &client}) one->leaveJobsAlone();
  lister.send("CLUSTER GETKEYSINSLOT 3300 100000");
  writer.send("DEL {b}7");
  EXPECT_EQ(run("SET c 1"), ok);
  EXPECT_TRUE(writer.silent());
  while (runSlice()) {
  }
  Words keys = lister.receive().sorted().texts();
  EXPECT_EQ(keys.size(), 5000U);
  EXPECT_EQ(std::ranges::adjacent_find(keys), keys.end());
  EXPECT_EQ(writer.receive(), Integer(1));
  EXPECT_EQ(connect().run("CLUSTER GETKEYSINSLOT 3300 2000").items.size(), 2000U);
}

TEST_F(KeysOfASlot, AreNotRemovedUnderAJobUnlessItComesBack) {
  fill("{b}", 2000);
  sliceEvery(100);
  auto lister = connect();
  lister.leaveJobsAlone();
  lister.send("CLUSTER GETKEYSINSLOT 3300 100000");
  setSlot(slotOfB, {other});
  cluster.removeKeys(slotOfB);
  finishChores();
  EXPECT_EQ(database.keyspace().size(), 2000U);
  setSlot(slotOfB, {me});
  EXPECT_EQ(database.keyspace().size(), 0U);
}

TEST_F(KeysOfASlot, AreRemovedInSlicesAsDelsOnceItIsLostButNotDuringAPause) {
  fill("{b}", 500);
  fill("{c}", 10);
  setSlot(slotOfB, {other});
  cluster.removeKeys(slotOfB);
  EXPECT_EQ(run("CLUSTER COUNTKEYSINSLOT 3300"), Integer(0));
  EXPECT_EQ(sortedKeysIn(slotOfB), Words());

  run("CLIENT PAUSE 10 WRITE");
  EXPECT_EQ(finishChores(), 0);
  advance(10ms);
  EXPECT_GT(finishChores(), 5);
  EXPECT_EQ(run("DBSIZE"), Integer(10));
  const std::vector<Words> effects = takeEffects();
  EXPECT_EQ(effects.size(), 500U);
  for (const Words& effect : effects) ASSERT_TRUE(effect[0] == "DEL" && effect[1].starts_with("{b}"));
}

TEST_F(KeysOfASlot, AreGoneIfItComesBackBeforeTheirRemovalIsOver) {
  for (const SlotTable::Slot back :
       {SlotTable::Slot{.owner = other, .importing = true}, SlotTable::Slot{me}}) {
    fill("{b}", 300);
    setSlot(slotOfB, {other});
    cluster.removeKeys(slotOfB);
    cluster.doChores([] { return true; });
    setSlot(slotOfB, back);
    EXPECT_EQ(run("DBSIZE"), Integer(0));
    expectErrors({{"ASKING; SET b new", none}});
    finishChores();
    EXPECT_EQ(sortedKeysIn(slotOfB), Words{"b"});
  }
}

TEST_F(KeysOfASlot, AreLeftToThePrimaryByANodeThatBecomesAReplica) {
  fill("{b}", 3);
  setSlot(slotOfB, {other});
  cluster.removeKeys(slotOfB);
  becomeReplica();
  finishChores();
  EXPECT_EQ(cluster.countKeys(slotOfB), 3U);
}

/// A replica cannot tell what its primary was removing from what it was importing, of which no other copy
/// exists.
TEST_F(KeysOfASlot, AreKeptByAPromotedReplicaThatDoesNotOwnIt) {
  const SlotTable asPrimary = table;
  becomeReplica();
  fill("{a}", 3);
  cluster.setSlotTable(asPrimary);
  finishChores();
  EXPECT_EQ(cluster.countKeys(slotOfA), 3U);
}

}  // namespace
}  // namespace dictum::test
