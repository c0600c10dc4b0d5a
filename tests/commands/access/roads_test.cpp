// Every road by which a request gets to run is bound by its user's rules.

#include "commands/core/call.hpp"
#include "commands/engine.hpp"
#include "tests/commands/access/fixture.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

using commands::Client;

using AclRoads = AclTest;

TEST_F(AclRoads, AConnectionIsBoundFromItsNextRequestOn) {
  EXPECT_EQ(guest.run("GET app:1"), noCommand("get"));
  grant("+get +set +strlen ~app:* %R~seen %W~drop[0-9]");
  EXPECT_EQ(guest.run("SET app:1 v"), ok);
  EXPECT_EQ(guest.run("GET app"), noKey);
  EXPECT_EQ(guest.run("GET seen"), nil);
  EXPECT_EQ(guest.run("GET seen2"), noKey);
  EXPECT_EQ(guest.run("SET seen v"), noKey);
  EXPECT_EQ(guest.run("SET drop1 v"), ok);
  EXPECT_EQ(guest.run("SET drop1 v GET"), noKey);
  EXPECT_EQ(guest.run("STRLEN drop1"), Integer(1));
  grant("+@all ~* &*");
  EXPECT_TRUE(guest.client().ordinary());
  grant("-get");
  EXPECT_EQ(guest.run("GET app:1"), noCommand("get"));
}

TEST_F(AclRoads, OneSelectorMustAllowTheWholeRequest) {
  grant("(+mget ~a) (+mget ~b)");
  EXPECT_EQ(guest.run("MGET b b"), (Array{nil, nil}));
  EXPECT_EQ(guest.run("MGET a b"), noKey);
}

TEST_F(AclRoads, TheDefaultUserIsBoundEvenWithoutALogin) {
  run("ACL SETUSER default >pw");
  LocalClient early = connect();
  run("ACL SETUSER default nopass -get");
  const Error denied("NOPERM User default has no permissions to run the 'get' command");
  EXPECT_EQ(early.run("GET k"), denied);
  EXPECT_EQ(connect().run("GET k"), denied);
  EXPECT_EQ(guest.run("RESET"), Simple("RESET"));
  EXPECT_EQ(guest.run("GET k"), denied);
}

TEST_F(AclRoads, ADisabledUserKeepsItsClientsAndGetsNoNewOnes) {
  grant("off +ping");
  EXPECT_EQ(guest.run("PING"), Simple("PONG"));
  EXPECT_TRUE(connect().run("AUTH u pw").text.starts_with("WRONGPASS"));
  run("ACL SETUSER default off");
  EXPECT_EQ(connect().run("PING"), Error("NOAUTH Authentication required."));
  guest.run("RESET");
  EXPECT_EQ(guest.run("PING"), Error("NOAUTH Authentication required."));
}

TEST_F(AclRoads, ARequestThatIsDeniedAsItIsQueuedAbortsTheTransaction) {
  grant("+@all ~a");
  guest.run("MULTI");
  EXPECT_EQ(guest.run("SET a 1"), queued);
  EXPECT_EQ(guest.run("SET b 1"), noKey);
  EXPECT_TRUE(guest.run("EXEC").text.starts_with("EXECABORT"));
  EXPECT_EQ(run("DBSIZE"), Integer(0));
}

TEST_F(AclRoads, ExecAsksAgain) {
  grant("+@all ~* &*");
  for (const char* request : {"MULTI", "SET a 1", "SET b 1", "INCR a", "PUBLISH c m"}) guest.run(request);
  grant("resetkeys ~a -incr resetchannels");
  const Resp replies = guest.run("EXEC");
  EXPECT_EQ(replies[0], ok);
  EXPECT_TRUE(replies[1].text.ends_with("no permission to touch the specified keys"));
  EXPECT_TRUE(replies[2].text.ends_with("no permission to execute the command or subcommand"));
  EXPECT_TRUE(replies[3].text.ends_with("no permission to access one of the channels used as arguments"));
  EXPECT_EQ(run("MGET a b"), (Array{Bulk("1"), nil}));
}

TEST_F(AclRoads, ALoginInATransactionBindsTheRest) {
  for (const char* request : {"MULTI", "AUTH u pw", "SET a 1"}) run(request);
  EXPECT_TRUE(run("EXEC")[1].text.starts_with("NOPERM"));
}

TEST_F(AclRoads, ScriptsAndFunctionsRunAsTheirCaller) {
  runWords({"FUNCTION", "LOAD",
            "#!lua name=l\nredis.register_function('f', function() return redis.pcall('SET', 'b', 1) end)"});
  grant("+@all -incr ~a");
  const Error deniedKey("ERR ACL failure in script: No permissions to access a key");
  EXPECT_EQ(guest.run("FCALL f 0"), deniedKey);
  EXPECT_EQ(guest.run("EVAL \"return redis.pcall('GET', 'b')\" 0"), deniedKey);
  EXPECT_EQ(guest.run("EVAL \"return redis.pcall('INCR', 'a')\" 0"),
            Error("ERR ACL failure in script: User u has no permissions to run the 'incr' command"));
  EXPECT_EQ(guest.run("EVAL \"return redis.pcall('PUBLISH', 'c', 'm')\" 0"),
            Error("ERR ACL failure in script: No permissions to access a channel"));
  const std::string ask =
      "EVAL \"return {redis.acl_check_cmd('GET', 'a'), redis.acl_check_cmd('GET', 'b')}\" 0";
  EXPECT_EQ(guest.run(ask), (Array{Integer(1), nil}));
  EXPECT_EQ(run(ask), (Array{Integer(1), Integer(1)}));
  EXPECT_EQ(run("FCALL f 0"), ok);
}

TEST_F(AclRoads, SortReadsOtherKeysOnlyForWhoMayReadAll) {
  run("RPUSH list 1");
  run("SET secret1 s");
  grant("+@all ~list ~secret* (+get ~*)");
  const Error noGet("ERR GET option of SORT denied due to insufficient ACL permissions.");
  EXPECT_EQ(guest.run("SORT list BY nosort"), Bulks({"1"}));
  EXPECT_EQ(guest.run("SORT list BY secret*"),
            Error("ERR BY option of SORT denied due to insufficient ACL permissions."));
  EXPECT_EQ(guest.run("SORT_RO list GET secret*"), noGet);
  EXPECT_EQ(guest.run("EVAL \"return redis.pcall('SORT', 'list', 'GET', 'secret*')\" 0"), noGet);
  grant("%R~*");
  EXPECT_EQ(guest.run("SORT list GET secret*"), Bulks({"s"}));
}

TEST_F(AclRoads, ABlockedRequestIsAskedAgainWhenItResumes) {
  grant("+@all ~q");
  guest.sendWords({"BLPOP", "q", "0"});
  grant("resetkeys");
  run("RPUSH q job");
  EXPECT_EQ(guest.receive(), noKey);
  EXPECT_EQ(run("LLEN q"), Integer(1));
}

TEST_F(AclRoads, APostponedRequestIsAskedAgainWhenThePauseEnds) {
  grant("+@all ~k");
  run("CLIENT PAUSE 1000 WRITE");
  guest.sendWords({"SET", "k", "v"});
  grant("resetkeys");
  run("CLIENT UNPAUSE");
  EXPECT_EQ(guest.receive(), noKey);
}

TEST_F(AclRoads, ASubscriberThatLosesAChannelIsClosed) {
  for (const std::string request : {"SUBSCRIBE news", "SSUBSCRIBE news", "PSUBSCRIBE n*"}) {
    grant("+@all resetchannels &n*");
    LocalClient subscriber = connect();
    subscriber.run("AUTH u pw");
    EXPECT_EQ(subscriber.run("PSUBSCRIBE ne*"), noChannel);
    EXPECT_EQ(subscriber.run(request)[2], Integer(1));
    grant("resetchannels (&n*)");
    EXPECT_EQ(subscriber.client().state, Client::State::Running) << request;
    grant("clearselectors &sports");
    EXPECT_EQ(subscriber.client().state, Client::State::Killed) << request;
  }
  EXPECT_EQ(guest.client().state, Client::State::Running);
  EXPECT_EQ(run("PUBLISH news m"), Integer(0));
}

TEST_F(AclRoads, RemovingAUserClosesItsBlockedAndPostponedClients) {
  grant("+@all ~*");
  LocalClient postponed = connect();
  postponed.run("AUTH u pw");
  guest.sendWords({"BLPOP", "q", "0"});
  run("CLIENT PAUSE 1000 WRITE");
  postponed.sendWords({"SET", "k", "v"});
  EXPECT_EQ(run("ACL DELUSER u nobody u"), Integer(1));
  run("CLIENT UNPAUSE");
  run("RPUSH q job");
  EXPECT_TRUE(guest.silent() && postponed.silent());
  EXPECT_EQ(guest.client().state, Client::State::Killed);
  EXPECT_EQ(postponed.client().state, Client::State::Killed);
  EXPECT_EQ(run("EXISTS q k"), Integer(1));
}

TEST_F(AclRoads, AClientThatRemovesItsOwnUserGetsItsReplyAndNothingMore) {
  grant("+@all ~* &*");
  for (const char* request : {"MULTI", "ACL DELUSER u", "ACL SETUSER u +@all ~*", "SET k v"})
    guest.run(request);
  const Resp replies = guest.run("EXEC");
  EXPECT_EQ(replies[0], Integer(1));
  EXPECT_TRUE(replies[1].isError() && replies[2].isError());
  EXPECT_EQ(guest.client().state, Client::State::Closing);
  EXPECT_EQ(run("ACL USERS"), Bulks({"default"}));
}

TEST_F(AclRoads, DatabasesBindEveryWayIntoOne) {
  grant("+@all ~* db=1,2");
  EXPECT_EQ(guest.run("PING"), Simple("PONG"));
  for (const char* request : {"GET k", "KEYS *", "WATCH k", "EVAL return 0", "MOVE k 1", "COPY k c DB 1"})
    EXPECT_EQ(guest.run(request), noDatabase) << request;
  for (const char* request : {"MULTI", "SELECT 1"}) guest.run(request);
  EXPECT_EQ(guest.run("SET k v"), queued);
  EXPECT_EQ(guest.run("EXEC"), (Array{ok, ok}));
  for (const char* request :
       {"SELECT 0", "MOVE k 3", "COPY k c DB 2 DB 3", "SWAPDB 1 0", "SWAPDB 0 1", "FLUSHALL"})
    EXPECT_EQ(guest.run(request), noDatabase) << request;
  EXPECT_EQ(guest.run("SELECT 99"), Error("ERR DB index is out of range"));
  EXPECT_EQ(guest.run("MOVE k 2"), Integer(1));

  grant("(+select)");
  EXPECT_EQ(
      guest.run("EVAL \"redis.call('SELECT', 0) return redis.pcall('GET', 'k')\" 0").text.find("ERR ACL"), 0);
}

TEST_F(AclRoads, RulesNameARenamedCommandByItsOwnName) {
  engine().table().rename("get", "fetch");
  EXPECT_EQ(guest.run("FETCH k"), noCommand("get"));
  EXPECT_TRUE(run("ACL SETUSER u +fetch").isError());
  grant("+get ~k");
  EXPECT_EQ(guest.run("FETCH k"), nil);
}

TEST_F(AclRoads, CategoriesCoverCommandsThatAreAddedLater) {
  using namespace commands;
  constexpr Handler answer = [](Call& call) -> Status { return call.reply.ok(); };
  static constexpr Command rows[] = {
      {"late", answer, Arity{1}, ReadOnly, noKeys, "", "Reads."},
      {"client|late", answer, Arity{2}, Admin, noKeys, "", "Administers."},
  };
  grant("+@read +client -@admin");
  run("ACL SETUSER default -@admin");
  engine().table().add(Group::Server, rows);
  EXPECT_EQ(guest.run("LATE"), ok);
  EXPECT_EQ(guest.run("CLIENT LATE"), noCommand("client|late"));
  EXPECT_TRUE(run("CLIENT LATE").text.starts_with("NOPERM"));
}

TEST_F(AclRoads, ClientsAreListedAndKilledByUser) {
  run("ACL SETUSER idle");
  EXPECT_TRUE(contains(run("CLIENT LIST USER u").text, " user=u "));
  EXPECT_FALSE(contains(run("CLIENT LIST USER u").text, " user=default "));
  EXPECT_EQ(run("CLIENT KILL USER nobody"), Error("ERR No such user 'nobody'"));
  EXPECT_EQ(run("CLIENT KILL USER idle"), Integer(0));
  EXPECT_EQ(run("CLIENT KILL USER u"), Integer(1));
  EXPECT_EQ(guest.client().state, Client::State::Killed);
}

TEST_F(AclRoads, APatternWithManyStarsTakesNoExponentialTime) {
  std::string stars;
  for (int count = 0; count < 50; ++count) stars += "a*";
  grant("+get ~" + stars + "b");
  EXPECT_EQ(guest.run("GET " + std::string(10'000, 'a')), noKey);
}

}  // namespace
}  // namespace dictum::test
