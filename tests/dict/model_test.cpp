#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <random>
#include <unordered_map>
#include <unordered_set>

#include "dict/dict.hpp"
#include "tests/dict/test_dict.hpp"

namespace dictum::test {
namespace {

/// Does the same random things to a dict and to a `std::unordered_map`, with a scan running all the while.
template <class Matcher>
class ModelRun {
 public:
  ModelRun(HashFunction hash, std::uint64_t keys, std::uint64_t seed)
      : dict_(hash), keys_(keys), random_(seed) {}

  /// From now on the memory runs out for a while, again and again.
  void starve() { starved_ = true; }
  std::size_t refusals() const { return dict_.ledger.refused; }

  /// Fills and drains the dict in turn.
  void run() {
    for (const unsigned addPercent : {90, 0, 70, 30, 100, 2}) {
      for (std::uint64_t i = 0; i < 3 * keys_ && !testing::Test::HasFailure(); ++i) {
        change(addPercent);
        lookUp();
        if (below(4) == 0) scanOn();
        if (below(keys_ / 4) == 0) disturb();
      }
      compareAll();
    }
  }

 private:
  std::uint64_t below(std::uint64_t end) { return random_() % end; }

  void change(unsigned addPercent) {
    if (below(100) < addPercent)
      add(below(keys_));
    else
      remove(nextToRemove_++ % keys_);
    ASSERT_EQ(dict_.size(), model_.size());
    ASSERT_EQ(dict_.liveItems, model_.size());
  }

  void add(std::uint64_t key) {
    const bool present = model_.contains(key);
    const bool replacing = below(2) == 0;
    Item* item = dict_.make(key, random_());
    const Insertion outcome = replacing ? dict_.replace(item) : insertSomehow(item, present);
    if (outcome == Insertion::Added || outcome == Insertion::Replaced)
      model_[key] = item->value;
    else
      dict_.release(item);

    if (present)
      ASSERT_EQ(outcome, replacing ? Insertion::Replaced : Insertion::Exists);
    else
      ASSERT_TRUE(outcome == Insertion::Added || (starved_ && outcome == Insertion::NoMemory));
  }

  Insertion insertSomehow(Item* item, bool present) {
    return present || below(2) == 0 ? dict_.insert(item) : dict_.insertNew(item, dict_.hashOf(item->key));
  }

  void remove(std::uint64_t key) {
    owedByScan_.erase(key);
    const bool present = model_.erase(key) == 1;
    if (below(2) == 0) {
      ASSERT_EQ(dict_.erase(key), present);
      return;
    }
    Item* item = dict_.peek(key);
    ASSERT_EQ(dict_.unlink(item, dict_.hashOf(key)), present);
    if (item) dict_.release(item);
  }

  void lookUp() {
    const std::uint64_t key = below(keys_);
    const Item* item = below(8) == 0 ? dict_.findOrPrepare(key).entry() : dict_.peek(key);
    ASSERT_EQ(item != nullptr, model_.contains(key)) << key;
    if (!item) return;
    ASSERT_EQ(item->value, model_.at(key));
  }

  void scanOn() {
    if (cursor_ == 0)
      for (const auto& [key, value] : model_) owedByScan_.insert(key);
    cursor_ = dict_.scan(cursor_, [&](const Item& item) {
      EXPECT_TRUE(model_.contains(item.key));
      owedByScan_.erase(item.key);
    });
    ASSERT_TRUE(cursor_ != 0 || owedByScan_.empty()) << "a scan missed " << *owedByScan_.begin();
  }

  void disturb() {
    switch (below(8)) {
      case 0: dict_.shrinkToFit(); break;
      case 1: EXPECT_TRUE(dict_.reserve(below(8 * keys_)) || starved_); break;
      case 2: dict_.allowGrowth(below(2) == 0); break;
      case 3: dict_.rehash(below(50)); break;
      case 4: changeWhileIterating(); break;
      case 5: drawOne(); break;
      default: compareAll();
    }
    if (starved_) dict_.ledger.refuse(below(4), below(40));
  }

  void drawOne() {
    const Item* item = dict_.randomEntry(random_);
    EXPECT_TRUE(item ? model_.contains(item->key) : model_.empty());
  }

  void changeWhileIterating() {
    for (const Item& item : dict_.safeEntries()) {
      if (below(3) == 0) remove(item.key);
      if (below(4) == 0) add(below(keys_));
    }
  }

  void compareAll() {
    std::unordered_map<std::uint64_t, std::uint64_t> seen;
    for (const Item& item : dict_.entries()) ASSERT_TRUE(seen.emplace(item.key, item.value).second);
    ASSERT_TRUE(seen == model_);
    const DictStatistics statistics = dict_.statistics();
    ASSERT_EQ(statistics.table.entries + statistics.target.entries, model_.size());
    ASSERT_EQ(dict_.tableBytes(), dict_.ledger.bytes());
  }

  BasicTestDict<Matcher> dict_;
  std::unordered_map<std::uint64_t, std::uint64_t> model_;
  std::unordered_set<std::uint64_t> owedByScan_;
  Cursor cursor_ = 0;
  std::uint64_t keys_;
  std::uint64_t nextToRemove_ = 0;
  bool starved_ = false;
  std::mt19937_64 random_;
};

template <class Matcher>
class DictModel : public testing::Test {
 protected:
  static void runSeeds(HashFunction hash, std::uint64_t keys, std::uint64_t seeds) {
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
      SCOPED_TRACE(seed);
      ModelRun<Matcher>(hash, keys, seed).run();
    }
  }
};

using Matchers = testing::Types<VectorMatcher, PortableMatcher>;
TYPED_TEST_SUITE(DictModel, Matchers);

TYPED_TEST(DictModel, AgreesOnTinyTables) { this->runSeeds(evenHash, 40, 60); }
TYPED_TEST(DictModel, AgreesOnLargerTables) { this->runSeeds(evenHash, 5000, 1); }
TYPED_TEST(DictModel, AgreesWhenAllKeysShareFiveHashes) { this->runSeeds(clumpedHash, 400, 5); }
TYPED_TEST(DictModel, AgreesWhenAllKeysLieAtOneEnd) { this->runSeeds(lopsidedHash, 2500, 1); }
TYPED_TEST(DictModel, AgreesWhenKeysCrowdIntoNarrowRanges) { this->runSeeds(crowdedHash, 2500, 2); }

TYPED_TEST(DictModel, AgreesWhileMemoryComesAndGoes) {
  for (const HashFunction hash : {evenHash, clumpedHash, lopsidedHash, crowdedHash}) {
    for (std::uint64_t seed = 0; seed < 4; ++seed) {
      ModelRun<TypeParam> model(hash, 300, seed);
      model.starve();
      model.run();
      EXPECT_GT(model.refusals(), 0U);
    }
  }
}

}  // namespace
}  // namespace dictum::test
