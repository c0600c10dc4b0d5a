// Random ACL rules, and what they allow, against Redis 8.8; and rules about databases against Valkey 9.1.

#include <gtest/gtest.h>

#include <cstdint>
#include <cstdlib>
#include <random>
#include <string>
#include <string_view>

#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

/// The parts of `text` between separators.
Words aclChoices(std::string_view text, char separator) {
  Words parts(1);
  for (const char letter : text) {
    if (letter == separator)
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  return parts;
}

constexpr std::string_view loginRules =
    "on off ON nopass resetpass >a >b >c <a > reset clearselectors sanitize-payload skip-sanitize-payload "
    "#ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb "
    "!ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb";
// Where `%R~*` and `%W~*` meet beside other patterns, Redis lists rules that it cannot read back.
constexpr std::string_view rightsRules =
    "~a ~a* ~b? ~[ab]1 ~ %R~a %W~a %R~b* %w~b* %RW~c %wr~a1 %R~* ~a ~b ~* allkeys resetkeys resetkeys "
    "&a &a* &b? & &* allchannels resetchannels resetchannels allcommands nocommands +@all +@all +@all -@all "
    "+@read -@read +@write -@WRITE +@fast -@fast +@slow -@slow +@string -@list +@keyspace -@dangerous "
    "+@admin "
    "+@pubsub -@connection +@connection +@scripting -@blocking +@array +@sortedset +@stream "
    "+get -get +GET +set -set +mget +sort +publish +select -select +select|0 +select|1 +get|A +client "
    "-client "
    "+client|id -client|id +client|list +config|get -config +config -config|set +object|encoding +command "
    "-command|count +acl|load -acl";
constexpr std::string_view badRules =
    "x + - +@ +@x +x +x|y +get| -get|a +client|x +client|id|x +get|a|b % %~a %X~a %RR~a #a !a <x ( ) (on) "
    "+get)";
constexpr std::string_view requestsToTry =
    "GET a,GET b1,SET a v,SET b1 v GET,STRLEN a,TYPE c,MGET a b c,MSET a 1 b1 2,DEL a1 b,RENAME a b1,COPY b1 "
    "a,"
    "LPUSH a 1,LPOP b1,BLPOP a c 0,LMOVE a b1 LEFT LEFT,ZUNIONSTORE a 2 b1 c,XREAD STREAMS a b1 0 0,"
    "BITFIELD a GET u8 0,BITFIELD a SET u8 0 1,SORT a STORE b1,EVAL s 1 a,EVAL_RO s 2 b1 a,EVAL s 0,WATCH b1,"
    "OBJECT ENCODING a,PUBLISH a m,SPUBLISH b1 m,SUBSCRIBE a a1,SSUBSCRIBE b1 a,PSUBSCRIBE a*,PSUBSCRIBE a?,"
    "UNSUBSCRIBE x,SUNSUBSCRIBE x,SELECT 0,SELECT 2,CLIENT ID,CLIENT LIST,CLIENT HELP,CONFIG GET x,"
    "CONFIG SET x y,COMMAND,COMMAND COUNT,PING,AUTH x,FLUSHALL,KEYS *,ACL LOAD,ACL WHOAMI,MULTI,INFO,GET,NO";

class AclPair {
 public:
  explicit AclPair(Server::Kind kind) : peerServer_({}, kind) {}

  /// Sends a request to both, on the first or second connection, and expects the same reply.
  Resp expectSame(const Words& request, bool second = false) {
    Resp ours = (second ? dictumGuest_ : dictum_).runWords(request);
    EXPECT_EQ(ours, (second ? peerGuest_ : peer_).runWords(request)) << testing::PrintToString(request);
    return ours;
  }
  Resp expectSameLine(const std::string& line, bool second = false) {
    return expectSame(wordsOf(line), second);
  }

  SocketClient& dictum() noexcept { return dictum_; }
  SocketClient& peer() noexcept { return peer_; }

 private:
  Server peerServer_;
  Server dictumServer_;
  SocketClient peer_ = peerServer_.connect();
  SocketClient dictum_ = dictumServer_.connect();
  SocketClient peerGuest_ = peerServer_.connect();
  SocketClient dictumGuest_ = dictumServer_.connect();
};

class RandomRules {
 public:
  const std::string& oneOf(const Words& choices) { return choices[random_() % choices.size()]; }

  Words setUser() {
    Words request{"ACL", "SETUSER", "u"};
    for (auto left = random_() % 7; left > 0; --left) {
      const auto kind = random_() % 40;
      if (kind < 3)
        addSelector(request);
      else
        request.push_back(oneOf(kind < 10 ? login_ : rights_));
    }
    if (random_() % 8 == 0) request.push_back(oneOf(bad_));
    return request;
  }

 private:
  static std::uint64_t seed() {
    const char* const chosen = std::getenv("DICTUM_SEED");
    return chosen == nullptr ? 1 : std::stoull(chosen);
  }

  void addSelector(Words& request) {
    const bool oneWord = random_() % 2 == 0;
    request.push_back('(' + oneOf(rights_));
    for (auto left = random_() % 5; left > 0; --left) {
      if (oneWord)
        request.back() += ' ' + oneOf(rights_);
      else
        request.push_back(oneOf(rights_));
    }
    request.back() += ')';
  }

  std::mt19937_64 random_{seed()};
  Words login_ = aclChoices(loginRules, ' ');
  Words rights_ = aclChoices(rightsRules, ' ');
  Words bad_ = aclChoices(badRules, ' ');
};

TEST(AclAgainstPeers, RandomRulesReadAndActAlike) {
  AclPair pair(Server::Kind::Redis);
  RandomRules rules;
  const Words requests = aclChoices(requestsToTry, ',');
  int allowed = 0;
  for (int round = 0; round < 300 && !HasFailure(); ++round) {
    if (round % 20 == 0) pair.expectSameLine("ACL DELUSER u");
    if (round == 100) pair.expectSameLine("CONFIG SET acl-pubsub-default allchannels");
    if (round == 140) pair.expectSameLine("CONFIG SET acl-pubsub-default resetchannels");
    if (round == 150)
      for (SocketClient* client : {&pair.dictum(), &pair.peer()}) client->run("HELLO 3");
    pair.expectSame(rules.setUser());
    pair.expectSameLine("ACL GETUSER u");
    SCOPED_TRACE(pair.expectSameLine("ACL LIST").items.back().text);
    pair.expectSameLine("AUTH u a", true);
    for (int tries = 0; tries < 8; ++tries)
      allowed += static_cast<int>(pair.expectSameLine("ACL DRYRUN u " + rules.oneOf(requests)) == ok);
    pair.expectSameLine("RESET", true);
  }
  EXPECT_GT(allowed, 200);
}

TEST(AclAgainstPeers, SubcommandsAnswerAlike) {
  AclPair pair(Server::Kind::Redis);
  for (const std::string& line : aclChoices(
           "CAT,CAT x,CAT all,CAT a b,USERS,WHOAMI,GETUSER x,GETUSER default,DELUSER default,DELUSER "
           "x,SETUSER 'a b',"
           "SETUSER '' '',USERS,LIST,GENPASS 0,GENPASS 4097,GENPASS x,GENPASS 1 2,LOG,LOG x,LOG -1,LOG 1 2,"
           "LOG RESET,LOAD,SAVE,DRYRUN x GET a,DRYRUN default CLIENT x,DRYRUN default CLIENT,NOTHING",
           ','))
    pair.expectSameLine("ACL " + line);
  for (const std::string line : {"ACL CAT hyperloglog", "ACL CAT Transaction", "ACL CAT blocking"})
    EXPECT_EQ(pair.dictum().run(line).sorted(), pair.peer().run(line).sorted()) << line;
}

TEST(AclAgainstPeers, DenialsAreAnsweredLoggedAndCountedAlike) {
  AclPair pair(Server::Kind::Redis);
  pair.expectSameLine("ACL SETUSER u on >pw ~a* &c* +@all -incr");
  for (const std::string& line : aclChoices(
           "AUTH u pw;auth u x;HELLO 2 AUTH nobody x;INCR a;GET b;GET b;PUBLISH x m;SORT a GET #;SORT a BY "
           "a*;"
           "EVAL \"return redis.call('incr','a')\" 0;EVAL \"return redis.pcall('get','b')\" 0;"
           "EVAL \"return redis.acl_check_cmd('get')\" 0;MULTI;GET z;EXEC;GET b;MULTI;GET a;PUBLISH c m",
           ';'))
    pair.expectSameLine(line, true);
  pair.expectSameLine("ACL SETUSER u -get resetchannels");
  pair.expectSameLine("EXEC", true);

  const Resp ours = pair.dictum().run("ACL LOG 20");
  const Resp theirs = pair.peer().run("ACL LOG 20");
  ASSERT_EQ(ours.items.size(), theirs.items.size());
  for (std::size_t at = 0; at < ours.items.size(); ++at)
    for (const char* field : {"count", "reason", "context", "object", "username", "entry-id"})
      EXPECT_EQ(ours[at].field(field), theirs[at].field(field)) << at;

  const auto counters = [](SocketClient& client) {
    const std::string stats = client.run("INFO stats").text;
    const std::size_t start = stats.find("acl_access_denied_auth");
    return stats.substr(start, stats.find("acl_access_denied_tls_cert") - start);
  };
  EXPECT_EQ(counters(pair.dictum()), counters(pair.peer()));
  pair.expectSameLine("CONFIG RESETSTAT");
  EXPECT_EQ(counters(pair.dictum()), counters(pair.peer()));
}

TEST(AclAgainstPeers, DatabaseRulesActAsInValkey) {
  AclPair pair(Server::Kind::Valkey);
  const Words requests = aclChoices(
      "GET a,GET b,PING,DBSIZE,PUBLISH a m,SPUBLISH a m,EVAL s 0,WATCH a,SELECT 0,SELECT 2,SELECT 99,SELECT "
      "x,"
      "SWAPDB 1 2,SWAPDB 2 0,FLUSHDB,FLUSHALL,INFO",
      ',');
  for (const std::string& rules : aclChoices("db=1,2;DB=0;db=0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15;resetdbs;"
                                             "db=1 alldbs;db=1 (+get ~b db=0);db=2 -get;"
                                             "db=;db=a;db=1,;db=-1;db=99999999999;db=01",
                                             ';')) {
    SCOPED_TRACE(rules);
    if (pair.expectSameLine("ACL SETUSER u reset +@all ~a &* " + rules) != ok) continue;
    for (const std::string database : {"0", "1"}) {
      pair.expectSameLine("SELECT " + database);
      for (const std::string& request : requests) pair.expectSameLine("ACL DRYRUN u " + request);
    }
  }
}

}  // namespace
}  // namespace dictum::test
