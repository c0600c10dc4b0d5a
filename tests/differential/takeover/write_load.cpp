#include "tests/differential/takeover/write_load.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <string>

#include "tests/differential/soak/families.hpp"

namespace dictum::test {

namespace {

constexpr int requestsPerTurn = 80;

/// The newer commands that only one peer has go to both: the other refuses them, and Dictum must pass them on
/// in a form that it knows.
Scenario newerStringAndSetWrites() {
  return {
      .patterns = {"SET <key> <value> [(IFEQ|IFNE) <value>|IFDNE 0000000000000000] [EX 9000|KEEPTTL]",
                   "(DELEX <key> (IFEQ|IFNE)|DELIFEQ <key>) <value>",
                   "MSETEX 2 <key> <value> <key> <value> [NX|XX] [EX 9000|KEEPTTL]",
                   "INCREX <key> [BYINT 3|BYFLOAT 0.5] [UBOUND 9 SATURATE] [EX 9000 [ENX]|PERSIST]",
                   "BITOP (DIFF|DIFF1|ANDOR|ONE) bits <key> <key> [<key>]", "ZADD (x|y) {<count> <member>}",
                   "(ZUNIONSTORE|ZINTERSTORE) counts 2 x y AGGREGATE COUNT",
                   "GEOADD places (13.1|13.5|14.9) (52.2|52.6) <member>",
                   "GEOSEARCHSTORE inside places BYPOLYGON 3 13 52 14 52 13.4 53"},
      .vocabulary = {{"key", {"a", "b", "c"}}, {"value", {"v", "7", "-12", "3.25"}}},
      .setup = {"SET lasting v EX 9000"},
  };
}

/// The field `brief` falls due at once.
Scenario fieldTtlWrites() {
  const std::string fields = " FIELDS (1 <member>|3 <member> <member> <member>)";
  const std::string lifetime = "EX 9000|PXAT <deadline>";
  return {
      .patterns = {"HSET <key> {<member> <value>}", "(HINCRBY|HINCRBYFLOAT) <key> <member> 2",
                   "(HEXPIRE <key> 9000|HPEXPIREAT <key> <deadline>) [NX|XX|GT|LT]" + fields,
                   "(HPERSIST|HGETDEL) <key>" + fields, "HGETEX <key> (" + lifetime + "|PERSIST)" + fields,
                   "HSETEX <key> [FNX|FXX] [" + lifetime + "|KEEPTTL] FIELDS 2 <member> 1 <member> <value>",
                   "HSETEX <key> PXAT <deadline> FIELDS 1 <member> <value>",
                   "(HSETEX <key> PX 1 FIELDS 1 brief v|COPY <key> <key> REPLACE)"},
      .vocabulary = {{"key", {"a", "b", "c"}},
                     {"member", {"", "1", "f", "g", "h", "i", "long-enough-not-to-be-inline"}},
                     {"value", {"", "7", "2.5", "x", std::string(70, 'w')}},
                     {"deadline", {"5", "4000000000000", "4000000000001", "5000000000000"}}},
  };
}

const SoakedFamily soakedFieldTtls(fieldTtlWrites);

/// Valkey can hold none of this.
Scenario releasesAndIdempotentAdds() {
  return {
      .patterns = {"XADD s [MAXLEN 30 (ACKED|DELREF)] (IDMP (p|q) <member>|IDMPAUTO p) * f <member>",
                   "XREADGROUP GROUP g ann COUNT 2 [CLAIM 1000000] STREAMS s >",
                   "XNACK s g (SILENT|FAIL|FATAL) IDS 2 <id> <id> [FORCE]",
                   "(XACKDEL s g [ACKED] IDS 1 <id>|XCFGSET s IDMP-MAXSIZE (5|9))"},
      .vocabulary = {{"id", {"1-1", "1-2", "1-3", "1-4"}}},
      .setup = {"XGROUP CREATE s g 0 MKSTREAM", "XADD s 1-1 f v", "XADD s 1-2 f v", "XADD s 1-3 f v",
                "XADD s 1-4 f v"},
  };
}

/// Whether it would wipe out the other families' keys, or change a peer in a way that the peer does not
/// replicate.
bool isUnfitForTakeover(const Words& request) {
  const bool rereadsPending =
      request[0] == "XREADGROUP" && (request.back() != ">" || request.end()[-3] != "STREAMS");
  return request[0] == "FLUSHALL" || rereadsPending || mayChangeRedisUnseen(request);
}

/// Where Valkey differs from Redis 8.8 and Dictum, so that Dictum cannot repeat what it did.
bool differsInValkey(const Words& request) {
  // In a large sorted set, it counts a negative offset from the end.
  const auto isNegativeOffset = [](const std::string& option, const std::string& offset) {
    return option == "LIMIT" && offset.starts_with('-');
  };
  if (request[0] == "ZRANGESTORE")
    return std::ranges::adjacent_find(request, isNegativeOffset) != request.end();
  // It does not cap a group's `entries-read` at the stream's `entries-added`.
  return mentions(request, "ENTRIESREAD") || mentions(request, "ENTRIESADDED");
}

/// Removes or puts off the deadlines that could pass between two looks at the data.
void dropNearDeadlines(Endpoint& server, const std::string& key) {
  const std::int64_t left = server.runWords({"PTTL", key}).integer();
  if (left >= 0 && left < 900'000) server.runWords({"PERSIST", key});
  if (server.runWords({"TYPE", key}) != Simple("hash")) return;
  server.runWords({"HSET", key, "brief", "v"});
  // GT passes over the fields that have a later deadline, or none.
  for (const std::string& field : server.runWords({"HKEYS", key}).texts())
    server.runWords({"HEXPIRE", key, "900", "GT", "FIELDS", "1", field});
}

void putKeysAway(Endpoint& server, const std::string& prefix) {
  for (const std::string& key : server.run("KEYS *").sorted().texts()) {
    dropNearDeadlines(server, key);
    server.runWords({"COPY", key, prefix + key, "DB", "3"});
  }
  ASSERT_EQ(server.run("FLUSHDB"), ok);
  server.run("SELECT 1");
  for (const std::string& key : server.run("KEYS *").sorted().texts()) dropNearDeadlines(server, key);
  server.run("SELECT 0");
}

void bringKeysBack(Endpoint& server, const std::string& prefix) {
  server.run("SELECT 3");
  const Words keys = server.runWords({"KEYS", prefix + '*'}).sorted().texts();
  for (const std::string& key : keys) server.runWords({"MOVE", key, "0"});
  server.run("SELECT 0");
  for (const std::string& key : keys) server.runWords({"RENAME", key, key.substr(prefix.size())});
}

}  // namespace

WriteLoad::WriteLoad(Server::Kind peer) : peer_(peer), families_(SoakedFamily::scenarios()) {
  families_.push_back(newerStringAndSetWrites());
  if (peer == Server::Kind::Redis) families_.push_back(releasesAndIdempotentAdds());
  for (const Scenario& family : families_) generators_.emplace_back(family, static_cast<std::uint64_t>(peer));
}

void WriteLoad::playRound(Endpoint& server) {
  for (std::size_t family = 0; family < families_.size(); ++family) {
    const std::string prefix = "family" + std::to_string(family) + ':';
    bringKeysBack(server, prefix);
    playTurn(server, family);
    putKeysAway(server, prefix);
  }
}

void WriteLoad::playTurn(Endpoint& server, std::size_t family) {
  Generator& generator = generators_[family];
  for (const std::string& pattern : families_[family].setup) server.runWords(generator.expand(pattern));
  for (int sent = 0; sent < requestsPerTurn; ++sent) {
    const Words request = generator.next();
    if (isUnfitForTakeover(request) || (peer_ == Server::Kind::Valkey && differsInValkey(request))) continue;
    server.runWords(request);
  }
  server.run("DISCARD");
  server.run("UNWATCH");
}

}  // namespace dictum::test
