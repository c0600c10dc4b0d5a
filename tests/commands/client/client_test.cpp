#include "commands/core/client.hpp"

#include <algorithm>

#include "tests/support/command_test.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

using State = commands::Client::State;

class ClientCommand : public CommandTest {
 protected:
  ClientCommand() {
    client.client().peer = {.address = "127.0.0.1:5001", .localAddress = "127.0.0.1:6379", .descriptor = 7};
    other.client().peer = {.address = "127.0.0.1:5002", .localAddress = "127.0.0.1:6380", .descriptor = 8};
  }

  /// A field of the other client's line.
  std::string listed(const std::string& name) {
    const std::string line = run("CLIENT LIST ID 2").text;
    const std::size_t start = line.find(' ' + name + '=') + name.size() + 2;
    return line.substr(start, line.find_first_of(" \n", start) - start);
  }
  std::ptrdiff_t linesOf(std::string_view request) { return std::ranges::count(run(request).text, '\n'); }

  LocalClient other = connect();
};

TEST_F(ClientCommand, InfoHasEveryFieldInOrder) {
  run("CLIENT SETNAME worker");
  run("CLIENT SETINFO lib-name py");
  run("CLIENT SETINFO LIB-VER 5.0");
  run("SELECT 2");
  advance(3s);
  const std::string line = run("CLIENT INFO").text;
  EXPECT_TRUE(
      line.starts_with("id=1 addr=127.0.0.1:5001 laddr=127.0.0.1:6379 fd=7 name=worker age=3 idle=3 "
                       "flags=N db=2 sub=0 psub=0 ssub=0 multi=-1 watch=0 qbuf=0 qbuf-free=0 argv-mem=0 "))
      << line;
  EXPECT_TRUE(line.ends_with(
      " events=r cmd=client|info user=default redir=-1 resp=2 lib-name=py lib-ver=5.0 io-thread=0\n"))
      << line;
}

TEST_F(ClientCommand, FlagsTellOfModes) {
  EXPECT_EQ(listed("cmd"), "NULL");
  for (const char* request :
       {"HELLO 3", "CLIENT NO-EVICT ON", "CLIENT NO-TOUCH ON", "SUBSCRIBE c", "WATCH k", "MULTI", "GET k"})
    other.run(request);
  run("SET k v");
  EXPECT_EQ(listed("flags"), "PxdeT");
  EXPECT_EQ(listed("multi"), "1");
  EXPECT_EQ(listed("sub"), "1");
  other.run("RESET");
  EXPECT_EQ(listed("flags"), "N");
}

TEST_F(ClientCommand, NoTextOfAClientForgesAFieldOrALine) {
  for (const std::string text : {"a b", "a\nid=9", "a\r", "a\x7f", "\xc3\xa9"}) {
    for (Words request : std::vector<Words>{{"CLIENT", "SETNAME"},
                                            {"CLIENT", "SETINFO", "LIB-NAME"},
                                            {"CLIENT", "SETINFO", "LIB-VER"},
                                            {"HELLO", "2", "SETNAME"},
                                            {"CLIENT"},
                                            {}}) {
      request.push_back(text);
      EXPECT_TRUE(other.runWords(request).isError());
      EXPECT_FALSE(contains(run("CLIENT LIST").text, text));
    }
  }
}

TEST_F(ClientCommand, SetinfoNamesWhatIsWrong) {
  EXPECT_EQ(run("CLIENT SETINFO colour red"), Error("ERR Unrecognized option 'colour'"));
  EXPECT_EQ(run("CLIENT SETINFO lib-ver '1 2'"),
            Error("ERR lib-ver cannot contain spaces, newlines or special characters."));
}

TEST_F(ClientCommand, ListPicksByTypeOrId) {
  other.run("SUBSCRIBE c");
  EXPECT_EQ(linesOf("CLIENT LIST"), 2);
  EXPECT_TRUE(run("CLIENT LIST TYPE pubsub").text.starts_with("id=2 "));
  EXPECT_EQ(linesOf("CLIENT LIST TYPE normal"), 1);
  EXPECT_EQ(linesOf("CLIENT LIST TYPE replica"), 0);
  EXPECT_EQ(linesOf("CLIENT LIST ID 2 99 1"), 2);
}

TEST_F(ClientCommand, KillByAddressAlone) {
  other.run("SUBSCRIBE c");
  EXPECT_EQ(run("CLIENT KILL 127.0.0.1:5002"), ok);
  EXPECT_EQ(other.client().state, State::Killed);
  EXPECT_EQ(run("PUBLISH c hi"), Integer(0));
  EXPECT_EQ(run("CLIENT KILL 127.0.0.1:5002"), Error("ERR No such client"));
  EXPECT_EQ(run("CLIENT KILL 127.0.0.1:5001"), ok);
  EXPECT_EQ(client.client().state, State::Closing);
}

TEST_F(ClientCommand, KillNeedsAllConditionsAndSparesTheCallerUnlessTold) {
  EXPECT_EQ(run("CLIENT KILL ID 2 LADDR 127.0.0.1:6379"), Integer(0));
  EXPECT_EQ(run("CLIENT KILL ADDR 127.0.0.1:5002 TYPE pubsub"), Integer(0));
  EXPECT_EQ(run("CLIENT KILL USER default"), Integer(1));
  EXPECT_EQ(client.client().state, State::Running);
  EXPECT_EQ(run("CLIENT KILL TYPE normal SKIPME no"), Integer(1));
  EXPECT_EQ(client.client().state, State::Closing);
}

TEST_F(ClientCommand, AKilledWaiterTakesNoElement) {
  other.send("BLPOP list 0");
  EXPECT_EQ(listed("flags"), "b");
  run("CLIENT KILL ID 2");
  run("RPUSH list x");
  EXPECT_EQ(run("LLEN list"), Integer(1));
}

TEST_F(ClientCommand, UnblockEndsAWaitAsATimeoutOrWithAnError) {
  EXPECT_EQ(run("CLIENT UNBLOCK 2"), Integer(0));
  other.send("BLPOP list 0");
  EXPECT_EQ(run("CLIENT UNBLOCK 2"), Integer(1));
  EXPECT_EQ(other.receive(), nilArray);
  other.send("BLPOP list 0");
  EXPECT_EQ(run("CLIENT UNBLOCK 2 ERROR"), Integer(1));
  EXPECT_EQ(other.receive(), Error("UNBLOCKED client unblocked via CLIENT UNBLOCK"));
}

TEST_F(ClientCommand, NoTouchLeavesIdleTimesToTouch) {
  run("SET k v");
  advance(5s);
  other.run("CLIENT NO-TOUCH ON");
  other.run("GET k");
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(5));
  other.run("TOUCH k");
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(0));
  advance(5s);
  run("GET k");
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(0));
}

TEST_F(ClientCommand, ListShowsWatchedKeysAndCapabilities) {
  other.run("WATCH a b a");
  EXPECT_EQ(listed("watch"), "2");
  EXPECT_EQ(other.run("CLIENT CAPA other"), ok);
  EXPECT_FALSE(contains(run("CLIENT LIST").text, "capa="));
  EXPECT_EQ(other.run("CLIENT CAPA other REDIRECT"), ok);
  EXPECT_EQ(listed("capa"), "r");
}

TEST_F(ClientCommand, FiltersByAgeAndIdleTimeInWholeSeconds) {
  advance(9999ms);
  EXPECT_EQ(linesOf("CLIENT LIST MAXAGE 9"), 2);
  EXPECT_EQ(run("CLIENT KILL MAXAGE 10"), Integer(0));
  other.client().lastActive += 5000;
  EXPECT_EQ(linesOf("CLIENT LIST IDLE 4 SKIPME yes"), 1);
  EXPECT_EQ(linesOf("CLIENT LIST IDLE 5 SKIPME yes"), 0);
  advance(1ms);
  EXPECT_EQ(run("CLIENT KILL MAXAGE 10"), Integer(1));
  EXPECT_EQ(other.client().state, State::Killed);
}

TEST_F(ClientCommand, FiltersByAWholeIpAddress) {
  other.client().peer.address = "[::1]:5002";
  EXPECT_TRUE(run("CLIENT LIST IP ::1").text.starts_with("id=2 "));
  EXPECT_EQ(linesOf("CLIENT LIST IP 127.0.0.1"), 1);
  EXPECT_EQ(linesOf("CLIENT LIST IP 127.0.0."), 0);
  EXPECT_EQ(linesOf("CLIENT LIST ID 1 2 NOT-ID 1 9"), 1);
}

}  // namespace dictum::test
