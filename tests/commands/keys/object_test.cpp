#include "tests/support/command_test.hpp"

namespace dictum::test {

using ObjectCommand = CommandTest;

TEST_F(ObjectCommand, AskingAboutAKeyIsNoUseOfIt) {
  run("SET k v");
  advance(7s);
  for (const char* request : {"EXISTS k", "TYPE k", "TTL k", "OBJECT ENCODING k", "KEYS *"}) run(request);
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(7));
  run("TOUCH k");
  EXPECT_EQ(run("OBJECT IDLETIME k"), Integer(0));
}

TEST_F(ObjectCommand, TheEncodingStaysWithAValueThatIsRenamedOrCopied) {
  run("SET a 1");
  run("APPEND a 2");
  run("RENAME a b");
  run("COPY b c");
  EXPECT_EQ(run("OBJECT ENCODING c"), Bulk("raw"));
  EXPECT_EQ(run("OBJECT ENCODING a"), nil);
}

}  // namespace dictum::test
