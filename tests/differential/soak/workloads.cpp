#include "tests/differential/soak/workloads.hpp"

#include <map>
#include <random>
#include <string>

namespace dictum::test {

namespace {

Words numbered(const std::string& prefix, std::size_t count) {
  Words names;
  for (std::size_t number = 0; number < count; ++number) names.push_back(prefix + std::to_string(number));
  return names;
}

/// Random letters, which hardly compress. There are as many of 4 to 8 bytes as of 16 to 32 KiB.
Words blobsOfMixedSizes() {
  std::mt19937 random(1);
  Words blobs;
  for (int index = 0; index < 130; ++index) {
    const std::size_t least = std::size_t{4} << (index % 13);
    for (char& letter : blobs.emplace_back(least + random() % least, ' '))
      letter = static_cast<char>('a' + random() % 26);
  }
  return blobs;
}

/// A few overlapping runs of members, each member behind its number if `paired`.
Words runsOfMembers(bool paired) {
  Words runs(6);
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (std::size_t member = run * 700; member < run * 700 + 1200; ++member) {
      const std::string number = std::to_string(member);
      if (paired) runs[run] += number + ' ';
      runs[run] += std::string(60, 'm') + number + ' ';
    }
  }
  return runs;
}

const char* const soakScript = R"(
  redis.call('SET', KEYS[1], ARGV[1], 'PX', 500)
  redis.call('SADD', KEYS[2], math.random(1000), #ARGV[1])
  return cjson.encode{redis.call('SPOP', KEYS[2]), ARGV[1]})";

const char* const soakLibrary = R"(#!lua name=soak
  redis.register_function('swap', function(keys, args) return redis.call('SET', keys[1], args[1], 'GET') end))";

std::map<std::string, Words> soakVocabulary(std::size_t maxmemory) {
  const std::size_t keys = maxmemory / 1024;
  return {{"string", numbered("string:", keys)},
          {"hash", numbered("hash:", keys / 16)},
          {"set", numbered("set:", keys / 16)},
          {"list", numbered("list:", keys / 16)},
          {"zset", numbered("zset:", keys / 16)},
          {"largeHash", numbered("large-hash:", 2)},
          {"largeSet", numbered("large-set:", 2)},
          {"largeList", numbered("large-list:", 2)},
          {"largeZset", numbered("large-zset:", 2)},
          {"queue", numbered("queue:", 4)},
          {"ranking", numbered("ranking:", 2)},
          {"channel", numbered("channel:", 6)},
          {"glob", {"channel:*", "*:[0-2]", "__keyevent@*:e*"}},
          {"blob", blobsOfMixedSizes()},
          {"members...", runsOfMembers(false)},
          {"pairs...", runsOfMembers(true)},
          {"millis", {"1", "5", "30", "200", "1500"}},
          {"seconds", {"0.001", "0.005"}},
          {"script", {soakScript}},
          {"library", {soakLibrary}}};
}

const Words bulkPatterns = {
    "SET <string> <blob>",
    "SET <string> <blob> [PX <millis>]",
    "MSET <string> <blob> <string> <value>",
    "(APPEND <string> <value>|GET <string>|GETDEL <string>|COPY <string> copy REPLACE)",
    "(HSET <hash> {<member> <value>}|SADD <set> {<member>}|ZADD <zset> {<count> <member>})",
    "HSETEX <hash> PX <millis> FIELDS 1 <member> <value>",
    "HPEXPIRE <hash> <millis> FIELDS 2 <member> <member>",
    "RPUSH <list> {<value>} ; LTRIM <list> -20 -1",
    "(PEXPIRE (<string>|<hash>|<set>|<list>|<zset>) <millis>|DUMP (<string>|<hash>|<set>|<list>|<zset>))"};

const Words largePatterns = {
    "(HSET <largeHash> <pairs...>|ZADD <largeZset> <pairs...>|SADD <largeSet> <members...>)",
    "(RPUSH <largeList> <members...>|LPOP <largeList>|LTRIM <largeList> -3000 -1)",
    "(HPEXPIRE <largeHash> (<millis>|9000000)|HPERSIST <largeHash>) FIELDS 1200 <members...>",
    "XADD large-stream MAXLEN ~ 100 * f <blob>",
    "HSET <largeHash> <member> <value> ; ZINCRBY <largeZset> 1 <member> ; SPOP <largeSet> 3",
    "(HDEL <largeHash> {<member>}|ZPOPMIN <largeZset> 50|SUNIONSTORE <largeSet> <largeSet> <set>)",
    "(UNLINK|DUMP|TOUCH) (<largeHash>|<largeSet>|<largeList>|<largeZset>)",
    "[PEXPIRE (<largeHash>|<largeSet>|<largeList>|<largeZset>|large-stream) <millis>]"};

const Words atomicPatterns = {
    "[WATCH <string> <queue> ;] MULTI ; {SET <string> <value> ;|SPOP <largeSet> ;|BLPOP <queue> 0 ;} EXEC",
    "MULTI ; SET <string> <blob> ; DISCARD", "EVAL <script> 2 <string> (<set>|<largeSet>) <value>",
    "MULTI ; FUNCTION LOAD REPLACE <library> ; FCALL swap 1 <string> <blob> ; EXEC"};

const Words blockingPatterns = {
    "(BLPOP|BRPOP) <queue> <queue> <seconds>",
    "BLMOVE <queue> <queue> LEFT RIGHT <seconds>",
    "BLMPOP <seconds> 2 <queue> <queue> LEFT COUNT 3",
    "(BZPOPMIN <ranking> <seconds>|BZMPOP <seconds> 1 <ranking> MAX COUNT 2)",
    "XREAD BLOCK 5 STREAMS feed $",
    "XGROUP CREATE jobs g $ MKSTREAM ; XREADGROUP GROUP g (ann|bob) BLOCK 5 STREAMS jobs >",
    "SET <string> <value> ; WAIT 1 5"};

const Words feedingPatterns = {"(LPUSH <queue> <value>|ZADD <ranking> <count> <member>)",
                               "XADD (feed|jobs) MAXLEN 50 * f <value>",
                               "(XAUTOCLAIM jobs g ann 0 - COUNT 50|XGROUP DELCONSUMER jobs g bob)",
                               "(PUBLISH|SPUBLISH) <channel> <blob>"};

const Words subscribingPatterns = {"(SUBSCRIBE|SSUBSCRIBE) {<channel>}", "PSUBSCRIBE <glob>",
                                   "(UNSUBSCRIBE|SUNSUBSCRIBE) [<channel>]", "PUNSUBSCRIBE [<glob>]"};

const Words readingPatterns = {"MGET {<string>}", "(HGETALL <hash>|SMEMBERS <set>|LRANGE <list> 0 -1)",
                               "(ZRANGE <largeZset> 0 20|HRANDFIELD <largeHash> 5|XRANGE feed - + COUNT 3)",
                               "(SCAN 0|RANDOMKEY|MEMORY USAGE <hash>|INFO|CLIENT LIST|SLOWLOG GET 2)"};

const Words unfinishedPatterns = {
    "SET <string> <blob>",
    "WATCH <string> <queue> ; MULTI ; {SET <string> <blob> ;} INCR never",
    "(BLPOP <queue> never 0|BZPOPMIN never 0|XREAD BLOCK 0 STREAMS never $|WAIT 5 0) [; SET <string> <blob>]",
    "SUBSCRIBE <channel> ; SSUBSCRIBE <channel> ; PSUBSCRIBE <glob>",
    "{LRANGE <largeList> 0 500 ;} SPOP <largeSet>",
    "MONITOR"};

}  // namespace

Workloads::Workloads(std::size_t maxmemory) {
  const auto vocabulary = soakVocabulary(maxmemory);
  const auto scenarioOf = [&](const Words& patterns) {
    return Scenario{.patterns = patterns, .vocabulary = vocabulary};
  };
  bulk = scenarioOf(bulkPatterns);
  large = scenarioOf(largePatterns);
  atomic = scenarioOf(atomicPatterns);
  blocking = scenarioOf(blockingPatterns);
  feeding = scenarioOf(feedingPatterns);
  subscribing = scenarioOf(subscribingPatterns);
  reading = scenarioOf(readingPatterns);
  unfinished = scenarioOf(unfinishedPatterns);
}

}  // namespace dictum::test
