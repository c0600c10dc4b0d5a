#include "commands/tracking/rows.hpp"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <optional>
#include <string_view>
#include <tuple>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/clients.hpp"
#include "commands/tracking/errors.hpp"
#include "commands/tracking/tracking.hpp"

namespace dictum::commands {

namespace {

Tracking& trackingOf(const Call& call) { return *static_cast<Tracking*>(call.command.owner); }

ClientId readRedirect(Arguments& args, const Clients& clients) {
  const auto id = static_cast<ClientId>(args.read<std::int64_t>());
  if (!args.failed() && !clients.find(id)) args.fail(errors::noRedirectTarget);
  return id;
}

TrackingMode readTrackingOptions(Arguments& args, const Clients& clients, std::vector<Bytes>& prefixes) {
  TrackingMode mode;
  while (!args.done()) {
    if (args.accept("redirect", 1)) {
      if (mode.redirect != 0) args.fail(errors::secondRedirect);
      mode.redirect = readRedirect(args, clients);
    } else if (args.accept("prefix", 1)) {
      prefixes.push_back(args.read<Bytes>());
    } else if (args.accept("bcast")) {
      mode.broadcast = true;
    } else if (args.accept("optin")) {
      mode.optIn = true;
    } else if (args.accept("optout")) {
      mode.optOut = true;
    } else if (args.accept("noloop")) {
      mode.noLoop = true;
    } else {
      args.fail(errors::syntax);
    }
  }
  return mode;
}

Status checkModes(const TrackingMode& present, const TrackingMode& wanted) {
  if (present.on && present.broadcast != wanted.broadcast) return errors::broadcastSwitched;
  if (wanted.broadcast && (wanted.optIn || wanted.optOut)) return errors::optionWithBroadcast;
  if (wanted.optIn && wanted.optOut) return errors::optInAndOptOut;
  if ((wanted.optIn && present.optOut) || (wanted.optOut && present.optIn)) return errors::optionSwitched;
  return {};
}

bool overlap(Bytes left, Bytes right) { return left.starts_with(right) || right.starts_with(left); }

/// The first of a client's prefixes that overlaps `prefix`. Among those, only the empty one overlaps others.
std::optional<Bytes> firstOverlapping(const Broadcasts::Prefixes& existing, Bytes prefix) {
  if (existing.contains("")) return Bytes();
  const auto next = existing.lower_bound(prefix);
  if (next != existing.begin() && overlap(*std::prev(next), prefix)) return *std::prev(next);
  if (next != existing.end() && overlap(*next, prefix)) return *next;
  return std::nullopt;
}

/// For each prefix, whether it overlaps another. In sorted order, all that start with one follow it directly.
std::vector<bool> findOverlaps(const std::vector<Bytes>& prefixes) {
  std::vector<std::size_t> order(prefixes.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t index) { return prefixes[index]; });
  std::vector<bool> overlaps(prefixes.size());
  std::optional<std::size_t> shortest;
  for (const std::size_t index : order) {
    if (shortest && prefixes[index].starts_with(prefixes[*shortest]))
      overlaps[index] = overlaps[*shortest] = true;
    else
      shortest = index;
  }
  return overlaps;
}

Status checkPrefixes(const Call& call, const std::vector<Bytes>& prefixes) {
  const auto refusal = [&](Bytes prefix, Bytes kind, Bytes other) {
    return call.error("ERR Prefix '", prefix, "' overlaps with ", kind, " prefix '", other,
                      "'. Prefixes for a single client must not overlap.");
  };
  const Broadcasts::Prefixes& existing = trackingOf(call).broadcasts().prefixesOf(call.client);
  const std::vector<bool> overlaps = findOverlaps(prefixes);
  for (std::size_t at = 0; at < prefixes.size(); ++at) {
    const Bytes prefix = prefixes[at];
    if (const auto other = firstOverlapping(existing, prefix)) return refusal(prefix, "an existing", *other);
    if (!overlaps[at]) continue;
    for (const Bytes other : Words(prefixes).subspan(at + 1))
      if (overlap(prefix, other)) return refusal(prefix, "another provided", other);
  }
  return {};
}

Status setTracking(Call& call) {
  Tracking& tracking = trackingOf(call);
  const auto state = call.args.read<Bytes>();
  std::vector<Bytes> prefixes;
  const TrackingMode wanted = readTrackingOptions(call.args, tracking.clients(), prefixes);
  if (call.args.failed()) return call.args.error();

  if (isKeyword(state, "off")) {
    tracking.disable(call.client);
    return call.reply.ok();
  }
  if (!isKeyword(state, "on")) return errors::syntax;
  if (!wanted.broadcast && !prefixes.empty()) return errors::prefixWithoutBroadcast;
  if (const Status modes = checkModes(call.client.tracking, wanted); modes.failed()) return modes;
  if (const Status distinct = checkPrefixes(call, prefixes); distinct.failed()) return distinct;
  tracking.enable(call.client, wanted, prefixes);
  return call.reply.ok();
}

Status setCaching(Call& call) {
  TrackingMode& mode = call.client.tracking;
  if (!mode.on) return errors::cachingWithoutTracking;
  const bool yes = call.args.accept("yes");
  if (!yes && !call.args.accept("no")) return errors::syntax;
  if (yes && !mode.optIn) return errors::cachingYesWithoutOptIn;
  if (!yes && !mode.optOut) return errors::cachingNoWithoutOptOut;
  mode.caching = true;
  return call.reply.ok();
}

Status getRedirect(Call& call) {
  const TrackingMode& mode = call.client.tracking;
  return call.reply.integer(mode.on ? static_cast<std::int64_t>(mode.redirect) : -1);
}

std::vector<Bytes> flagNames(const TrackingMode& mode) {
  std::vector<Bytes> names = {mode.on ? "on" : "off"};
  if (mode.broadcast) names.emplace_back("bcast");
  if (mode.optIn) names.emplace_back("optin");
  if (mode.optIn && mode.caching) names.emplace_back("caching-yes");
  if (mode.optOut) names.emplace_back("optout");
  if (mode.optOut && mode.caching) names.emplace_back("caching-no");
  if (mode.noLoop) names.emplace_back("noloop");
  if (mode.brokenRedirect) names.emplace_back("broken_redirect");
  return names;
}

Status trackingInfo(Call& call) {
  const std::vector<Bytes> flags = flagNames(call.client.tracking);
  call.reply.map(3);
  call.reply.bulk("flags");
  call.reply.set(flags.size());
  for (const Bytes flag : flags) call.reply.bulk(flag);
  call.reply.bulk("redirect");
  std::ignore = getRedirect(call);
  call.reply.bulk("prefixes");
  return call.reply.bulks(trackingOf(call).broadcasts().prefixesOf(call.client));
}

constexpr std::uint32_t trackingFlags = NoScript | WhileLoading | WhileStale;

constexpr Command trackingCommands[] = {
    {"client|tracking", setTracking, Arity{-3}, trackingFlags, noKeys,
     "<ON|OFF> [REDIRECT client-id] [PREFIX prefix [PREFIX prefix ...]] [BCAST] [OPTIN] [OPTOUT] [NOLOOP]",
     "Has the server tell the connection when keys that it may have cached change."},
    {"client|caching", setCaching, Arity{3}, trackingFlags, noKeys, "<YES|NO>",
     "Says whether the keys of the next command or transaction are tracked, in OPTIN or OPTOUT mode."},
    {"client|getredir", getRedirect, Arity{2}, trackingFlags, noKeys, "",
     "Returns the id of the connection that gets the invalidations: 0 for this one, -1 without tracking."},
    {"client|trackinginfo", trackingInfo, Arity{2}, trackingFlags, noKeys, "",
     "Describes the connection's tracking mode."},
};

}  // namespace

std::span<const Command> trackingRows() { return trackingCommands; }

}  // namespace dictum::commands
