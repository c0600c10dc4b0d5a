// The part of `Dispatcher` that runs long commands as jobs, and keeps other requests out of their way.

#include <cassert>
#include <utility>

#include "commands/core/dispatcher.hpp"
#include "commands/core/jobs.hpp"

namespace dictum::commands {

void Dispatcher::startJob(Client& client, const Request& request) {
  client.discardOutputFrom(protocol::Reply::Mark{replyStart_});
  client.modesOfJob = {.caching = client.tracking.caching};
  // If the first slice is also the last, the request ends as any other does.
  const Client* const outer = std::exchange(startingJobFor_, &client);
  jobs_->add(client, request, std::exchange(context_.patterns, {}));
  startingJobFor_ = outer;
}

bool Dispatcher::jobsHoldBack(const Client& client, const Request& request) {
  if (!jobs_->any() || gate_.busy()) return false;
  const int database = client.database->index();
  if (!client.transaction) return jobs_->holdsBack(client, Footprint(store(), database, request));
  return isExec(request) && jobs_->holdsBack(client, Footprint(store(), database, *client.transaction));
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
  protocol::Buffer outerPushes = std::move(pushes_);

  slice();
  replyStart_ = client.output.size();
  const bool handled = job.stage() == Job::Stage::Handled;
  if (handled) replyToJob(job);
  const bool isInline = &client == startingJobFor_;
  if (handled && !isInline) concludeJob(client, job.request());
  context_.depth = outerDepth;
  insideScript_ = wasInsideScript;
  if (isInline) {
    outerPushes.append(pushes_.view());
    pushes_ = std::move(outerPushes);
    return;
  }

  // The effects of a replay or a script are in mid-unit. Nothing but the expiry of a key can join them.
  if (outerDepth == 0 && !environment_.replaying) effects_.endUnit(handled ? &client : nullptr, replyStart_);
  if (handled || !pushes_.empty()) clients_.wake(client);
  client.output.append(pushes_.view());
  pushes_ = std::move(outerPushes);
  current_ = outerClient;
  replyStart_ = outerReplyStart;
}

void Dispatcher::replyToJob(Job& job) {
  Client& client = *job.client();
  const Request request = job.request();
  const Registered& command = *request.command;
  const Job::Outcome& outcome = job.outcome();
  const std::size_t outputBefore = client.outputSize();
  if (client.state == Client::State::Working) client.state = Client::State::Running;
  job.deliver();
  if (outcome.status.failed()) writeError(client, outcome.status.error());
  if (outcome.ran) {
    ++command.counters.calls;
    ++counters_.commands;
    command.counters.failed += outcome.status.failed() ? 1 : 0;
    stopwatch_.report(client, request, outcome.workingTime, client.outputSize() - outputBefore);
  } else {
    ++command.counters.rejected;
  }
  if (outcome.leavesAsItCame && effects_.active())
    Call(context_, client, request).replicate(request.words.words());
}

/// What `execute` does after a request, for one whose job has outlasted that call.
void Dispatcher::concludeJob(Client& client, const Request& request) {
  client.lastActive = environment_.now;
  if (client.modesOfJob.silent) client.discardOutputFrom(protocol::Reply::Mark{replyStart_});
  if (client.overflowed) client.state = Client::State::Killed;
  if (!tracker_) return;
  client.tracking.caching = client.modesOfJob.caching;
  tracker_->afterCommand(client, request);
  tracker_->afterRequest(client, request.command);
}

}  // namespace dictum::commands
