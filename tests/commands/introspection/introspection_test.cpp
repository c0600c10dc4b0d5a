#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

using Introspection = CommandTest;

TEST_F(Introspection, CountsCommandsWithoutSubcommands) {
  const Resp all = run("COMMAND");
  EXPECT_EQ(run("COMMAND COUNT"), Integer(std::ssize(all.items)));
  EXPECT_EQ(run("COMMAND INFO"), all);
  EXPECT_EQ(run("COMMAND DOCS").items.size(), 2 * all.items.size());
  EXPECT_GT(run("COMMAND LIST").items.size(), all.items.size());
}

TEST_F(Introspection, InfoHasANullForAnUnknownNameAndDocsSkipsIt) {
  const Resp reply = run("COMMAND INFO nope OBJECT|freq");
  EXPECT_EQ(reply[0], nil);
  EXPECT_EQ(reply[1][0], Bulk("object|freq"));
  EXPECT_EQ(run("COMMAND DOCS nope"), emptyArray);
}

TEST_F(Introspection, DocsGiveTheArgumentTree) {
  run("HELLO 3");
  const Resp docs = run("COMMAND DOCS MSET object");
  EXPECT_EQ(docs.field("mset").field("group"), Bulk("string"));
  const Resp& pairs = docs.field("mset").field("arguments")[0];
  EXPECT_EQ(pairs.field("type"), Bulk("block"));
  EXPECT_EQ(pairs.field("flags"), Set{Simple("multiple")});
  EXPECT_EQ(pairs.field("arguments")[0],
            (test::Map{Bulk("name"), Bulk("key"), Bulk("type"), Bulk("key"), Bulk("display_text"),
                       Bulk("key"), Bulk("key_spec_index"), Integer(0)}));
  EXPECT_EQ(docs.field("object").field("subcommands").field("object|freq").field("group"), Bulk("generic"));
}

TEST_F(Introspection, ListFilters) {
  EXPECT_EQ(run("COMMAND LIST FILTERBY PATTERN OBJECT|*T"), Bulks{"object|refcount"});
  EXPECT_EQ(run("COMMAND LIST FILTERBY ACLCAT Transaction").sorted(),
            (Bulks{"discard", "exec", "multi", "unwatch", "watch"}));
  EXPECT_EQ(run("COMMAND LIST FILTERBY ACLCAT nope"), emptyArray);
  EXPECT_EQ(run("COMMAND LIST FILTERBY MODULE *"), emptyArray);
  EXPECT_EQ(run("COMMAND LIST FILTERBY x y"), syntaxError);
  EXPECT_EQ(run("COMMAND LIST FILTERBY PATTERN"), syntaxError);
}

TEST_F(Introspection, GetKeys) {
  EXPECT_EQ(run("COMMAND GETKEYS MSET a 1 b 2"), (Bulks{"a", "b"}));
  EXPECT_EQ(run("COMMAND GETKEYS OBJECT FREQ a"), Bulks{"a"});
  EXPECT_EQ(run("COMMAND GETKEYS nope a"), Error("ERR Invalid command specified"));
  EXPECT_EQ(run("COMMAND GETKEYS PING"), Error("ERR The command has no key arguments"));
  EXPECT_EQ(run("COMMAND GETKEYS SPUBLISH a b"), Error("ERR The command has no key arguments"));
  EXPECT_EQ(run("COMMAND GETKEYS GET"), Error("ERR Invalid number of arguments specified for command"));
  EXPECT_EQ(run("COMMAND GETKEYSANDFLAGS COPY a b"),
            (Array{Array{Bulk("a"), Array{Simple("RO"), Simple("access")}},
                   Array{Bulk("b"), Array{Simple("OW"), Simple("update")}}}));
}

TEST_F(Introspection, AReplyOfAbsurdLengthIsRefused) {
  limits().protoMaxBulkLen = 2000;
  EXPECT_TRUE(run("COMMAND DOCS set set set set set").text.starts_with("ERR reply exceeds"));
  EXPECT_EQ(run("PING"), Simple("PONG"));
}

}  // namespace
TEST_F(Introspection, ADestinationDoesNotMakeUpForACountOfNoKeys) {
  EXPECT_EQ(run("COMMAND GETKEYS ZUNIONSTORE d 0 a"), Error("ERR Invalid arguments specified for command"));
  EXPECT_EQ(run("COMMAND GETKEYS EVAL script 0 a"), Array{});
}

TEST_F(Introspection, EachDestinationOfARadiusSearchIsAKey) {
  EXPECT_EQ(run("COMMAND GETKEYS GEORADIUS a 1 1 1 km STORE b STOREDIST c"), (Bulks{"a", "b", "c"}));
}

}  // namespace dictum::test
