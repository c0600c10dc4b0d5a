// Clients keep caches while requests of every family run, and each cached reply must stay the server's.

#include <gtest/gtest.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/engine.hpp"
#include "commands/tracking/tracking.hpp"
#include "store/types/hash/field_expiry.hpp"
#include "tests/differential/harness/generator.hpp"
#include "tests/differential/soak/families.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

namespace {

/// A consumer that asks and gets nothing has been seen, which is no more a change than a key's last access
/// is.
Resp withoutSeenTimes(Resp reply) {
  for (std::size_t at = 0; at < reply.items.size(); ++at) {
    const bool isSeenTime = at > 0 && reply[at - 1] == Bulk("seen-time");
    reply.items[at] = withoutSeenTimes(isSeenTime ? null : reply[at]);
  }
  return reply;
}

/// A client that caches all that there is to know of a key, until it is told to drop it.
class ModelCache {
 public:
  /// A database and a key.
  using Place = std::pair<int, std::string>;

  ModelCache(commands::Engine& engine, const std::string& options) : client_(engine) {
    client_.run("HELLO 3");
    EXPECT_EQ(client_.run("CLIENT TRACKING on " + options), ok);
  }

  Resp read(const Place& place) {
    run({"SELECT", std::to_string(place.first)});
    return Array{readValue(place.second), run({"PEXPIRETIME", place.second})};
  }

  void fetch(const Place& place) {
    if (!entries_.contains(place)) entries_.emplace(place, read(place));
  }

  void takeMessages() {
    while (!client_.silent()) drop(client_.receive());
  }

  const std::map<Place, Resp>& entries() const noexcept { return entries_; }

 private:
  Resp run(const Words& request) {
    takeMessages();
    return client_.runWords(request);
  }

  /// The order in a hash or a set changes with a rehash, so their payloads cannot be compared.
  Resp readValue(const std::string& key) {
    const std::string type = run({"TYPE", key}).text;
    if (type == "set") return run({"SMEMBERS", key}).sorted();
    if (type == "stream") return withoutSeenTimes(run({"XINFO", "STREAM", key, "FULL", "COUNT", "0"}));
    if (type != "hash") return run({"DUMP", key});
    Resp pairs = run({"HGETALL", key}).sorted(2);
    if (pairs.items.empty()) return pairs;
    Words deadlines = {"HPEXPIRETIME", key, "FIELDS", std::to_string(pairs.items.size() / 2)};
    for (std::size_t at = 0; at < pairs.items.size(); at += 2) deadlines.push_back(pairs[at].text);
    return Array{pairs, run(deadlines)};
  }

  void drop(const Resp& message) {
    ASSERT_EQ(message[0], Bulk("invalidate"));
    if (message[1].isNull()) entries_.clear();
    for (const Resp& key : message[1].items)
      std::erase_if(entries_, [&](const auto& entry) { return entry.first.second == key.text; });
  }

  LocalClient client_;
  std::map<Place, Resp> entries_;
};

class CacheModel : public testing::Test, public LocalEngine {
 protected:
  CacheModel() {
    engine().tracking().followKeyLimit(keyLimit_);
    for (const char* options : {"", "NOLOOP", "BCAST"}) caches_.emplace_back(engine(), options);
    // It is never told anything, as it never says CLIENT CACHING.
    oracle_.emplace(engine(), "OPTIN");
  }

  void play(const Scenario& family, int steps) {
    Generator generator(family, 0);
    LocalClient writer = connect();
    writer.run("FLUSHALL");
    for (const std::string& pattern : family.setup) send(writer, generator.expand(pattern));
    for (int step = 0; step < steps && !HasFailure(); ++step) {
      const Words request = generator.next();
      cacheKeysOf(request, generator);
      send(writer, request);
      checkCaches(request);
      if (generator.below(4) == 0) disturb(generator);
    }
  }

  std::size_t checks = 0;

 private:
  void send(LocalClient& writer, const Words& request) {
    writer.sendWords(request);
    while (!writer.silent()) writer.receive();
    takeEffects();
  }

  void cacheKeysOf(const Words& request, Generator& generator) {
    const std::vector<std::string_view> words(request.begin(), request.end());
    const commands::Registered* command = engine().table().resolve(words);
    if (!command || !command->arity.admits(words.size())) return;
    command->keys.forEach(words, [&](std::size_t position) {
      lastKey_ = request[position];
      caches_[generator.below(caches_.size())].fetch({generator.below(5) == 0 ? 1 : 0, lastKey_});
    });
  }

  /// Changes keys in the ways that no family's requests do, or that they seldom do.
  void disturb(Generator& generator) {
    store::Environment& environment = engine().store().environment();
    store::Database& database = engine().store().database(0);
    const std::size_t draw = generator.below(40);
    if (draw < 2) {
      send(admin_, {"SWAPDB", "0", "1"});
      checkCaches({"SWAPDB"});
      for (ModelCache& cache : caches_) cache.fetch({0, lastKey_});
      send(admin_, {"SWAPDB", "1", "0"});
    } else if (draw < 4) {
      if (store::Entry* entry = database.keyspace().keys().find(lastKey_)) database.evict(entry);
    } else if (draw < 6) {
      keyLimit_ = keyLimit_ == 0 ? 2 : 0;
    } else if (draw < 16) {
      const Resp fields = admin_.runWords({"HKEYS", lastKey_});
      send(admin_, fields.items.empty() ? Words{"PEXPIRE", lastKey_, "3"}
                                        : Words{"HPEXPIRE", lastKey_, "3", "FIELDS", "1", fields[0].text});
      checkCaches({"PEXPIRE", lastKey_});
      for (ModelCache& cache : caches_) cache.fetch({0, lastKey_});
    } else if (draw < 22) {
      environment.hold(store::Hold::Pause, environment.removesKeys());
    }
    advance(std::chrono::milliseconds(generator.below(4)));
    runCron();
    checkCaches({"cron"});
  }

  void runCron() {
    for (int index = 0; index < engine().store().databaseCount(); ++index) {
      store::Database& database = engine().store().database(index);
      while (database.expireDue(100) || store::expireDueFields(database, 100)) continue;
    }
    engine().tracking().tick();
    while (engine().tracking().doBackgroundWork()) continue;
  }

  void checkCaches(const Words& cause) {
    engine().tracking().sendPending();
    for (ModelCache& cache : caches_) cache.takeMessages();
    // A read may remove an expired key, so all messages are taken before the first.
    std::map<ModelCache::Place, Resp> present;
    for (const ModelCache& cache : caches_)
      for (const auto& [place, cached] : cache.entries()) {
        if (!present.contains(place)) present.emplace(place, oracle_->read(place));
        ASSERT_EQ(cached, present.at(place)) << "key " << place.second << " is stale after " << Bulks(cause);
        ++checks;
      }
  }

  std::int64_t keyLimit_ = 0;
  std::string lastKey_;
  LocalClient admin_ = connect();
  std::deque<ModelCache> caches_;
  std::optional<ModelCache> oracle_;
};

TEST_F(CacheModel, NoCacheGoesStaleUnderAnyFamily) {
  for (const Scenario& family : SoakedFamily::scenarios()) play(family, 250);
  EXPECT_GT(checks, 5000U);
}

}  // namespace

}  // namespace dictum::test
