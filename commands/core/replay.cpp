#include "commands/core/replay.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "commands/core/jobs.hpp"

namespace dictum::commands {

namespace {

/// An effect writes, or is one of the few commands that steer a stream or pass through it.
bool mayBeAnEffect(const Registered& command) {
  return command.has(Write | MayReplicate) || command.group == Group::Scripting || command.name == "select" ||
         command.name == "ping" || command.name == "replconf";
}

bool isKeyError(std::string_view error) {
  return error == errors::noSuchKey.text || error == errors::wrongType.text || error.starts_with("NOGROUP ");
}

}  // namespace

Replay::Replay(Dispatcher& dispatcher, const CommandTable& table, Client& client, Options options)
    : dispatcher_(dispatcher),
      table_(table),
      client_(client),
      options_(std::move(options)),
      batch_(table, dispatcher.store().environment().hasher) {}

Replay::Progress Replay::apply(std::string_view input) {
  assert(client_.role == Client::Role::Primary && position_ <= input.size());
  store::Environment& environment = dispatcher_.store().environment();
  assert(batch_.empty() && !environment.replaying);
  dispatcher_.readClock();
  environment.replaying = true;
  const std::int64_t longestString =
      std::exchange(environment.limits.protoMaxBulkLen, options_.longestString);
  client_.output.swap(replies_);

  Progress progress;
  for (bool more = true; more && progress.outcome == Outcome::NeedsMore;) {
    const std::size_t before = position_;
    fillBatch(input, progress);
    runBatch(progress);
    more = position_ != before;
  }
  assert(position_ == progress.applied || transaction_.has_value() || progress.outcome == Outcome::Failed);
  position_ -= progress.applied;

  client_.output.swap(replies_);
  environment.limits.protoMaxBulkLen = longestString;
  environment.replaying = false;
  dispatcher_.serveBlocked();
  return progress;
}

/// Anything but a request is dealt with only at the front of a batch, when all before it has been taken.
void Replay::fillBatch(std::string_view input, Progress& progress) {
  using Parsed = protocol::RequestParser::Outcome;
  for (input.remove_prefix(position_); !input.empty() && !batch_.full();) {
    if (input.front() != '*') {
      if (!batch_.empty()) return;
      // An AOF may have annotations between its requests.
      const std::size_t lineEnd = input.substr(0, protocol::RequestParser::maxLineBytes).find('\n');
      if (input.front() != '#' ||
          (lineEnd == std::string_view::npos && input.size() >= protocol::RequestParser::maxLineBytes))
        fail(progress, "no request starts here");
      else if (lineEnd != std::string_view::npos)
        position_ += lineEnd + 1;
      if (!transaction_) progress.applied = position_;
      return;
    }
    const auto [outcome, length] = parser_.parse(input, options_.longestString, batch_.words());
    if (outcome == Parsed::Malformed && batch_.empty()) fail(progress, parser_.error());
    if (outcome != Parsed::Complete) return;
    batch_.add(client_, length);
    input.remove_prefix(length);
  }
}

void Replay::runBatch(Progress& progress) {
  for (const Batch::Item& item : batch_.prepare()) {
    take(item.request, progress);
    if (progress.outcome != Outcome::NeedsMore) {
      parser_.rewind();
      break;
    }
    position_ += item.length;
    if (!transaction_) progress.applied = position_;
  }
  batch_.clear();
}

bool Replay::mustWait(const auto& requests) {
  if (!mayWait_) return false;
  if (dispatcher_.gate().snapshotDefers(client_, requests)) return true;
  return dispatcher_.store().environment().pins != nullptr &&
         dispatcher_.jobs().holdsBack(client_,
                                      Footprint(dispatcher_.store(), client_.database->index(), requests));
}

void Replay::take(const Request& request, Progress& progress) {
  const Words words = request.words.words();
  if (words.empty()) {
    fail(progress, "a request is empty");
    return;
  }
  // `rename-command` hides a command from clients, and effects name it all the same.
  const Registered* const hidden = table_.resolveHidden(words);
  const Request known{hidden ? hidden : request.command, request.words};
  if (!known.command || !known.command->arity.admits(words.size())) {
    // The fault is logged, so it must not quote keys or values.
    const std::string_view error = dispatcher_.gate().validate(known).error();
    fail(progress, error.substr(0, error.find(", with args")));
    return;
  }

  const std::string_view name = known.command->has(Immediate) ? known.command->name : "";
  if (name == "multi" && !transaction_) {
    transaction_.emplace();
  } else if (name == "exec" && transaction_) {
    runTransaction(progress);
  } else if (!name.empty()) {
    fail(progress, store::concat(store::upperCase(name), " is out of place"));
  } else if (known.command->name == "cluster|setslot") {
    // A Valkey primary passes it on. It changes no data, and a cluster node learns of slots from the bus.
  } else if (!mayBeAnEffect(*known.command)) {
    fail(progress, store::concat('\'', known.command->name, "' is no write"));
  } else if (transaction_) {
    transaction_->add(known, known.command->flags);
  } else if (mustWait(known)) {
    progress.outcome = Outcome::Waits;
  } else {
    run(known, progress);
    dispatcher_.endUnit(client_);
  }
}

void Replay::runTransaction(Progress& progress) {
  if (mustWait(*transaction_)) {
    progress.outcome = Outcome::Waits;
    return;
  }
  for (const SavedRequest& queued : transaction_->queue)
    if (progress.outcome != Outcome::Failed) run(queued.request(), progress);
  transaction_.reset();
  dispatcher_.endUnit(client_);
}

void Replay::run(const Request& request, Progress& progress) {
  const Registered& command = *request.command;
  dispatcher_.effects().restrictTo(options_.audience);
  client_.lastCommand = &command;
  dispatcher_.run(client_, request);
  const std::string_view reply = client_.output.view();
  // Before version 7, Redis passed on a script that wrote and then failed.
  if (reply.starts_with('-') && (command.has(Write) || command.group != Group::Scripting)) {
    const std::string_view error = reply.substr(1, reply.find('\r') - 1);
    const std::string fault = store::concat('\'', command.name, "' failed: ", error);
    if (skips(error)) {
      options_.onSkipped(position_, fault);
    } else {
      fail(progress, fault);
      progress.isDataError = error != errors::syntax.text;
    }
  }
  client_.output.clear();
}

bool Replay::skips(std::string_view error) const {
  if (!options_.onSkipped || options_.skips == Skips::Nothing) return false;
  return options_.skips == Skips::KeyErrors ? isKeyError(error) : error != errors::syntax.text;
}

void Replay::fail(Progress& progress, std::string_view fault) const {
  progress.outcome = Outcome::Failed;
  progress.faultAt = position_;
  progress.fault = fault;
  std::ranges::replace_if(progress.fault, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
}

}  // namespace dictum::commands
