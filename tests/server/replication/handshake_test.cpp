#include "server/replication/replica/handshake.hpp"

#include <gtest/gtest.h>

#include <string>

#include "server/replication/replica/download.hpp"
#include "tests/support/resp.hpp"

namespace dictum::test {

namespace {

using server::Download;

const std::string someId(40, 'a');
const std::string otherId(40, 'b');

class Handshake : public testing::Test {
 protected:
  using Outcome = server::Handshake::Outcome;

  /// The primary's bytes come one at a time.
  Outcome answer(const std::string& replies, std::optional<server::Position> resume = std::nullopt) {
    server::Handshake handshake(settings, std::move(resume), output);
    Outcome outcome;
    for (const char byte : replies) {
      input.append({&byte, 1});
      if (outcome.kind == Outcome::Kind::Pending) outcome = handshake.read(input);
    }
    return outcome;
  }

  const std::string greeted = "+PONG\r\n+OK\r\n+OK\r\n+OK\r\n";
  server::Settings settings;
  protocol::Buffer input;
  protocol::Buffer output;
};

TEST_F(Handshake, LogsInAnnouncesItselfAndAsksForEverything) {
  settings.primaryUser = "me";
  settings.primaryPassword = "secret";
  settings.replicaAnnounceIp = "replica.test";
  settings.replicaAnnouncePort = 7;
  const Outcome outcome = answer(
      "-NOAUTH x\r\n+OK\r\n+OK\r\n-ERR unknown\r\n+OK\r\n-ERR no\r\n\n\n+FULLRESYNC " + someId + " 55\r\n$3");
  EXPECT_EQ(outcome.kind, Outcome::Kind::FullSync);
  EXPECT_EQ(outcome.position.id, someId);
  EXPECT_EQ(outcome.position.offset, 55U);
  EXPECT_EQ(input.view(), "$3");

  std::string requests;
  for (const char* line :
       {"PING", "AUTH me secret", "REPLCONF listening-port 7", "REPLCONF ip-address replica.test",
        "REPLCONF capa eof capa psync2", "REPLCONF version 9.1.0", "PSYNC ? -1"})
    requests += encodeRequest(wordsOf(line));
  EXPECT_EQ(output.view(), requests);
}

TEST_F(Handshake, AsksForTheNextByteAndLearnsANewId) {
  const Outcome outcome = answer(greeted + "+CONTINUE " + otherId + "\r\n", {{someId, 9}});
  EXPECT_TRUE(output.view().ends_with(encodeRequest({"PSYNC", someId, "10"})));
  EXPECT_EQ(outcome.kind, Outcome::Kind::Continue);
  EXPECT_EQ(outcome.position.id, otherId);
  EXPECT_EQ(answer(greeted + "+CONTINUE\r\n", {{someId, 9}}).position.id, someId);
}

TEST_F(Handshake, FailsOnAnyOtherAnswer) {
  for (const std::string& last :
       Words{"+CONTINUE", "+FULLRESYNC short 1", "+FULLRESYNC " + someId + " -1", "+FULLRESYNC " + someId,
             "-LOADING", "-NOMASTERLINK", "-BUSY", " ", std::string(5000, 'x')}) {
    input.clear();
    EXPECT_EQ(answer(greeted + last + "\r\n").kind, Outcome::Kind::Failed) << last;
  }
}

TEST_F(Handshake, NeverRepeatsAnErrorThatQuotesThePassword) {
  settings.primaryPassword = "secret";
  EXPECT_EQ(answer("+PONG\r\n-ERR unknown command 'AUTH', with args beginning with: 'secret'\r\n").fault,
            "it refused masterauth with -ERR");
}

struct Downloaded {
  Download::State state = Download::State::Announcing;
  std::string snapshot;
  std::string rest;
};

Downloaded download(std::string_view bytes, std::size_t step) {
  Download download;
  Downloaded result;
  protocol::Buffer input;
  for (std::size_t at = 0; at < bytes.size(); at += step) {
    input.append(bytes.substr(at, step));
    result.state = download.read(input, [&](std::string_view part) { result.snapshot += part; });
  }
  result.rest = input.view();
  return result;
}

TEST(Download, FindsTheSnapshotHoweverItIsCutUp) {
  const std::string snapshot = "\n\r\n" + std::string(39, 'a') + "x" + std::string(17, '\0');
  const std::string betweenMarks = "\n\n$EOF:" + someId + "\r\n" + snapshot + someId;
  for (std::size_t step = 1; step < 200; ++step) {
    const Downloaded marked = download(betweenMarks, step);
    ASSERT_EQ(marked.state, Download::State::Whole);
    ASSERT_EQ(marked.snapshot, snapshot);
    ASSERT_EQ(marked.rest, "");

    const Downloaded counted = download("\n$60\r\n" + snapshot + "*1\r\n", step);
    ASSERT_EQ(counted.state, Download::State::Whole);
    ASSERT_EQ(counted.snapshot, snapshot);
    ASSERT_EQ(counted.rest, "*1\r\n");
  }
}

TEST(Download, RefusesAnythingButALengthOrAMark) {
  for (const char* line : {"-ERR no\r\n", "$-1\r\n", "$\r\n", "$EOF:short\r\n", "+5\r\n"})
    EXPECT_EQ(download(line, 1).state, Download::State::Malformed) << line;
}

}  // namespace

}  // namespace dictum::test
