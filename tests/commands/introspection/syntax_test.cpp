#include "commands/introspection/syntax.hpp"

#include "commands/engine.hpp"
#include "tests/support/command_test.hpp"

namespace dictum::test {
namespace {

using commands::introspection::Argument;
using commands::introspection::parseSyntax;

/// `TOKEN:name`, `(a b)` for a block and `{a b}` for a choice; then `?` if optional, `+` if it repeats, and
/// `++` if its token does too.
std::string sketchOf(const std::vector<Argument>& arguments) {
  std::string text;
  for (const Argument& argument : arguments) {
    if (!text.empty()) text += ' ';
    text += argument.token;
    if (!argument.token.empty() && argument.kind != Argument::Kind::Keyword) text += ':';
    if (argument.kind == Argument::Kind::Value) text += argument.name;
    if (argument.kind == Argument::Kind::Block) text += '(' + sketchOf(argument.parts) + ')';
    if (argument.kind == Argument::Kind::OneOf) text += '{' + sketchOf(argument.parts) + '}';
    if (argument.optional) text += '?';
    if (argument.repeats) text += argument.repeatsToken ? "++" : "+";
  }
  return text;
}

std::string treeOf(std::string_view syntax) {
  const auto arguments = parseSyntax(syntax);
  return arguments ? sketchOf(*arguments) : "malformed";
}

TEST(Syntax, AKeywordIntroducesWhatFollows) {
  EXPECT_EQ(treeOf(""), "");
  EXPECT_EQ(treeOf("key [NX|XX] [GET] [EX seconds|KEEPTTL]"), "key {NX XX}? GET? {EX:seconds KEEPTTL}?");
  EXPECT_EQ(treeOf("[LIMIT offset count] [AGGREGATE <SUM|MIN>]"),
            "LIMIT:(offset count)? AGGREGATE:{SUM MIN}?");
  EXPECT_EQ(treeOf("[COUNT count [ANY]] [FULL [COUNT count]]"), "COUNT:(count ANY?)? (FULL COUNT:count?)?");
  EXPECT_EQ(treeOf("<MAXLEN|MINID> [=|~] <*|id>"), "{MAXLEN MINID} {= ~}? {* id}");
}

TEST(Syntax, ARepetitionMergesWithItsFirst) {
  EXPECT_EQ(treeOf("numkeys key [key ...] timeout"), "numkeys key+ timeout");
  EXPECT_EQ(treeOf("key field value [field value ...]"), "key (field value)+");
  EXPECT_EQ(treeOf("[arg [arg ...]] [name ...]"), "arg?+ name?+");
  EXPECT_EQ(treeOf("[WEIGHTS weight [weight ...]]"), "WEIGHTS:weight?+");
  EXPECT_EQ(treeOf("[GET pattern [GET pattern ...]]"), "GET:pattern?++");
  EXPECT_EQ(treeOf("STREAMS key [key ...] id [id ...]"), "STREAMS:key+ id+");
}

TEST(Syntax, RefusesWhatIsMalformed) {
  for (const char* syntax : {"[a", "a]", "<a|b", "a>", "[]", "<>", "[a|]", "[|a]", "a ...", "[...]", "[a>"})
    EXPECT_EQ(treeOf(syntax), "malformed") << syntax;
}

TEST(Syntax, OfEveryRowParses) {
  LocalEngine local;
  for (const commands::Registered& command : local.engine().table().all())
    EXPECT_TRUE(parseSyntax(command.syntax)) << command.name << ' ' << command.syntax;
}

}  // namespace
}  // namespace dictum::test
