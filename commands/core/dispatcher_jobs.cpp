// The part of `Dispatcher` that runs long commands as jobs, and keeps other requests out of their way.
//
// A handler asks for a job, and `startJob` hands the request to `Jobs`. That decides when the job has a
// slice, and runs each through `runAsCommand`, so that keyspace events, tracking and effects see the right
// client. After the handler's last slice come `replyToJob` and `concludeJob`.

#include <optional>
#include <utility>

#include "commands/core/dispatcher.hpp"
#include "commands/core/jobs.hpp"

namespace dictum::commands {

void Dispatcher::startJob(Client& client, const Request& request) {
  client.discardOutputFrom(protocol::Reply::Mark{replyStart_});
  client.modesOfJob = {.caching = client.tracking.caching};
  if (blocked_.contains(client.id)) {
    // `resume` has taken its call out of the counts, for `invoke` to put back.
    ++request.command->counters.calls;
    ++counters_.commands;
  }
  // If the first slice is also the last, the request ends as any other does.
  const Client* const outer = std::exchange(startingJobFor_, &client);
  jobs_->add(client, request, std::exchange(context_.patterns, {}));
  startingJobFor_ = outer;
}

/// Whether a valid request, or the transaction that it executes, must wait for a job.
bool Dispatcher::jobsHoldBack(const Client& client, const Request& request) {
  if (gate_.busy()) return false;
  std::optional<Footprint> footprint = Footprint::of(store(), client, request);
  return footprint && jobs_->holdsBack(client, std::move(*footprint));
}

void Dispatcher::makeWayFor(const Client& client, const Request& request) {
  jobs_->makeWayFor(Footprint(store(), client.database->index(), request));
}

void Dispatcher::runAsCommand(Job& job, const std::function<void()>& slice) {
  Client& client = *job.client();
  // A job that makes way for another command runs inside that.
  const int outerDepth = std::exchange(context_.depth, 1);
  Client* const outerClient = std::exchange(current_, &client);
  const std::size_t outerReplyStart = replyStart_;
  const bool wasInsideScript = std::exchange(insideScript_, false);
  OuterCommand outer{outerDepth > 0 ? outerClient : nullptr, std::move(pushes_), outer_};
  outer_ = &outer;

  slice();
  replyStart_ = client.output.size();
  const bool handled = job.stage() == Job::Stage::Handled;
  const bool isInline = &client == startingJobFor_;
  if (handled) replyToJob(job);
  if (handled && !isInline) concludeJob(client, job.request());

  outer_ = outer.next;
  context_.depth = outerDepth;
  insideScript_ = wasInsideScript;
  const protocol::Buffer messages = std::exchange(pushes_, std::move(outer.pushes));
  // `execute` ends the unit and sends the messages, as for any request.
  if (isInline) {
    pushes_.append(messages.view());
    return;
  }

  // The effects of a replay or a script are in mid-unit. Nothing but the expiry of a key can join them.
  if (outerDepth == 0 && !environment_.replaying) effects_.endUnit(handled ? &client : nullptr, replyStart_);
  if (handled || !messages.empty()) clients_.wake(client);
  (!handled && job.reply().begun() ? job.reply().messagesBehind() : client.output).append(messages.view());
  current_ = outerClient;
  replyStart_ = outerReplyStart;
}

/// Where a message for a client other than the current one must wait; null if its output ends with a whole
/// reply.
protocol::Buffer* Dispatcher::messagesHeldForJob(const Client& client) noexcept {
  for (OuterCommand* outer = outer_; outer != nullptr; outer = outer->next)
    if (outer->client == &client) return &outer->pushes;
  return client.state == Client::State::Working ? jobs_->messagesBehindReplyTo(client) : nullptr;
}

void Dispatcher::replyToJob(Job& job) {
  Client& client = *job.client();
  const Request request = job.request();
  const Job::Outcome& outcome = job.outcome();
  const std::size_t outputBefore = client.outputSize();
  if (client.state == Client::State::Working) client.state = Client::State::Running;
  job.deliver();
  if (outcome.status.failed()) writeError(client, outcome.status.error());
  countJob(job, client, client.outputSize() - outputBefore);
  if (outcome.leavesAsItCame && effects_.active())
    Call(context_, client, request).replicate(request.words.words());
}

void Dispatcher::countJob(const Job& job, const Client& client, std::size_t replyBytes) {
  const Job::Outcome& outcome = job.outcome();
  CommandCounters& ofCommand = job.request().command->counters;
  if (!outcome.ran) {
    ++ofCommand.rejected;
    return;
  }
  if (!job.resumes()) {
    ++ofCommand.calls;
    ++counters_.commands;
  }
  if (outcome.status.failed()) ++ofCommand.failed;
  const auto kind = job.resumes() ? Measurement::Kind::Resumed : Measurement::Kind::Bulky;
  stopwatch_.report(client, job.request(), kind, outcome.workingTime, replyBytes);
}

/// What `execute` does after a request, for one whose job has outlasted that call.
void Dispatcher::concludeJob(Client& client, const Request& request) {
  client.lastActive = environment_.now;
  if (client.modesOfJob.silent) client.discardOutputFrom(protocol::Reply::Mark{replyStart_});
  // It has blocked, so the reply that CLIENT REPLY SKIP drops is still to come.
  if (client.modesOfJob.silent && client.state == Client::State::Blocked &&
      client.replies == Client::Replies::On)
    client.replies = Client::Replies::SkipNext;
  if (client.overflowed) client.state = Client::State::Killed;
  blocked_.afterJob(client);
  if (!tracker_) return;
  client.tracking.caching = client.modesOfJob.caching;
  tracker_->afterCommand(client, request);
  tracker_->afterRequest(client, request.command);
}

}  // namespace dictum::commands
