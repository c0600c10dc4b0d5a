#include "commands/client/own_connection.hpp"

#include "commands/client/description.hpp"
#include "commands/connection/errors.hpp"
#include "commands/connection/plain_word.hpp"
#include "commands/core/call.hpp"

namespace dictum::commands {

namespace {

Status ownId(Call& call) { return call.reply.integer(call.client.id); }

Status ownInfo(Call& call) { return call.reply.verbatim(describeClient(call.client, call.now())); }

Status getName(Call& call) {
  return call.client.name.empty() ? call.reply.null() : call.reply.bulk(call.client.name);
}

Status setName(Call& call) {
  const auto name = call.args.read<Bytes>();
  if (!isPlainWord(name)) return errors::badClientName;
  call.client.name = name;
  return call.reply.ok();
}

Status setInfo(Call& call) {
  const auto [attribute, value] = call.args.read<Bytes, Bytes>();
  const bool isName = isKeyword(attribute, "lib-name");
  if (!isName && !isKeyword(attribute, "lib-ver"))
    return call.error("ERR Unrecognized option '", attribute, '\'');
  if (!isPlainWord(value))
    return call.error("ERR ", attribute, " cannot contain spaces, newlines or special characters.");
  (isName ? call.client.libraryName : call.client.libraryVersion) = value;
  return call.reply.ok();
}

/// Capabilities that are unknown here are passed over, so that a client may announce them to any server.
Status announceCapabilities(Call& call) {
  for (const Bytes capability : call.args.rest().words())
    if (isKeyword(capability, "redirect")) call.client.acceptsRedirects = true;
  return call.reply.ok();
}

Status setReplies(Call& call) {
  using Replies = Client::Replies;
  Replies& replies = call.client.replies;
  if (call.args.accept("on"))
    replies = Replies::On;
  else if (call.args.accept("off"))
    replies = Replies::Off;
  else if (call.args.accept("skip"))
    replies = replies == Replies::Off ? Replies::Off : Replies::SkipNext;
  else
    return errors::syntax;
  // EXEC has announced one reply for each of its commands.
  const bool insideExec = !call.mayBlock();
  return replies == Replies::On || insideExec ? call.reply.ok() : Status();
}

template <auto Mode>
Status switchMode(Call& call) {
  const bool on = call.args.accept("on");
  if (!on && !call.args.accept("off")) return errors::syntax;
  call.client.*Mode = on;
  return call.reply.ok();
}

constexpr std::uint32_t personal = NoScript | WhileLoading | WhileStale;

constexpr Command ownConnectionCommands[] = {
    {"client|id", ownId, Arity{2}, personal, noKeys, "",
     "Returns the connection's number, which no other ever has."},
    {"client|info", ownInfo, Arity{2}, personal, noKeys, "", "Returns the connection's line of CLIENT LIST."},
    {"client|getname", getName, Arity{2}, personal, noKeys, "", "Returns the connection's name."},
    {"client|setname", setName, Arity{3}, personal, noKeys, "connection-name",
     "Names the connection; an empty name removes it."},
    {"client|setinfo", setInfo, Arity{4}, personal, noKeys, "<LIB-NAME libname|LIB-VER libver>",
     "Records which library the client uses."},
    {"client|capa", announceCapabilities, Arity{-3}, personal | WhileBusy, noKeys,
     "capability [capability ...]",
     "Records what the client can handle, for CLIENT LIST. Dictum sends no redirects."},
    {"client|reply", setReplies, Arity{3}, personal, noKeys, "<ON|OFF|SKIP>",
     "Turns replies on or off, or drops the next one. Messages still come."},
    {"client|no-evict", switchMode<&Client::noEvict>, Arity{3}, personal | Admin, noKeys, "<ON|OFF>",
     "Marks the connection as one that is never closed to save memory."},
    {"client|no-touch", switchMode<&Client::noTouch>, Arity{3}, personal, noKeys, "<ON|OFF>",
     "Keeps the connection's commands, except TOUCH, from counting as uses of keys."},
};

}  // namespace

std::span<const Command> ownConnectionRows() { return ownConnectionCommands; }

}  // namespace dictum::commands
