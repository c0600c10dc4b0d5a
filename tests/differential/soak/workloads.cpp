#include "tests/differential/soak/workloads.hpp"

#include <random>
#include <set>
#include <utility>

namespace dictum::test {

namespace {

Words numbered(const std::string& prefix, std::size_t count) {
  Words names;
  for (std::size_t number = 0; number < count; ++number)
    names.push_back("app:" + prefix + std::to_string(number));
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
          {"result", numbered("result:", 2)},
          {"hot", numbered("hot:", 24)},
          {"hotHash", numbered("hot-hash:", 12)},
          {"queue", numbered("queue:", 4)},
          {"ranking", numbered("ranking:", 2)},
          {"channel", numbered("channel:", 6)},
          {"glob", {"*channel:*", "*:[0-2]", "__keyevent@*:e*"}},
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
    "(APPEND <string> <value>|GET <string>|GETDEL <string>|COPY <string> app:copy REPLACE)",
    "(HSET <hash> {<member> <value>}|SADD <set> {<member>}|ZADD <zset> {<count> <member>})",
    "HSETEX <hash> PX <millis> FIELDS 1 <member> <value>",
    "HPEXPIRE <hash> <millis> FIELDS 2 <member> <member>",
    "RPUSH <list> {<value>} ; LTRIM <list> -20 -1",
    "(PEXPIRE (<string>|<hash>|<set>|<list>|<zset>) <millis>|DUMP (<string>|<hash>|<set>|<list>|<zset>))"};

const Words largePatterns = {
    "(HSET <largeHash> <pairs...>|ZADD <largeZset> <pairs...>|SADD <largeSet> <members...>)",
    "(RPUSH <largeList> <members...>|LPOP <largeList>|LTRIM <largeList> -3000 -1)",
    "(HPEXPIRE <largeHash> (<millis>|9000000)|HPERSIST <largeHash>) FIELDS 1200 <members...>",
    "XADD app:large-stream MAXLEN ~ 100 * f <blob>",
    "HSET <largeHash> <member> <value> ; ZINCRBY <largeZset> 1 <member> ; SPOP <largeSet> 3",
    "(HDEL <largeHash> {<member>}|ZPOPMIN <largeZset> 50|SUNIONSTORE <largeSet> <largeSet> <set>)",
    "(UNLINK|DUMP|TOUCH) (<largeHash>|<largeSet>|<largeList>|<largeZset>)",
    "[PEXPIRE (<largeHash>|<largeSet>|<largeList>|<largeZset>|app:large-stream) <millis>]"};

const Words longPatterns = {
    "SADD app:large-set:0 <members...> ; (SUNIONSTORE|SDIFFSTORE) <result> app:large-set:0 app:large-set:1",
    "ZADD app:large-zset:0 <pairs...> ; ZUNIONSTORE <largeZset> 2 app:large-zset:0 <largeZset> AGGREGATE MAX",
    "(SUNIONSTORE <largeSet>|SINTERSTORE <result>|SINTERCARD 2) <largeSet> <largeSet>",
    "(ZRANGESTORE <result> <largeZset> 0 -1|ZREMRANGEBYRANK <largeZset> 0 1100|SPOP <largeSet> 1100)",
    "(SORT <largeSet> ALPHA STORE <largeList>|LREM <largeList> 0 <member>|LRANGE <largeList> 0 1100)",
    "(COPY (<largeHash>|<largeZset>) <result> REPLACE|HRANDFIELD <largeHash> 1100|KEYS *large*)"};

const Words atomicPatterns = {
    "[WATCH <string> <queue> ;] MULTI ; {SET <string> <value> ;|SPOP <largeSet> ;|BLPOP <queue> 0 ;} EXEC",
    "MULTI ; SET <string> <blob> ; DISCARD", "EVAL <script> 2 <string> (<set>|<largeSet>) <value>",
    "MULTI ; FUNCTION LOAD REPLACE <library> ; FCALL swap 1 <string> <blob> ; EXEC"};

const Words blockingPatterns = {
    "(BLPOP|BRPOP) <queue> <queue> <seconds>",
    "BLMOVE <queue> <queue> LEFT RIGHT <seconds>",
    "BLMPOP <seconds> 2 <queue> <queue> LEFT COUNT 3",
    "(BZPOPMIN <ranking> <seconds>|BZMPOP <seconds> 1 <ranking> MAX COUNT 2)",
    "XREAD BLOCK 5 STREAMS app:feed $",
    "XGROUP CREATE app:jobs g $ MKSTREAM ; XREADGROUP GROUP g (ann|bob) BLOCK 5 STREAMS app:jobs >",
    "SET <string> <value> ; WAIT 1 5"};

const Words feedingPatterns = {"(LPUSH <queue> <value>|ZADD <ranking> <count> <member>)",
                               "XADD (app:feed|app:jobs) MAXLEN 50 * f <value>",
                               "(XAUTOCLAIM app:jobs g ann 0 - COUNT 50|XGROUP DELCONSUMER app:jobs g bob)",
                               "(PUBLISH|SPUBLISH) <channel> <blob>"};

const Words subscribingPatterns = {"(SUBSCRIBE|SSUBSCRIBE) {<channel>}", "PSUBSCRIBE <glob>",
                                   "(UNSUBSCRIBE|SUNSUBSCRIBE) [<channel>]", "PUNSUBSCRIBE [<glob>]"};

const Words readingPatterns = {
    "MGET {<string>}", "(HGETALL <hash>|SMEMBERS <set>|LRANGE <list> 0 -1)",
    "(ZRANGE <largeZset> 0 20|HRANDFIELD <largeHash> 5|XRANGE app:feed - + COUNT 3)",
    "(SCAN 0|RANDOMKEY|MEMORY USAGE <hash>|INFO|CLIENT LIST|SLOWLOG GET 2)"};

const Words hotPatterns = {
    "(SET <hot> <value> [PX <millis>]|GETEX <hot> (PERSIST|PX <millis>)|UNLINK (<hot>|<hotHash>))",
    "HSETEX <hotHash> [PX <millis>] FIELDS 2 (a|b|c) <value> (d|e) <value>",
    "(HPEXPIRE <hotHash> <millis>|HPERSIST <hotHash>|HGETDEL <hotHash>) FIELDS 1 (a|b|c|d|e)"};

const Words cacheablePatterns = {"GET <hot>", "HGETALL <hotHash>",
                                 "(STRLEN <string>|HGETALL <hash>|SMEMBERS <set>)",
                                 "(HLEN <largeHash>|SCARD <largeSet>|LLEN <queue>|XLEN app:feed|EXISTS "
                                 "<result>|ZRANGE <largeZset> 0 1100)"};

const Words forbiddenPatterns = {"(GET secret|SUNIONSTORE secret <largeSet>) ; (BGSAVE|ACL LIST)"};

const Words unfinishedPatterns = {
    "SET <string> <blob>",
    "WATCH <string> <queue> ; MULTI ; {SET <string> <blob> ;} INCR app:never",
    "(BLPOP <queue> app:never 0|BZPOPMIN app:never 0|XREAD BLOCK 0 STREAMS app:never $) [; SET <hot> <blob>]",
    "WAIT 5 0 [; SET <string> <blob>]",
    "SUBSCRIBE <channel> ; SSUBSCRIBE <channel> ; PSUBSCRIBE <glob>",
    "{LRANGE <largeList> 0 500 ;} SPOP <largeSet>",
    "SUNIONSTORE <result> <largeSet> <largeSet> ; HGETALL <largeHash> ; SET <hot> <value>",
    "HELLO 3 ; CLIENT TRACKING on [BCAST] ; {GET <hot> ;} SMEMBERS <largeSet>",
    "MONITOR"};

}  // namespace

std::string bytesOfPipeline(const Pipeline& requests) {
  std::string bytes;
  for (const Words& request : requests) bytes += encodeRequest(request);
  return bytes;
}

Pipeline Workload::draw(std::size_t patterns, const Route& route) {
  Pipeline requests;
  std::set<std::string> keys;
  while (patterns-- > 0) {
    requests.emplace_back();
    for (std::string& word : generator_.expand(scenario_.patterns[below(scenario_.patterns.size())])) {
      if (word.starts_with("app:")) keys.insert(word);
      if (word == ";")
        requests.emplace_back();
      else
        requests.back().push_back(std::move(word));
    }
  }
  std::erase(requests, Words{});
  if (route.inCluster() && kind_ == Kind::Writes)
    for (const std::string& key : keys) requests.push_back({"EXPIRE", key, "100000", "NX"});
  for (Words& request : requests) route.addTag(request);
  return requests;
}

Workloads::Workloads(std::size_t maxmemory)
    : vocabulary(soakVocabulary(maxmemory)),
      bulk(Workload::Kind::Writes, bulkPatterns, vocabulary, 1),
      large(Workload::Kind::Writes, largePatterns, vocabulary, 2),
      longCommands(Workload::Kind::Writes, longPatterns, vocabulary, 3),
      atomic(Workload::Kind::Writes, atomicPatterns, vocabulary, 4),
      blocking(Workload::Kind::Writes, blockingPatterns, vocabulary, 5),
      feeding(Workload::Kind::Writes, feedingPatterns, vocabulary, 6),
      subscribing(Workload::Kind::Subscribes, subscribingPatterns, vocabulary, 7),
      reading(Workload::Kind::Reads, readingPatterns, vocabulary, 8),
      hot(Workload::Kind::Writes, hotPatterns, vocabulary, 9),
      cacheable(Workload::Kind::Reads, cacheablePatterns, vocabulary, 10),
      forbidden(Workload::Kind::IsDenied, forbiddenPatterns, vocabulary, 11),
      unfinished(Workload::Kind::Writes, unfinishedPatterns, vocabulary, 12) {}

}  // namespace dictum::test
