// Clients send long and short commands at once, between slices, expiry, compaction and snapshots. A *model*,
// an engine that slices nothing, explains each reply: it runs the writes in the order in which they were
// answered, and a read must get what the model gave at some instant between its request and its reply.

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <iterator>
#include <optional>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "store/compaction/compactor.hpp"
#include "store/rdb/loader.hpp"
#include "store/snapshot/snapshot.hpp"
#include "tests/commands/jobs/job_support.hpp"
#include "tests/support/memory_file.hpp"
#include "tests/support/moves_everything.hpp"

namespace dictum::test {
namespace {

// `?` is a digit that picks one of three keys, and `%` is a number below twelve.
constexpr std::string_view readPatterns[] = {"SMEMBERS s?",
                                             "SUNION s? s?",
                                             "SINTERCARD 2 s? s?",
                                             "SCARD s?",
                                             "ZRANGE z? 0 -1",
                                             "ZSCORE z? m%",
                                             "ZINTER 2 z? s?",
                                             "ZCARD z?",
                                             "LRANGE l? 0 -1",
                                             "LPOS l? m%",
                                             "HGETALL h?",
                                             "XRANGE x? - +",
                                             "SORT l? ALPHA",
                                             "SORT_RO s? BY w_* GET w_* ALPHA",
                                             "KEYS *",
                                             "EXISTS s? z? l?"};
constexpr std::string_view writePatterns[] = {"SADD s? {m}",
                                              "SADD s? n%",
                                              "SREM s? m% m%",
                                              "SUNIONSTORE s? s? s?",
                                              "SDIFFSTORE s? s? s?",
                                              "ZADD z? {# m}",
                                              "ZINCRBY z? % m%",
                                              "ZUNIONSTORE z? 2 z? s?",
                                              "ZRANGESTORE z? z? 1 %",
                                              "ZREMRANGEBYRANK z? 1 %",
                                              "ZPOPMIN z? %",
                                              "RPUSH l? {m}",
                                              "LREM l? 0 m%",
                                              "LPOP l? %",
                                              "LTRIM l? % 30",
                                              "SORT s? ALPHA STORE l?",
                                              "HSET h? {f v}",
                                              "HDEL h? f%",
                                              "XADD x? MAXLEN 9 1-* f %",
                                              "SET w_m% %",
                                              "COPY z? z? REPLACE",
                                              "RENAME h? h?",
                                              "PEXPIRE s? 1%",
                                              "PEXPIRE z? 1%",
                                              "PEXPIRE l? 1%",
                                              R"x(EVAL "return redis.call('SREM', 's?', 'm%')" 0)x",
                                              R"x(EVAL "return redis.call('ZREM', 'z?', 'm%')" 0)x"};

/// The order of these replies is that of a hash table.
Resp normalised(const Words& request, const Resp& reply) {
  const std::string& name = request.front();
  if (name == "HGETALL") return reply.sorted(2);
  return name == "SMEMBERS" || name == "SUNION" || name == "KEYS" ? reply.sorted() : reply;
}

class Interleaving : public testing::TestWithParam<int> {
 protected:
  struct Actor {
    explicit Actor(commands::Engine& engine) : client(engine) { client.leaveJobsAlone(); }

    LocalClient client;
    std::string line;
    Words request;
    bool reads = false;
    /// What the model has replied to its read since that was sent.
    std::vector<Resp> possible;
  };

  Interleaving() {
    useLargeForms(real);
    useLargeForms(model);
    real.sliceEvery(1 + GetParam() % 3);
    model.sliceEvery(0);
    // The model loses a key only when the real engine announces that.
    model.engine().store().environment().hold(store::Hold::Pause, true);
    real.engine().pubSub().setKeyspaceEvents(commands::parseKeyspaceEvents("Ex").value());
    expiries.leaveJobsAlone();
    expiries.run("SUBSCRIBE __keyevent@0__:expired");
    for (int count = 0; count < 5; ++count) actors.emplace_back(real.engine());
  }

  void step() {
    const auto choice = random() % 100;
    if (choice < 35)
      act(actors[random() % actors.size()]);
    else if (choice < 85)
      real.runSlice();
    else if (choice < 88)
      passTime();
    else if (choice < 90)
      real.engine().store().database(0).expireDue(1000);
    else if (choice < 94)
      compactor.step();
    else
      advanceSnapshot();
    explainAll();
  }

  void act(Actor& actor) {
    if (!actor.request.empty()) {
      actor.client.silent();
      return;
    }
    actor.reads = random() % 2 == 0;
    std::string_view pattern = actor.reads ? readPatterns[random() % std::size(readPatterns)]
                                           : writePatterns[random() % std::size(writePatterns)];
    if (!actor.reads && random() % 150 == 0) pattern = "FLUSHDB";
    actor.line.clear();
    for (const char letter : pattern) {
      const bool isBlank = letter == '?' || letter == '%';
      actor.line += isBlank ? std::to_string(random() % (letter == '?' ? 3 : 12)) : std::string(1, letter);
    }
    actor.request = wordsOf(expandLine(actor.line));
    actor.possible.clear();
    noteWhatReadsMaySee();
    actor.client.sendWords(actor.request);
  }

  void passTime() {
    const std::chrono::milliseconds time(1 + random() % 8);
    real.advance(time);
    model.advance(time);
    elapsed += time;
    noteWhatReadsMaySee();
  }

  void noteWhatReadsMaySee() {
    for (Actor& actor : actors)
      if (actor.reads && !actor.request.empty())
        actor.possible.push_back(normalised(actor.request, modelClient.runWords(actor.request)));
  }

  /// As a replica would run it: no key counts as expired.
  Resp writeToModel(const Words& request) {
    bool& replaying = model.engine().store().environment().replaying;
    replaying = true;
    Resp reply = modelClient.runWords(request);
    replaying = false;
    noteWhatReadsMaySee();
    return reply;
  }

  void explainAll() {
    while (!expiries.silent()) {
      const std::string key = expiries.receive()[2].text;
      ASSERT_EQ(modelClient.runWords({"EXISTS", key}), Integer(0)) << key << " has gone before its time";
      writeToModel({"DEL", key});
    }
    for (Actor& actor : actors) {
      if (actor.client.client().output.empty()) continue;
      const Words request = std::exchange(actor.request, {});
      const Resp reply = normalised(request, actor.client.receive());
      if (actor.reads)
        ASSERT_NE(std::ranges::find(actor.possible, reply), actor.possible.end())
            << actor.line << ": " << reply;
      else
        ASSERT_EQ(reply, writeToModel(request)) << actor.line;
    }
  }

  void advanceSnapshot() {
    if (!snapshot) {
      snapshotTime = elapsed;
      expectedInSnapshot = contentsOf(model);
      snapshot.emplace(real.engine().store(), file.emplace(), store::SnapshotPreamble{});
      return;
    }
    snapshot->step();
    if (snapshot->takeRetrySignal()) real.engine().clients().resumePostponed();
    if (!snapshot->done()) return;
    snapshot.reset();
    LocalEngine loaded(3);
    loaded.advance(snapshotTime);
    store::rdb::Loader loader(*file, loaded.engine().store(), {.dropsExpired = false});
    ASSERT_EQ(loader.step(SIZE_MAX), store::rdb::Progress::Done);
    ASSERT_EQ(contentsOf(loaded), expectedInSnapshot);
    ++snapshotsCompared;
  }

  /// Lets every request end, and every key with a deadline expire.
  void settle() {
    const auto waits = [](const Actor& actor) { return !actor.request.empty(); };
    for (bool more = true; more && !HasFailure();) {
      more = real.runSlice() || snapshot || std::ranges::any_of(actors, waits);
      explainAll();
      if (snapshot) advanceSnapshot();
      for (Actor& actor : actors) {
        actor.client.silent();
        explainAll();
      }
    }
    real.advance(std::chrono::seconds(1));
    model.advance(std::chrono::seconds(1));
    real.engine().store().database(0).expireDue(SIZE_MAX);
  }

  std::mt19937 random{static_cast<unsigned>(GetParam())};
  LocalEngine real{1};
  LocalEngine model{2};
  LocalClient modelClient = model.connect();
  LocalClient expiries = real.connect();
  std::deque<Actor> actors;
  std::chrono::milliseconds elapsed{0};
  MovesEverything relocator;
  store::Compactor compactor{real.engine().store(), relocator};
  std::optional<MemoryFile> file;
  std::optional<store::Snapshot> snapshot;
  std::chrono::milliseconds snapshotTime{0};
  Resp expectedInSnapshot = null;
  int snapshotsCompared = 0;
};

TEST_P(Interleaving, ASerialOrderExplainsEveryReplyAndTheEffectsGiveTheSameData) {
  for (int done = 0; done < 6000 && !HasFailure(); ++done) step();
  settle();
  const Resp contents = contentsOf(real);
  EXPECT_EQ(contents, contentsOf(model));
  EXPECT_EQ(contents, contentsAfterReplay(real.takeEffects()));
  EXPECT_GT(real.engine().dispatcher().jobs().counters().started, 50);
  EXPECT_GT(snapshotsCompared, 10);
}

INSTANTIATE_TEST_SUITE_P(Seeds, Interleaving, testing::Range(1, 7));

}  // namespace
}  // namespace dictum::test
