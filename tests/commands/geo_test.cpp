#include "tests/support/command_test.hpp"

namespace dictum::test {

using GeoCommands = CommandTest;

TEST_F(GeoCommands, AWrongPointStopsTheOnesBeforeIt) {
  EXPECT_EQ(run("GEOADD g 1 2 a 3 86 b"), Error("ERR invalid longitude,latitude pair 3.000000,86.000000"));
  EXPECT_EQ(run("EXISTS g"), Integer(0));
}

TEST_F(GeoCommands, ASearchCrossesThe180thMeridian) {
  run("GEOADD g 179.99 0 west 180 0 on -179.98 0 east 0 0 far");
  EXPECT_EQ(run("GEOSEARCH g FROMLONLAT 179.98 0 BYRADIUS 10 km ASC"), (Bulks{"west", "on", "east"}));
  EXPECT_EQ(run("GEOSEARCH g FROMMEMBER east BYBOX 10 1 km ASC"), (Bulks{"east", "on", "west"}));
}

TEST_F(GeoCommands, ACircleReachesOverThePole) {
  run("GEOADD g 10 85 here -170 85.05112878 opposite");
  EXPECT_EQ(run("GEORADIUSBYMEMBER g here 1200 km ASC"), (Bulks{"here", "opposite"}));
}

TEST_F(GeoCommands, ASearchFromACornerOfTheMapReachesAllOfIt) {
  run("GEOADD g -90 -40 a -90 40 b 90 -40 c 90 40 d");
  for (const char* longitude : {"-180", "180"})
    for (const char* latitude : {"-85.05112878", "85.05112878"})
      EXPECT_EQ(runWords({"GEORADIUS", "g", longitude, latitude, "20000", "km"}).sorted(),
                (Bulks{"a", "b", "c", "d"}));
}

TEST_F(GeoCommands, AnAreaMayBeEmptyOrEndless) {
  run("GEOADD g 10 20 a -170 -20 antipode");
  EXPECT_EQ(run("GEOSEARCH g FROMMEMBER a BYRADIUS 0 m"), Bulks{"a"});
  EXPECT_EQ(run("GEOSEARCH g FROMMEMBER a BYRADIUS inf m ASC"), (Bulks{"a", "antipode"}));
  EXPECT_EQ(run("GEOSEARCH g FROMMEMBER a BYBOX inf 1e308 mi COUNT 9223372036854775807 ANY DESC"),
            (Bulks{"antipode", "a"}));
}

TEST_F(GeoCommands, MembersThatAreEquallyFarComeInTheOrderOfTheSet) {
  run("GEOADD g 1 1 c 1 1 a 1 1 b");
  EXPECT_EQ(run("GEORADIUS g 1 1 1 km COUNT 2"), (Bulks{"a", "b"}));
  EXPECT_EQ(run("GEORADIUS g 1 1 1 km DESC"), (Bulks{"a", "b", "c"}));
}

TEST_F(GeoCommands, AResultMayReplaceItsSource) {
  run("GEOADD g 1 1 near 50 50 far");
  run("EXPIRE g 100");
  EXPECT_EQ(run("GEOSEARCHSTORE g g FROMMEMBER near BYRADIUS 1 km"), Integer(1));
  EXPECT_EQ(run("ZRANGE g 0 -1"), Bulks{"near"});
  EXPECT_EQ(run("TTL g"), Integer(-1));
  EXPECT_EQ(run("GEORADIUS g 50 50 1 km STORE g"), Integer(0));
  EXPECT_EQ(run("EXISTS g"), Integer(0));
}

TEST_F(GeoCommands, OnlyAChangeIsAnEffect) {
  EXPECT_EQ(effectsOf("GEOADD g 1 1 a"), "GEOADD g 1 1 a");
  EXPECT_EQ(effectsOf("GEOADD g 1 1 a"), "");
  EXPECT_EQ(effectsOf("GEORADIUS g 1 1 1 km"), "");
  EXPECT_EQ(effectsOf("GEORADIUS g 1 1 1 km STORE h"), "MULTI; DEL h; ZADD h 3377822707026402 a; EXEC");
}

TEST_F(GeoCommands, AnyScoreIsSomePointOfTheMap) {
  run("ZADD g -inf a inf b -1 c 1e30 d");
  for (const Resp& point : run("GEOPOS g a b c d").items)
    EXPECT_EQ(runWords({"GEOADD", "copy", "XX", point[0].text, point[1].text, "x"}), Integer(0));
}

TEST_F(GeoCommands, APolygonOfAnySizeFindsAllThatIsInside) {
  run("GEOADD g 0 0 middle 170 80 northeast -170 -80 southwest 179.5 0 east 0 84.9 north");
  const auto inside = [this](const std::string& polygon) {
    return run("GEOSEARCH g BYPOLYGON " + polygon).sorted();
  };
  EXPECT_EQ(inside("4 -179 -82 179 -82 179 82 -179 82"), (Bulks{"middle", "northeast", "southwest"}));
  EXPECT_EQ(inside("4 -120 84 120 84 120 85 -120 85"), (Bulks{"north"}));
  EXPECT_EQ(inside("3 179 -1 180 0 179 1"), (Bulks{"east"}));
  // The middle lies in the notch.
  EXPECT_EQ(inside("5 -10 -10 0 5 10 -10 10 85 -10 85"), (Bulks{"north"}));
  EXPECT_EQ(inside("3 0 0 0 0 0 0"), emptyArray);
}

}  // namespace dictum::test
