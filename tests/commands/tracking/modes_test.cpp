#include <string>

#include "tests/commands/tracking/tracking_test.hpp"

namespace dictum::test {

namespace {

using TrackingModes = TrackingTest;

TEST_F(TrackingModes, AReaderIsToldOnceOfAChange) {
  EXPECT_EQ(cache.run("CLIENT TRACKING on"), ok);
  cache.run("MGET a b");
  cache.run("GET a");
  run("MSET a 1 other 1");
  EXPECT_EQ(messages(), invalidations({"a"}));
  run("MSET a 2 b 2");
  EXPECT_EQ(messages(), invalidations({"b"}));
}

TEST_F(TrackingModes, OnlyReadOnlyCommandsAreTracked) {
  cache.run("CLIENT TRACKING on");
  cache.run("GETEX a");
  cache.run("WATCH b");
  cache.run("EVAL_RO 'return 1' 1 c");
  run("MSET a 1 b 1 c 1");
  EXPECT_EQ(messages(), none);
}

TEST_F(TrackingModes, AReadThatFailsIsTracked) {
  run("SET k text");
  cache.run("CLIENT TRACKING on");
  EXPECT_EQ(cache.run("HGET k f"), wrongType);
  run("DEL k");
  EXPECT_EQ(messages(), invalidations({"k"}));
}

TEST_F(TrackingModes, AnOwnChangeIsToldAfterTheWholeReply) {
  cache.run("CLIENT TRACKING on");
  for (const char* line : {"MULTI", "GET k", "SET k 1", "GET k"}) cache.run(line);
  EXPECT_EQ(cache.run("EXEC"), (Array{null, ok, Bulk("1")}));
  EXPECT_EQ(messages(), invalidations({"k"}));
  EXPECT_EQ(cache.run("EVAL \"redis.call('SET', 'k', 2) return {redis.call('GET', 'j'), 1}\" 0"),
            (Array{null, Integer(1)}));
  EXPECT_EQ(messages(), invalidations({"k"}));
  run("SET j 1");
  EXPECT_EQ(messages(), invalidations({"j"}));
}

TEST_F(TrackingModes, MessagesComeWhileRepliesAreOff) {
  cache.run("CLIENT TRACKING on");
  for (const char* line : {"CLIENT REPLY OFF", "GET k", "SET k 1"}) cache.send(line);
  EXPECT_EQ(messages(), invalidations({"k"}));
}

TEST_F(TrackingModes, ABlockedReadIsTrackedWhenItResumes) {
  cache.run("CLIENT TRACKING on OPTIN");
  cache.run("CLIENT CACHING yes");
  cache.send("XREAD BLOCK 0 STREAMS s $");
  run("XADD s 1 f v");
  EXPECT_EQ(cache.receive(), invalidate({"s"}));
  EXPECT_EQ(cache.receive().kind, '%');
  cache.run("GET k");
  run("SET k 1");
  run("XADD s 2 f v");
  EXPECT_EQ(messages(), invalidations({"s"}));
}

TEST_F(TrackingModes, CachingNoEndsWithAWaitThatTimesOut) {
  cache.run("CLIENT TRACKING on OPTOUT");
  cache.run("CLIENT CACHING no");
  cache.send("XREAD BLOCK 5 STREAMS s $");
  advance(10ms);
  EXPECT_EQ(cache.receive(), null);
  cache.run("GET k");
  run("XADD s 1 f v");
  run("SET k 1");
  EXPECT_EQ(messages(), invalidations({"k"}));
}

TEST_F(TrackingModes, CachingYesCoversOneCommandScriptOrTransaction) {
  cache.run("CLIENT TRACKING on OPTIN");
  for (const char* line : {"CLIENT CACHING yes",
                           "CLIENT ID",
                           "GET a",
                           "GET x",  //
                           "CLIENT CACHING yes",
                           "MULTI",
                           "GET b",
                           "GET c",
                           "EXEC",
                           "GET x",  //
                           "MULTI",
                           "GET x",
                           "CLIENT CACHING yes",
                           "GET d",
                           "EXEC",
                           "GET x",  //
                           "CLIENT CACHING yes",
                           "EVAL \"redis.call('GET', 'e')\" 0",
                           "GET x",  //
                           "CLIENT CACHING yes",
                           "NOSUCHCOMMAND",
                           "GET x"})
    cache.run(line);
  run("MSET a 1 b 1 c 1 d 1 e 1 x 1");
  EXPECT_EQ(messages(), invalidations({"a", "b", "c", "d", "e"}));
}

TEST_F(TrackingModes, NoLoopLeavesOutOwnChangesButNotExpiryOrFlushes) {
  cache.run("CLIENT TRACKING on NOLOOP");
  cache.run("GET k");
  cache.run("SET k 1 PX 10");
  cache.run("GET k");
  EXPECT_EQ(messages(), none);
  advance(11ms);
  EXPECT_EQ(cache.run("EXISTS k"), Integer(0));
  EXPECT_EQ(messages(), invalidations({"k"}));
  EXPECT_EQ(cache.run("FLUSHALL"), ok);
  EXPECT_EQ(messages(), Messages{invalidateAll()});
}

TEST_F(TrackingModes, ABroadcastIsOneMessageForEachPrefixAndTurn) {
  cache.run("CLIENT TRACKING on BCAST PREFIX user: PREFIX a");
  run("MSET user:2 x user:1 x use x a x b x");
  run("DEL user:2");
  EXPECT_EQ(messages(), (Messages{invalidate({"a"}), invalidate({"user:1", "user:2"})}));
  cache.run("GET b");
  run("SET b y");
  EXPECT_EQ(messages(), none);
  EXPECT_EQ(tracking().keys().size(), 0U);
}

TEST_F(TrackingModes, ABroadcastWithNoLoopHasWhatAnybodyElseChanged) {
  cache.run("CLIENT TRACKING on BCAST NOLOOP");
  run("SET shared 1");
  cache.run("MSET shared 2 own 2");
  cache.run("EVAL \"redis.call('SET', 'scripted', 1)\" 0");
  EXPECT_EQ(messages(), Messages{invalidate({"scripted", "shared"})});
}

TEST_F(TrackingModes, ALongScriptsBroadcastLeavesInPieces) {
  cache.run("CLIENT TRACKING on BCAST");
  EXPECT_EQ(cache.run("EVAL \"for i = 1, 200 do redis.call('SET', string.rep('k', 999) .. i, 1) end\" 0"),
            null);
  const Messages pieces = messages();
  std::size_t keys = 0;
  for (const Resp& piece : pieces) keys += piece[1].items.size();
  EXPECT_EQ(keys, 200U);
  EXPECT_GT(pieces.size(), 2U);
}

TEST_F(TrackingModes, PrefixesOfOneClientMustNotOverlap) {
  EXPECT_EQ(cache.run("CLIENT TRACKING on BCAST PREFIX ab PREFIX c PREFIX a"),
            Error("ERR Prefix 'ab' overlaps with another provided prefix 'a'. Prefixes for a single client "
                  "must not overlap."));
  EXPECT_EQ(cache.run("CLIENT GETREDIR"), Integer(-1));
  cache.run("CLIENT TRACKING on BCAST PREFIX ab");
  EXPECT_EQ(cache.run("CLIENT TRACKING on BCAST PREFIX abc"),
            Error("ERR Prefix 'abc' overlaps with an existing prefix 'ab'. Prefixes for a single client must "
                  "not overlap."));
  EXPECT_EQ(run("CLIENT TRACKING on BCAST PREFIX abc"), ok);
  EXPECT_EQ(tracking().broadcasts().prefixCount(), 2U);
}

TEST_F(TrackingModes, Resp2GetsMessagesThroughASubscriber) {
  LocalClient subscriber = connect();
  EXPECT_EQ(run("CLIENT TRACKING on REDIRECT " + idOf(subscriber)), ok);
  run("MGET early k");
  run("SET early 1");
  subscriber.run("SUBSCRIBE __redis__:invalidate");
  run("SET k 1");
  run("FLUSHDB");
  EXPECT_EQ(messages(subscriber), (Messages{Array{Bulk("message"), Bulk("__redis__:invalidate"), Bulks{"k"}},
                                            Array{Bulk("message"), Bulk("__redis__:invalidate"), nil}}));
  EXPECT_EQ(messages(client), none);
}

TEST_F(TrackingModes, AClientLearnsThatItsRedirectTargetHasGone) {
  std::string id;
  {
    LocalClient target = connect();
    id = idOf(target);
    cache.run("CLIENT TRACKING on REDIRECT " + id);
  }
  cache.run("GET k");
  run("SET k 1");
  EXPECT_EQ(messages(), (Messages{Push{Bulk("tracking-redir-broken"), Integer(std::stoll(id))}}));
  EXPECT_EQ(cache.run("CLIENT TRACKINGINFO"),
            (Map{Bulk("flags"), Set{Bulk("on"), Bulk("broken_redirect")}, Bulk("redirect"),
                 Integer(std::stoll(id)), Bulk("prefixes"), emptyArray}));
  cache.run("CLIENT TRACKING on");
  EXPECT_EQ(cache.run("CLIENT TRACKINGINFO").field("flags"), Set{Bulk("on")});
}

TEST_F(TrackingModes, NoMessageEntersAReplicasStream) {
  LocalClient replica = connect();
  replica.run("HELLO 3");
  cache.run("CLIENT TRACKING on BCAST REDIRECT " + idOf(replica));
  replica.client().role = commands::Client::Role::Replica;
  run("SET k 1");
  EXPECT_EQ(messages(replica), none);
}

TEST_F(TrackingModes, ResetAndDisconnectionEndTracking) {
  {
    LocalClient listener = connect();
    listener.run("CLIENT TRACKING on BCAST PREFIX k");
    run("SET k 1");
  }
  cache.run("CLIENT TRACKING on");
  cache.run("GET k");
  EXPECT_EQ(tracking().clientCount(), 1U);
  EXPECT_EQ(tracking().broadcasts().prefixCount(), 0U);
  cache.run("RESET");
  run("SET k 2");
  EXPECT_EQ(messages(), none);
  EXPECT_EQ(tracking().clientCount(), 0U);
  EXPECT_EQ(tracking().keys().size(), 0U);
  EXPECT_FALSE(environment().reportsChanges);
}

}  // namespace

}  // namespace dictum::test
