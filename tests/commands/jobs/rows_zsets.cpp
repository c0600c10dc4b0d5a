#include "tests/commands/jobs/long_commands.hpp"

namespace dictum::test {

std::vector<LongCommand> longCommandsOfSortedSets() {
  const std::string z = "ZADD z {# a}";
  const std::string few = "ZADD few 1 a3 2 c 3 a7 4 a9";
  const std::string plain = "SADD plain a1 a3 a5 a9 x";
  const std::string names = "ZADD names {0 a}";
  const std::string g = "GEOADD g {13.# 52.# p}";
  const std::string out = "SET out old";
  return {
      {{z}, "ZRANGE z 0 -1 WITHSCORES"},
      {{z}, "ZREVRANGEBYSCORE z +inf 2 LIMIT 1 9"},
      {{z, out}, "ZRANGESTORE out z 1 -2"},
      {{z}, "ZRANGESTORE z z + [a BYLEX REV"},
      {{few, plain}, "ZUNION 2 plain few WITHSCORES"},
      {{z, few, plain}, "ZINTER 3 z few plain WEIGHTS 1 2 3 WITHSCORES"},
      {{z, few, plain}, "ZDIFF 3 z plain few"},
      {{z, plain}, "ZUNIONSTORE z 2 z plain"},
      {{z, plain, out}, "ZINTERSTORE out 2 plain z AGGREGATE COUNT"},
      {{z, out}, "ZDIFFSTORE out 2 z z"},
      {{z, plain}, "ZINTERCARD 2 z plain"},
      {{z}, "ZINTERCARD 2 z z LIMIT 9"},
      {{z}, "ZMSCORE z {a}"},
      {{z}, "ZSCAN z 0 COUNT 100"},
      {{z}, "ZRANDMEMBER z 9 WITHSCORES", true},
      {{z}, "ZRANDMEMBER z -20", true},
      {{z}, "ZPOPMIN z 8"},
      {{z}, "ZPOPMAX z 100"},
      {{z}, "ZMPOP 2 missing z MAX COUNT 8"},
      {{z}, "BZMPOP 0 1 z MIN COUNT 8"},
      {{z}, "ZREMRANGEBYRANK z 1 -2"},
      {{z}, "ZREMRANGEBYSCORE z 3 +inf"},
      {{names}, "ZREMRANGEBYLEX names - (a5"},
      {{g}, "GEOPOS g {p}"},
      {{g}, "GEOHASH g {p}"},
      {{g}, "GEOSEARCH g FROMMEMBER p5 BYRADIUS 200 km"},
      {{g}, "GEOSEARCH g FROMMEMBER p5 BYBOX 200 200 km DESC COUNT 7 WITHDIST WITHCOORD"},
      {{g}, "GEORADIUS_RO g 13 52 200 km COUNT 9 ANY"},
      {{g}, "GEOSEARCHSTORE g g FROMMEMBER p5 BYRADIUS 200 km COUNT 9 STOREDIST"},
      {{g, out}, "GEORADIUSBYMEMBER g p5 200 km STORE out"},
  };
}

}  // namespace dictum::test
