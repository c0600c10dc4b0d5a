#include "commands/diagnostics/latency.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace dictum::commands {

namespace {

constexpr std::size_t spikesKept = 160;

/// For each doubling in which a call fell, its end in microseconds and the calls up to there.
void replyWithBuckets(protocol::Reply& reply, const Histogram& histogram) {
  std::vector<std::pair<std::int64_t, std::uint64_t>> buckets;
  std::uint64_t counted = 0;
  for (std::chrono::nanoseconds limit{1024}; counted < histogram.count(); limit *= 2) {
    const std::uint64_t below = histogram.countBelow(limit);
    // Redis's labels lie a 128th above the powers of two, and dashboards have them as the names of series.
    if (below > counted) buckets.emplace_back((limit + limit / 128) / std::chrono::microseconds(1), below);
    counted = below;
  }
  reply.map(buckets.size());
  for (const auto& [micros, calls] : buckets) {
    reply.integer(micros);
    reply.integer(calls);
  }
}

constexpr std::uint32_t latencyFlags = Admin | NoScript | WhileLoading | WhileStale;

constexpr Command latencyCommands[] = {
    {"latency", nullptr, Arity{-2}, NoFlags, noKeys, "",
     "Shows what has held up the server, and for how long."},
    {"latency|latest", method<&Latency::latest>, Arity{2}, latencyFlags, noKeys, "",
     "Lists each event with the time and milliseconds of its last spike, and its worst."},
    {"latency|history", method<&Latency::history>, Arity{3}, latencyFlags, noKeys, "event",
     "Lists the time and milliseconds of an event's spikes."},
    {"latency|graph", method<&Latency::graph>, Arity{3}, latencyFlags, noKeys, "event",
     "Draws an event's spikes as bars."},
    {"latency|doctor", method<&Latency::doctor>, Arity{2}, latencyFlags, noKeys, "",
     "Sums up the spikes for people to read."},
    {"latency|reset", method<&Latency::reset>, Arity{-2}, latencyFlags, noKeys, "[event [event ...]]",
     "Forgets the spikes of some events, or of all."},
    {"latency|histogram", method<&Latency::histogram>, Arity{-2}, latencyFlags, noKeys,
     "[command [command ...]]", "Counts the calls of some commands, or of all, by how long they took."},
};

}  // namespace

Latency::Latency(CommandTable& table, const Clock& clock, CommandTimes& times)
    : table_(table), clock_(clock), times_(times) {
  table.add(Group::Server, latencyCommands, this);
}

void Latency::addSpike(std::string_view event, std::int64_t millis) {
  auto& [spikes, worstMillis] = events_[std::string(event)];
  const std::int64_t second = currentSecond();
  if (spikes.empty() || spikes.back().second != second) spikes.push_back({second, millis});
  if (spikes.size() > spikesKept) spikes.pop_front();
  spikes.back().millis = std::max(spikes.back().millis, millis);
  worstMillis = std::max(worstMillis, millis);
}

Status Latency::latest(Call& call) const {
  call.reply.array(events_.size());
  for (const auto& [event, series] : events_) {
    call.reply.array(4);
    call.reply.bulk(event);
    call.reply.integer(series.spikes.back().second);
    call.reply.integer(series.spikes.back().millis);
    call.reply.integer(series.worstMillis);
  }
  return {};
}

Status Latency::history(Call& call) const {
  const auto found = events_.find(call.args.read<Bytes>());
  if (found == events_.end()) return call.reply.array(0);
  call.reply.array(found->second.spikes.size());
  for (const auto& [second, millis] : found->second.spikes) {
    call.reply.array(2);
    call.reply.integer(second);
    call.reply.integer(millis);
  }
  return {};
}

Status Latency::graph(Call& call) const {
  constexpr std::int64_t longestBar = 50;
  const auto event = call.args.read<Bytes>();
  const auto found = events_.find(event);
  if (found == events_.end()) return call.error("ERR No samples available for event '", event, '\'');

  const auto& [spikes, worstMillis] = found->second;
  const auto [low, high] = std::ranges::minmax(spikes, {}, &Spike::millis);
  std::string text = store::concat(event, " - high ", high.millis, " ms, low ", low.millis,
                                   " ms (all time high ", worstMillis, " ms)\n");
  for (const auto& [second, millis] : spikes) {
    std::string bar(std::max<std::int64_t>(1, longestBar * millis / high.millis), '#');
    bar.resize(longestBar, ' ');
    text += store::concat(bar, ' ', millis, " ms, ", currentSecond() - second, " s ago\n");
  }
  return call.reply.verbatim(text);
}

Status Latency::doctor(Call& call) const {
  std::string text;
  for (const auto& [event, series] : events_) {
    std::int64_t sum = 0;
    for (const Spike& spike : series.spikes) sum += spike.millis;
    text += store::concat(event, ": spikes ", series.spikes.size(), ", average ",
                          sum / std::ssize(series.spikes), " ms, worst ", series.worstMillis, " ms, latest ",
                          currentSecond() - series.spikes.back().second, " s ago\n");
  }
  if (thresholdMillis_ == 0)
    text +=
        "Spikes are not recorded. Turn that on with CONFIG SET latency-monitor-threshold <milliseconds>.\n";
  else if (events_.empty())
    text += store::concat("Nothing has held up the server for ", thresholdMillis_, " ms or more.\n");
  return call.reply.verbatim(text);
}

Status Latency::reset(Call& call) {
  const std::size_t before = events_.size();
  if (call.args.done()) events_.clear();
  for (const Bytes event : call.args.rest().words())
    if (const auto found = events_.find(event); found != events_.end()) events_.erase(found);
  return call.reply.integer(before - events_.size());
}

Status Latency::histogram(Call& call) {
  std::vector<bool> wanted(table_.all().size(), call.args.done());
  for (const Bytes name : call.args.rest().words()) {
    const Registered* command = table_.find(name);
    if (!command) continue;
    wanted[command->index] = true;
    for (const Registered* subcommand : command->subcommands) wanted[subcommand->index] = true;
  }
  std::vector<const Registered*> shown;
  for (const Registered& command : table_.all())
    if (wanted[command.index] && times_.of(command).histogram.count() > 0) shown.push_back(&command);

  call.reply.map(shown.size());
  for (const Registered* command : shown) {
    const Histogram& calls = times_.of(*command).histogram;
    call.reply.bulk(command->name);
    call.reply.map(2);
    call.reply.bulk("calls");
    call.reply.integer(calls.count());
    call.reply.bulk("histogram_usec");
    replyWithBuckets(call.reply, calls);
  }
  return {};
}

}  // namespace dictum::commands
