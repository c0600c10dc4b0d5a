// A user with every command is refused each key and channel outside its patterns, for every row of a running
// server's table. Which words those are is taken from the row's syntax, and not from the key positions that
// the gate itself goes by.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>

#include "commands/introspection/word_list.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

using commands::introspection::isAmong;

constexpr const char* someKey = "<key>";
constexpr const char* someChannel = "<channel>";

/// For the commands whose keys follow a count or a keyword, or whose arguments are named otherwise.
const std::multimap<std::string, std::string>& handWrittenRequests() {
  static const std::multimap<std::string, std::string> requests = [] {
    std::multimap<std::string, std::string> made{
        {"georadius", "<key> 1 1 1 m STORE <key>"},
        {"georadius", "<key> 1 1 1 m COUNT 1 STOREDIST <key>"},
        {"georadiusbymember", "<key> store 1 m STORE <key>"},
        {"georadiusbymember", "<key> m 1 m STOREDIST <key>"},
        {"geosearch", "<key> FROMMEMBER m BYRADIUS 1 m"},
        {"geosearchstore", "<key> <key> FROMMEMBER m BYRADIUS 1 m"},
        {"sort", "<key> LIMIT 0 1 STORE <key>"},
        {"sort_ro", "<key> ALPHA"},
        {"msetex", "2 <key> v <key> v"},
        {"migrate", "127.0.0.1 0 <key> 0 1"},
        {"migrate", "127.0.0.1 0 '' 0 1 AUTH2 keys keys KEYS <key> <key>"},
        {"xread", "COUNT 1 STREAMS <key> <key> 0 0"},
        {"xreadgroup", "GROUP streams c NOACK STREAMS <key> <key> > >"},
        {"blmpop", "1 2 <key> <key> LEFT"},
        {"bzmpop", "1 2 <key> <key> MIN"},
        {"psubscribe", "<channel> <channel>"},
    };
    for (const char* name : {"eval", "evalsha", "eval_ro", "evalsha_ro", "fcall", "fcall_ro"})
      made.emplace(name, "s 2 <key> <key> argument");
    for (const char* name : {"lmpop", "zmpop", "sintercard", "zintercard", "zunion", "zinter", "zdiff"})
      made.emplace(name, "2 <key> <key> x");
    for (const char* name : {"zunionstore", "zinterstore", "zdiffstore"})
      made.emplace(name, "<key> 2 <key> <key>");
    return made;
  }();
  return requests;
}

/// Spells an argument of COMMAND DOCS: twice if it may repeat, and an optional one only if it is a key.
void spell(const Resp& argument, Words& request) {
  const Words fields = argument.texts();
  const auto has = [&](const char* field) { return std::ranges::count(fields, field) > 0; };
  const Words flags = has("flags") ? argument.field("flags").texts() : Words();
  const std::string& type = argument.field("type").text;
  if (std::ranges::count(flags, "optional") > 0 && type != "key") return;
  if (has("token")) request.push_back(argument.field("token").text);
  for (auto left = 1 + std::ranges::count(flags, "multiple"); left > 0; --left) {
    if (type == "oneof")
      spell(argument.field("arguments")[0], request);
    else if (type == "block")
      for (const Resp& part : argument.field("arguments").items) spell(part, request);
    else if (type == "key")
      request.emplace_back(someKey);
    else if (type != "pure-token")
      request.emplace_back(argument.field("name").text.ends_with("channel") ? someChannel : "1");
  }
}

class WholeTable : public testing::Test {
 protected:
  WholeTable() {
    admin.run("ACL SETUSER u on nopass +@all ~mine* &mine");
    user.run("AUTH u x");
  }

  /// Returns how many keys and channels it has tried.
  std::size_t expectEachIsChecked(const Words& pattern) {
    Words allowed = pattern;
    std::ranges::replace_if(allowed, [](const std::string& word) { return word.starts_with('<'); }, "mine");
    Words dryRun{"ACL", "DRYRUN", "u"};
    dryRun.insert(dryRun.end(), allowed.begin(), allowed.end());
    std::size_t tried = 0;
    for (std::size_t at = 0; at < pattern.size(); ++at) {
      if (!pattern[at].starts_with('<')) continue;
      if (tried++ == 0) {
        EXPECT_EQ(admin.runWords(dryRun), ok) << testing::PrintToString(allowed);
      }
      Words request = allowed;
      request[at] = "theirs";
      const std::string kind = pattern[at] == someKey ? "key" : "channel";
      EXPECT_EQ(user.runWords(request), Error("NOPERM No permissions to access a " + kind))
          << testing::PrintToString(request);
    }
    return tried;
  }

  std::size_t walkCommand(const std::string& name) {
    std::string spaced = name;
    std::ranges::replace(spaced, '|', ' ');
    std::size_t tried = 0;
    const auto [first, last] = handWrittenRequests().equal_range(name);
    for (auto written = first; written != last; ++written)
      tried += expectEachIsChecked(wordsOf(spaced + ' ' + written->second));
    if (tried > 0) return tried;

    Words request = wordsOf(spaced);
    const Resp docs = admin.runWords({"COMMAND", "DOCS", name})[1];
    if (std::ranges::count(docs.texts(), "arguments") > 0)
      for (const Resp& argument : docs.field("arguments").items) spell(argument, request);
    return expectEachIsChecked(request);
  }

  Server server;
  SocketClient admin = server.connect();
  SocketClient user = server.connect();
};

TEST_F(WholeTable, AUserIsRefusedEveryKeyAndChannelOutsideItsPatterns) {
  std::size_t tried = 0;
  const Resp names = admin.run("COMMAND LIST");
  for (const std::string& name : names.texts()) {
    const std::size_t ofCommand = walkCommand(name);
    tried += ofCommand;
    const Resp info = admin.runWords({"COMMAND", "INFO", name})[0];
    // Leaving a channel needs no permission.
    const bool hasKeySpecs = !info[8].items.empty() && name != "sunsubscribe";
    EXPECT_EQ(ofCommand > 0, hasKeySpecs || isAmong(name, "subscribe psubscribe publish")) << name;
  }
  EXPECT_GT(tried, 250);
}

TEST_F(WholeTable, AUserWithoutCommandsCanOnlyLogInAndLeave) {
  admin.run("ACL SETUSER u -@all");
  const Resp names = admin.run("COMMAND LIST");
  for (std::string name : names.texts()) {
    const Resp info = admin.runWords({"COMMAND", "INFO", name})[0];
    if (isAmong(name, "auth hello quit reset") || !info[9].items.empty()) continue;
    const std::string denial = "NOPERM User u has no permissions to run the '" + name + "' command";
    std::ranges::replace(name, '|', ' ');
    Words request = wordsOf(name);
    request.resize(std::max(request.size(), static_cast<std::size_t>(std::abs(info[1].integer()))), "1");
    EXPECT_TRUE(user.runWords(request).text.ends_with(denial)) << name;
  }
}

}  // namespace
}  // namespace dictum::test
