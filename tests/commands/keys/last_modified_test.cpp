// The `lrm` eviction policies, which go by when a key was last changed.

#include "commands/engine.hpp"
#include "store/eviction/evictor.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

using LastModified = CommandTest;

TEST_F(LastModified, OnlyAChangeMakesAKeyRecent) {
  store::Evictor evictor(engine().store());
  evictor.setPolicy(store::EvictionPolicy::AllKeysLrm, 5);
  for (const std::string key : {"read", "unchanged", "added", "timed", "old", "copied"})
    run("SADD " + key + " 1");
  run("XGROUP CREATE stream g $ MKSTREAM");
  advance(10s);
  run("XGROUP CREATECONSUMER stream g c");
  for (const char* line : {"SMEMBERS read", "TOUCH read", "SADD unchanged 1", "SADD added 2",
                           "EXPIRE timed 100", "RENAME old renamed", "COPY copied copy"})
    run(line);

  for (const std::string key : {"read", "unchanged", "copied"})
    EXPECT_EQ(run("OBJECT IDLETIME " + key), Integer(10)) << key;
  for (const std::string key : {"added", "timed", "renamed", "copy", "stream"})
    EXPECT_EQ(run("OBJECT IDLETIME " + key), Integer(0)) << key;
}

}  // namespace
}  // namespace dictum::test
