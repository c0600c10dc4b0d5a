#include "commands/introspection/docs.hpp"

#include <algorithm>
#include <utility>

#include "commands/introspection/key_specs.hpp"
#include "commands/introspection/syntax.hpp"
#include "commands/introspection/traits.hpp"
#include "commands/introspection/word_list.hpp"

namespace dictum::commands::introspection {

namespace {

/// The types that the name of a value gives away. Any other value is a string.
constexpr std::pair<std::string_view, std::string_view> valueTypes[] = {
    {"key", "key key1 key2 newkey source destination src dst sourcekey destkey"},
    {"integer",
     "count numkeys seconds milliseconds index index1 index2 db destination-db protover client-id"},
    {"double", "score weight longitude latitude radius width height"},
    {"unix-time", "unix-time-seconds unix-time-milliseconds"},
    {"pattern", "pattern"},
};

/// A map whose pairs are counted as they are written.
class OpenMap {
 public:
  explicit OpenMap(protocol::Reply& reply) : reply_(reply), start_(reply.mark()) {}

  /// The field's value is to be written next.
  protocol::Reply& field(std::string_view name) {
    ++pairs_;
    reply_.bulk(name);
    return reply_;
  }
  void close() {
    reply_.prepend(start_, [&] { reply_.map(pairs_); });
  }

 private:
  protocol::Reply& reply_;
  protocol::Reply::Mark start_;
  std::size_t pairs_ = 0;
};

class ArgumentWriter {
 public:
  explicit ArgumentWriter(const Registered& command) : keySpecs_(keySpecsOf(command).size()) {}

  void writeAll(protocol::Reply& reply, const std::vector<Argument>& arguments) {
    reply.array(arguments.size());
    for (const Argument& argument : arguments) write(reply, argument);
  }

 private:
  std::string_view typeOf(const Argument& argument) const {
    if (argument.kind == Argument::Kind::Keyword) return "pure-token";
    if (argument.kind == Argument::Kind::OneOf) return "oneof";
    if (argument.kind == Argument::Kind::Block) return "block";
    for (const auto& [type, names] : valueTypes)
      if (isAmong(argument.name, names) && (type != "key" || keySpecs_ > 0)) return type;
    return "string";
  }

  void write(protocol::Reply& reply, const Argument& argument) {
    const std::string_view type = typeOf(argument);
    OpenMap map(reply);
    map.field("name").bulk(argument.name);
    map.field("type").bulk(type);
    if (argument.parts.empty()) map.field("display_text").bulk(argument.name);
    // Keys and their specs come in the same order, and the last spec covers all that remain.
    if (type == "key") map.field("key_spec_index").integer(std::min(keysWritten_++, keySpecs_ - 1));
    if (!argument.token.empty()) map.field("token").bulk(argument.token);

    std::vector<std::string_view> flags;
    if (argument.optional) flags.emplace_back("optional");
    if (argument.repeats) flags.emplace_back("multiple");
    if (argument.repeatsToken) flags.emplace_back("multiple_token");
    if (!flags.empty()) map.field("flags").set(flags.size());
    for (const std::string_view flag : flags) reply.status(flag);

    if (!argument.parts.empty()) writeAll(map.field("arguments"), argument.parts);
    map.close();
  }

  std::size_t keySpecs_;
  std::size_t keysWritten_ = 0;
};

}  // namespace

void writeDocs(protocol::Reply& reply, const Registered& command) {
  reply.bulk(command.name);
  OpenMap map(reply);
  map.field("summary").bulk(command.summary);
  map.field("group").bulk(groupName(command.group));
  if (const auto arguments = parseSyntax(command.syntax); arguments && !arguments->empty())
    ArgumentWriter(command).writeAll(map.field("arguments"), *arguments);
  if (!command.subcommands.empty()) map.field("subcommands").map(command.subcommands.size());
  for (const Registered* subcommand : command.subcommands) writeDocs(reply, *subcommand);
  map.close();
}

}  // namespace dictum::commands::introspection
