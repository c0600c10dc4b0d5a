#include "server/admin/reference/reference.hpp"

#include <gtest/gtest.h>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "server/config/option_table.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {
namespace {

TEST(Reference, ListsCommandsByGroupAndName) {
  using namespace commands;
  constexpr Handler handler = [](Call& call) -> Status { return call.reply.ok(); };
  static constexpr Command serverRows[] = {
      {"box", nullptr, Arity{-2}, NoFlags, noKeys, "", "Holds."},
      {"box|open", handler, Arity{2}, NoFlags, noKeys, "", "Opens."},
  };
  static constexpr Command stringRows[] = {
      {"put", handler, Arity{-2}, Write, firstKey, "key [NX|XX]", "Puts."},
      {"fetch", handler, Arity{2}, ReadOnly, firstKey, "key", "Fetches."},
  };
  CommandTable table;
  table.add(Group::Server, serverRows);
  table.add(Group::String, stringRows);

  const std::string page = server::commandReference(table);
  EXPECT_EQ(page.substr(page.find("Groups:")), R"(Groups: [string](#string), [server](#server)

## string

| Command | What it does |
|---|---|
| `FETCH key` | Fetches. |
| `PUT key [NX\|XX]` | Puts. |

## server

| Command | What it does |
|---|---|
| `BOX OPEN` | Opens. |
)");
}

TEST(Reference, ListsEveryOptionUnderWhatBecomesOfIt) {
  const std::string page = server::optionReference();
  for (const server::Option& option : server::allOptions())
    EXPECT_TRUE(contains(page, "\n| `" + std::string(option.name()) + '`')) << option.name();

  std::size_t at = 0;
  for (const char* next :
       {"## Options that work", "| `port` | 0 to 65535 | `6379` | no | ",
        "| `busy-reply-threshold` or `lua-time-limit` | 0 or more | `5000` | yes | ",
        "## Options that are refused", "| `loadmodule` | `\"\"` | Dictum loads no modules. |",
        "## Options that have no effect", "| `list-compress-depth` | `0` |"}) {
    at = page.find(next, at);
    ASSERT_NE(at, std::string::npos) << next;
  }
}

}  // namespace
}  // namespace dictum::test
