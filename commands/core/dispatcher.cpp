#include "commands/core/dispatcher.hpp"

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "commands/core/jobs.hpp"
#include "commands/core/slot_router.hpp"

namespace dictum::commands {

namespace {

/// A web page can make a browser send a request to a local port, with commands in its body.
bool speaksHttp(const Request& request) {
  return request.command == nullptr &&
         (isKeyword(request.words[0].bytes, "post") || isKeyword(request.words[0].bytes, "host:"));
}

void enqueue(Client& client, const Request& request, std::uint32_t flags) {
  if (!client.transaction->failed) client.transaction->add(request, flags);
  client.reply().status("QUEUED");
}

/// How the client's next request is to be answered. That uses up a skip, unless a wait has done so already.
Client::Replies takeReplyMode(Client& client) {
  if (client.replies != Client::Replies::SkipNext) return client.replies;
  client.replies = Client::Replies::On;
  return client.lastCommand->has(Blocks) ? Client::Replies::On : Client::Replies::SkipNext;
}

/// Whether a valid request's reply is sent in every mode. A subscription's confirmation counts as a message.
bool alwaysAnswered(const Request& request) {
  const Registered& command = *request.command;
  if (command.name == "client|reply") return isKeyword(request.words[2].bytes, "on");
  return command.has(Messaging) && command.has(WhileSubscribed);
}

}  // namespace

Dispatcher::Dispatcher(store::Store& store, const CommandTable& table, Clients& clients, const Clock& clock)
    : environment_(store.environment()),
      clients_(clients),
      clock_(clock),
      stopwatch_(clock),
      blocked_(store, clients),
      pause_(store.environment(), clients),
      gate_(store, table, clients, pause_),
      context_{store, effects_, blocked_},
      jobs_(std::make_unique<Jobs>(*this, context_, clients)) {
  readClock();
}

Dispatcher::~Dispatcher() = default;

void Dispatcher::connect(Client& client) {
  readClock();
  client.database = &store().database(0);
  client.created = client.lastActive = environment_.now;
  client.routed = gate_.routesBySlot();
  clients_.add(client);
}

void Dispatcher::invoke(Client& client, const Request& request) {
  const Registered& command = *request.command;
  assert(command.arity.admits(request.words.size()));
  const std::uint64_t changesBefore = environment_.counters.changes;
  if (context_.depth++ == 0) {
    current_ = &client;
    replyStart_ = client.output.size();
  }

  const Stopwatch::Lap lap = stopwatch_.start(client, request);
  Call call(context_, client, request);
  const Status status = command.handler(call);
  if (status.failed() && Call::asksForJob(status)) [[unlikely]] {
    assert(context_.depth == 1 && environment_.counters.changes == changesBefore);
    --context_.depth;
    startJob(client, request);
    return;
  }
  ++command.counters.calls;
  ++counters_.commands;
  stopwatch_.stop(lap, client, request, &client != current_);
  --context_.depth;

  if (status.failed()) [[unlikely]] {
    ++command.counters.failed;
    writeError(client, status.error());
  }
  if (effects_.active() && command.has(Write) && environment_.counters.changes != changesBefore &&
      !call.replicated())
    call.replicate(request.words.words());
}

void Dispatcher::run(Client& client, const Request& request) {
  // A request from a connection has waited for the jobs. One of a script, for instance, could not.
  if (environment_.pins && (context_.depth > 0 || environment_.replaying)) [[unlikely]]
    makeWayFor(client, request);
  if (!tracker_) [[likely]] {
    invoke(client, request);
    return;
  }
  const bool wasInsideScript = std::exchange(insideScript_, context_.depth > 0 && &client != current_);
  invoke(client, request);
  insideScript_ = wasInsideScript;
  // A job's keys are noted when it replies.
  if (!tracker_ || client.state == Client::State::Working) return;
  // A full table sends messages. They must wait until after the reply, which may yet be dropped or replaced.
  ++context_.depth;
  tracker_->afterCommand(*current_, request);
  --context_.depth;
}

void Dispatcher::followUp(Client& client, const Request& request) {
  endUnit(client);
  if (!tracker_) return;
  if (client.state != Client::State::Working) tracker_->afterCommand(client, request);
  tracker_->afterRequest(client, request.command);
}

bool Dispatcher::executeSlowPath(Client& client, const Request& request) {
  if (speaksHttp(request)) {
    client.state = Client::State::Killed;
    return true;
  }
  const Status admitted = gate_.admit(client, request);
  if (!admitted.failed() &&
      (gate_.mustWait(client, request) || (jobs_->any() && jobsHoldBack(client, request)))) {
    clients_.postpone(client);
    return false;
  }
  const Client::Replies before = takeReplyMode(client);
  client.lastCommand = request.command;

  const auto start = client.reply().mark();
  bool answered = before == Client::Replies::On;
  if (admitted.failed()) {
    reject(client, request, admitted);
  } else if (client.transaction && !request.command->has(Immediate)) {
    enqueue(client, request, gate_.flagsOf(request));
  } else {
    runHonouringNoTouch(client, request);
    answered = answered || alwaysAnswered(request) ||
               (before == Client::Replies::Off && client.replies == Client::Replies::On);
  }
  if (!answered) client.discardOutputFrom(start);
  if (client.asking && !client.transaction)
    client.asking = !admitted.failed() && request.command->name == "asking";
  // The reply to be dropped is still to come.
  if (client.state == Client::State::Blocked) client.replies = before;
  client.modesOfJob.silent = !answered;

  // While busy, the command that takes so long is still running, and its unit goes on.
  const bool endsUnit = !admitted.failed() && !gate_.busy();
  if (endsUnit && (effects_.active() || hasFollowUp_)) endUnit(client);
  if (tracker_) tracker_->afterRequest(client, request.command);
  if (endsUnit) finish(*request.command);
  return true;
}

void Dispatcher::runHonouringNoTouch(Client& client, const Request& request) {
  const bool recorded = std::exchange(environment_.recordsAccess, !client.noTouch);
  run(client, request);
  environment_.recordsAccess = recorded;
}

void Dispatcher::runQueued(Client& client, const Request& request) {
  if (const Status admitted = gate_.admitQueued(client, request); admitted.failed())
    reject(client, request, admitted);
  else
    run(client, request);
}

void Dispatcher::reject(Client& client, const Request& request, Status status) {
  if (request.command) ++request.command->counters.rejected;
  if (client.transaction) client.transaction->failed = true;
  if (!isExec(request)) {
    writeError(client, status.error());
    return;
  }
  const std::string_view cause = status.error().substr(status.error().starts_with("ERR ") ? 4 : 0);
  // A cluster's client must see where to send the transaction.
  const bool redirected = SlotRouter::isRefusal(cause);
  writeError(client, store::concat(redirected ? "" : "EXECABORT Transaction discarded because of: ", cause));
  client.endTransaction();
}

void Dispatcher::writeError(Client& client, std::string_view error) {
  client.reply().error(error);
  counters_.errors.add(error);
}

protocol::Buffer& Dispatcher::pushBuffer(Client& client) {
  const OutputLimit limit = clients_.outputLimitOf(client);
  protocol::Buffer* held = context_.depth > 0 && &client == current_ ? &pushes_ : nullptr;
  if (!held && environment_.pins) [[unlikely]]
    held = messagesHeldForJob(client);
  if (held) {
    client.overflowed = client.overflowed || limit.reachesHard(client.outputSize() + held->size());
    if (client.overflowed) held->clear();
    hasFollowUp_ = true;
    return *held;
  }
  if (client.overflowed || limit.reachesHard(client.outputSize())) [[unlikely]] {
    client.overflowed = true;
    client.state = Client::State::Killed;
    client.dropOutput();
  }
  clients_.wake(client);
  return client.output;
}

void Dispatcher::endUnit(Client& client) {
  effects_.endUnit(&client, replyStart_);
  // DEBUG LOADAOF ends the units of another client while it runs.
  if (!hasFollowUp_ || context_.depth > 0) return;
  hasFollowUp_ = tracker_ != nullptr;
  if (client.overflowed) client.state = Client::State::Killed;
  if (pushes_.empty()) return;
  client.output.append(pushes_.view());
  pushes_.clear();
  constexpr std::size_t mostKeptBytes = 16 << 10;
  if (pushes_.capacity() > mostKeptBytes) pushes_ = {};
}

void Dispatcher::serveBlocked() {
  if (context_.depth > 0) return;
  blocked_.serve([this](Client& client, const Request& request) { return retry(client, request); });
}

bool Dispatcher::retry(Client& client, const Request& request) {
  // `Jobs` also keeps the place of a write that a pause holds back.
  if ((jobs_->any() || pause_.active()) && jobsHoldBack(client, request)) return false;
  if (tracker_) tracker_->beforeResuming(client);
  const auto start = client.reply().mark();
  if (const Status admitted = gate_.admitResumed(client, request); admitted.failed())
    reject(client, request, admitted);
  else
    resume(client, request);
  client.modesOfJob.silent = client.replies != Client::Replies::On;
  if (client.modesOfJob.silent) client.discardOutputFrom(start);
  endUnit(client);
  if (tracker_) tracker_->afterRequest(client, request.command);
  return true;
}

void Dispatcher::resume(Client& client, const Request& request) {
  // It was counted when it blocked.
  --request.command->counters.calls;
  --counters_.commands;
  stopwatch_.setResuming(true);
  // Its job would begin at once, and a crowd must not take a stack each.
  constexpr std::size_t mostJobs = 256;
  const bool suspended = suspendJobs(context_.jobsSuspended || jobs_->size() >= mostJobs);
  runHonouringNoTouch(client, request);
  suspendJobs(suspended);
  stopwatch_.setResuming(false);
}

void Dispatcher::keyDropped(int database, std::string_view key) {
  if (!effects_.active()) return;
  effects_.emitToAll(database, std::array<std::string_view, 2>{"DEL", key});
  if (context_.depth == 0) effects_.endUnit();
}

void Dispatcher::fieldsDropped(int database, std::string_view key, std::span<const std::string> fields) {
  if (!effects_.active()) return;
  std::vector<std::string_view> words = {"HDEL", key};
  words.insert(words.end(), fields.begin(), fields.end());
  effects_.emitToAll(database, words);
  if (context_.depth == 0) effects_.endUnit();
}

void Dispatcher::readClock() noexcept {
  if (context_.depth > 0) return;
  stopwatch_.read();
  setStoreClock();
}

void Dispatcher::fireDeadlines() {
  if (gate_.busy()) return;
  readClock();
  blocked_.timeOut(environment_.now);
  if (pause_.end() && *pause_.end() <= environment_.now)
    pause_.set(Pause::Purpose::Client, Pause::Scope::None);
  if (!environment_.readyKeys.empty()) serveBlocked();
}

store::Deadline Dispatcher::nextDeadline() const noexcept {
  const store::Deadline wait = blocked_.nextDeadline();
  const store::Deadline pause = pause_.end();
  if (wait && pause) return std::min(wait, pause);
  return wait ? wait : pause;
}

}  // namespace dictum::commands
