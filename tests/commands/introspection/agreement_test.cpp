// Every row of the command table, against what redis-server 7.0 says of the same command.

#include "commands/engine.hpp"
#include "commands/introspection/word_list.hpp"
#include "tests/support/command_test.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

using commands::introspection::isAmong;

class AgreementWithRedis : public CommandTest {
 protected:
  /// Calls `compare` with the name and both COMMAND INFO entries of each command that Redis has.
  void forEachCommand(const auto& compare) {
    const Server redis({}, Server::Kind::Redis70);
    SocketClient oracle = redis.connect();
    oracle.run("HELLO 3");
    run("HELLO 3");
    for (const commands::Registered& command : engine().table().all()) {
      const std::string name(command.name);
      const Resp theirs = oracle.runWords({"COMMAND", "INFO", name})[0];
      SCOPED_TRACE(name);
      if (!theirs.isNull()) compare(name, runWords({"COMMAND", "INFO", name})[0], theirs);
    }
  }
};

/// Without the flags about features that Dictum lacks.
Resp comparableFlags(Resp flags) {
  std::erase_if(flags.items, [](const Resp& flag) {
    return isAmong(flag.text, "skip_monitor skip_slowlog no_async_loading variable_flags");
  });
  return flags;
}

TEST_F(AgreementWithRedis, OnArityFlagsKeysAndCategories) {
  constexpr std::string_view arityChangedSince = "zrank zrevrank command|getkeys command|getkeysandflags";
  constexpr std::string_view allowedInScriptsSince = "blmove blpop brpop brpoplpush bzpopmax bzpopmin";
  forEachCommand([&](const std::string& name, const Resp& ours, const Resp& theirs) {
    if (!isAmong(name, arityChangedSince)) {
      EXPECT_EQ(ours[1], theirs[1]);
    }
    Resp flags = comparableFlags(theirs[2]);
    if (isAmong(name, allowedInScriptsSince)) std::erase(flags.items, Simple("noscript"));
    EXPECT_EQ(ours[2], flags);
    for (const std::size_t field : {0, 3, 4, 5, 6}) EXPECT_EQ(ours[field], theirs[field]);
    for (const std::size_t field : {7, 8, 9}) EXPECT_EQ(ours[field].kind, theirs[field].kind);
  });
}

TEST_F(AgreementWithRedis, OnKeySpecs) {
  forEachCommand([&](const std::string& name, const Resp& ours, const Resp& theirs) {
    // A finder is code, of which a spec can only say that it is unknown.
    if (engine().table().find(name)->keys.finder) return;
    ASSERT_EQ(ours[8].items.size(), theirs[8].items.size());
    for (std::size_t at = 0; at < ours[8].items.size(); ++at)
      for (const char* field : {"flags", "begin_search", "find_keys"})
        EXPECT_EQ(ours[8][at].field(field), comparableFlags(theirs[8][at].field(field)));
  });
}

}  // namespace
}  // namespace dictum::test
