#include "server/persistence/saving.hpp"

#include <unistd.h>

#include <algorithm>
#include <cassert>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <limits>
#include <utility>

#include "commands/core/jobs.hpp"
#include "server/persistence/errors.hpp"
#include "server/persistence/whole_snapshot.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

using namespace commands;

namespace {

constexpr Error noSaveToCancel{"ERR Background saving is currently not in progress or scheduled"};
constexpr store::Millis retryDelay = 5000;
constexpr std::string_view temporaryPrefix = "temp-";

/// Servers that share a folder differ in their ids, or else, in containers, in their files' names.
std::string temporaryName(std::int64_t process, const std::string& fileName) {
  return store::concat(temporaryPrefix, process, '-', fileName);
}

/// The process that has made a temporary file for `fileName`; nothing for any other name.
std::optional<pid_t> creatorOf(std::string_view name, const std::string& fileName) {
  if (!name.starts_with(temporaryPrefix)) return std::nullopt;
  const std::string_view rest = name.substr(temporaryPrefix.size());
  const std::int64_t process = store::parseInteger(rest.substr(0, rest.find('-'))).value_or(0);
  if (process <= 0 || process > std::numeric_limits<pid_t>::max() || name != temporaryName(process, fileName))
    return std::nullopt;
  return static_cast<pid_t>(process);
}

bool isOtherLiveProcess(pid_t process) {
  return process != ::getpid() && (::kill(process, 0) == 0 || errno != ESRCH);
}

constexpr Command savingCommands[] = {
    {"save", method<&Saving::save>, Arity{1}, Admin | NoScript | NoMulti, noKeys, "",
     "Writes the snapshot file, and serves nobody meanwhile."},
    {"bgsave", method<&Saving::bgsave>, Arity{-1}, Admin | NoScript, noKeys, "[SCHEDULE | CANCEL]",
     "Writes the data of this instant to the snapshot file, while clients go on."},
    {"lastsave", method<&Saving::lastsave>, Arity{1}, WhileLoading | WhileStale | Fast | Dangerous, noKeys,
     "", "Returns the Unix time at which the last save succeeded, or the server started.", category::Admin},
};

}  // namespace

Saving::Saving(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
               Cron& cron, Info& info, Logger& logger, Snapshots& snapshots, Files& files)
    : settings_(settings),
      store_(dispatcher.store()),
      dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      cron_(cron),
      logger_(logger),
      snapshots_(snapshots),
      files_(files),
      changesSaved_(environment_.counters.changes),
      lastSave_(environment_.now) {
  table.add(Group::Server, savingCommands, this);
  cron.addChore("save", [this](const Slice&) { return advance(); });
  info.add(Info::Section::Persistence, [this](InfoFields& fields) { report(fields); });
  info.onReset([this] { saves_ = 0; });
}

Saving::~Saving() { abandon(); }

void Saving::apply(const Settings& wanted) {
  store_.environment().dialect = wanted.rdbDialect;
  failureStopsWrites_ = wanted.stopWritesOnSaveError && !wanted.saveRules.empty();
  setFailing(failing_);
}

void Saving::abandon() {
  if (!file_) return;
  snapshots_.abandon(*file_);
  file_->abandon();
}

std::optional<std::string> Saving::saveNow() {
  abandon();
  if (active()) endInBackground();
  // A job that has replied may still be changing a stream's pending entries.
  dispatcher_.jobs().finishSettling();
  writeWholeSnapshot(store_, snapshots_.preamble(), open());
  SnapshotFile::Outcome outcome = close();
  if (outcome.kind == SnapshotFile::Outcome::Kind::Saved) return std::nullopt;
  return std::move(outcome.failure);
}

void Saving::removeStaleFiles() {
  for (const std::string& name : files_.list(".").value) {
    const std::optional<pid_t> creator = creatorOf(name, settings_.dbFileName);
    if (creator && !isOtherLiveProcess(*creator) && !files_.remove(name))
      logger_.notice("Removed ", name, ", which an unfinished save has left");
  }
}

Status Saving::save(Call& call) {
  if (active()) return errors::saveInProgress;
  ++saves_;
  if (const auto failure = saveNow()) return call.error("ERR ", *failure);
  return call.reply.ok();
}

Status Saving::bgsave(Call& call) {
  if (call.args.accept("cancel")) return call.args.done() ? cancel(call) : errors::syntax;
  // A transaction is saved whole or not at all.
  const bool mayWait = call.args.accept("schedule") || !call.mayBlock();
  if (!call.args.done()) return errors::syntax;
  if (active()) return errors::saveInProgress;
  if (otherSnapshotRunning() && !mayWait) return errors::snapshotTaken;

  if (snapshots_.busy() || !call.mayBlock()) {
    scheduled_ = true;
    return call.reply.status("Background saving scheduled");
  }
  startInBackground();
  return call.reply.status("Background saving started");
}

Status Saving::cancel(Call& call) {
  if (active()) {
    abandon();
    return call.reply.status("Background saving cancelled");
  }
  if (std::exchange(scheduled_, false)) return call.reply.status("Scheduled background saving cancelled");
  return noSaveToCancel;
}

Status Saving::lastsave(Call& call) const { return call.reply.integer(lastSave_ / 1000); }

SnapshotFile& Saving::open() {
  assert(!active());
  snapshots_.warnOfDialectProblem(logger_);
  scheduled_ = false;
  changesBeingSaved_ = environment_.counters.changes;
  const std::string& name = settings_.dbFileName;
  return file_.emplace(files_,
                       SnapshotFile::Options{name, temporaryName(::getpid(), name), settings_.rdbChecksum},
                       [&cron = cron_] { cron.wake(); });
}

SnapshotFile::Outcome Saving::close() {
  SnapshotFile::Outcome outcome = file_->awaitOutcome();
  snapshots_.abandon(*file_);
  file_.reset();
  switch (outcome.kind) {
    case SnapshotFile::Outcome::Kind::Saved:
      changesSaved_ = changesBeingSaved_;
      lastSave_ = std::chrono::duration_cast<std::chrono::milliseconds>(dispatcher_.clock().now()).count();
      failuresInARow_ = 0;
      setFailing(false);
      logger_.notice("DB saved on disk: ", outcome.bytes, " bytes");
      break;
    case SnapshotFile::Outcome::Kind::Failed: logger_.warning("Saving has failed: ", outcome.failure); break;
    case SnapshotFile::Outcome::Kind::Abandoned: logger_.notice("Background saving abandoned"); break;
  }
  return outcome;
}

void Saving::startInBackground() {
  logger_.notice("Background saving started");
  ++saves_;
  backgroundStart_ = environment_.now;
  snapshots_.start(open());
}

void Saving::endInBackground() {
  if (close().kind == SnapshotFile::Outcome::Kind::Failed) {
    ++failuresInARow_;
    setFailing(true);
  }
  backgroundEnd_ = environment_.now;
  lastBackgroundSeconds_ = (backgroundEnd_ - backgroundStart_) / 1000;
}

bool Saving::advance() {
  if (active() && file_->outcome()) endInBackground();
  if (active() || snapshots_.busy() || environment_.heldBy(store::Hold::Loading) || !due()) return false;
  startInBackground();
  return true;
}

bool Saving::due() const noexcept {
  if (scheduled_) return true;
  // Writes may be refused, so the changes that a rule waits for might never come.
  if (failing_) return !settings_.saveRules.empty() && environment_.now - backgroundEnd_ >= retryDelay;
  return std::ranges::any_of(settings_.saveRules, [this](const SaveRule& rule) {
    return std::cmp_greater_equal(unsavedChanges(), rule.changes) &&
           (environment_.now - lastSave_) / 1000 >= rule.seconds;
  });
}

/// Whether a snapshot runs that is still wanted. Call it when not `active`.
bool Saving::otherSnapshotRunning() const noexcept {
  return snapshots_.busy() && snapshots_.current()->sink() != nullptr;
}

void Saving::setFailing(bool failing) {
  failing_ = failing;
  dispatcher_.gate().obstacles().set(Obstacle::SnapshotFailing, failing && failureStopsWrites_,
                                     errors::cannotSave);
}

void Saving::report(InfoFields& fields) const {
  const auto& snapshot = snapshots_.current();
  const std::size_t done = snapshot ? snapshot->keysDone() : 0;
  const std::size_t total = snapshot ? snapshot->totalKeys() : 0;
  // Without a fork, no page is ever copied on write.
  for (const char* name :
       {"current_cow_peak", "current_cow_size", "current_cow_size_age", "rdb_last_cow_size"})
    fields.add(name, 0);
  fields.addDecimal("current_fork_perc",
                    total == 0 ? 0 : 100 * static_cast<double>(done) / static_cast<double>(total), 2);
  fields.add("current_save_keys_processed", done);
  fields.add("current_save_keys_total", total);
  fields.add("rdb_changes_since_last_save", unsavedChanges());
  fields.add("rdb_bgsave_in_progress", int{active()});
  fields.add("rdb_last_save_time", lastSave_ / 1000);
  fields.add("rdb_last_bgsave_status", failing_ ? "err" : "ok");
  fields.add("rdb_last_bgsave_time_sec", lastBackgroundSeconds_);
  fields.add("rdb_current_bgsave_time_sec", active() ? (environment_.now - backgroundStart_) / 1000 : -1);
  fields.add("rdb_saves", saves_);
  fields.add("rdb_saves_consecutive_failures", failuresInARow_);
}

}  // namespace dictum::server
