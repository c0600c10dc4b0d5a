#include "commands/diagnostics/diagnostics.hpp"

#include "commands/core/dispatcher.hpp"

namespace dictum::commands {

namespace {

/// A call that is not timed is neither slow by nature nor bulky, and takes no longer than this. It is less
/// than the lowest threshold that LATENCY can have.
constexpr std::chrono::microseconds longestUntimedCall{999};

/// The client through which a script calls commands is the one that never connects and sends no effects.
bool isScript(const Client& client) { return client.id == 0 && client.role == Client::Role::Normal; }

}  // namespace

Diagnostics::Diagnostics(CommandTable& table, Clients& clients, Dispatcher& dispatcher)
    : environment_(dispatcher.store().environment()),
      times_(table),
      logs_(table),
      latency_(table, dispatcher.clock(), times_),
      monitors_(table, clients, dispatcher, [this] { chooseSampling(); }) {
  dispatcher.setMeter(*this);
}

void Diagnostics::setSlowLogLimits(std::int64_t thresholdMicros, std::size_t length) {
  logs_.slow.setLimits({thresholdMicros, length});
  chooseSampling();
}

void Diagnostics::setSizeLogLimits(CommandLog::Limits requests, CommandLog::Limits replies) {
  logs_.largeRequests.setLimits(requests);
  logs_.largeReplies.setLimits(replies);
  chooseSampling();
}

void Diagnostics::chooseSampling() {
  times_.timeEveryCall(monitors_.any() || logs_.slow.wants(longestUntimedCall.count()) ||
                       logs_.largeRequests.wants(Stopwatch::bulkyRequestBytes - 1) ||
                       logs_.largeReplies.wants(Stopwatch::bulkyResultBytes - 1));
}

// A script is shown before the commands that it calls; anything else, EXEC too, once it has run.
void Diagnostics::starting(const Client& client, const Request& request) {
  if (!request.command->has(RunsScript)) return;
  scriptCaller_ = &client;
  if (!isLoading(client)) monitors_.show(client, request, false);
}

void Diagnostics::finished(const Client& client, const Request& request, const Measurement& measurement) {
  const Registered& command = *request.command;
  times_.record(command, measurement);
  if (command.has(RunsScript)) scriptCaller_ = nullptr;
  // Nobody wants to hear more of a call that might as well not have been timed.
  if (measurement.kind == Measurement::Kind::Regular && measurement.duration <= longestUntimedCall &&
      !times_.timesEveryCall())
    return;
  const bool fromScript = scriptCaller_ != nullptr && isScript(client);
  const Client& sender = fromScript ? *scriptCaller_ : client;
  if (isLoading(sender)) return;

  latency_.observe(command.has(Fast) ? "fast-command" : "command", measurement.duration);
  // A transaction's commands are logged one by one, and a request that blocks when it is served.
  if (!command.has(NoSlowLog) && client.state != Client::State::Blocked)
    log(sender, request, measurement, fromScript);
  if (!command.has(RunsScript) && measurement.kind != Measurement::Kind::Resumed)
    monitors_.show(client, request, fromScript);
}

void Diagnostics::log(const Client& sender, const Request& request, const Measurement& measurement,
                      bool fromScript) {
  const auto offer = [&](CommandLog& to, std::int64_t figure) {
    if (to.wants(figure)) to.add(sender, request, figure, measurement.end);
  };
  offer(logs_.slow, measurement.duration / std::chrono::microseconds(1));
  // What a script sends and gets crosses no network.
  if (fromScript) return;
  offer(logs_.largeRequests, static_cast<std::int64_t>(Stopwatch::lengthOf(request)));
  offer(logs_.largeReplies, static_cast<std::int64_t>(measurement.replyBytes));
}

bool Diagnostics::isLoading(const Client& client) const noexcept {
  return client.role == Client::Role::Primary && environment_.heldBy(store::Hold::Loading);
}

}  // namespace dictum::commands
