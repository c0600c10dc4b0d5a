#include "server/persistence/aof/aof.hpp"

#include <cassert>
#include <stdexcept>
#include <utility>
#include <vector>

#include "server/persistence/aof/aof_load.hpp"

namespace dictum::server {

namespace {

std::string aofFailing(std::string_view cause) {
  return store::concat("MISCONF Errors writing to the AOF file: ", cause);
}

std::string notOnDisk(std::string_view cause) {
  return aofFailing(cause) + ". The command has run, but its effect is not on disk.";
}

}  // namespace

Aof::Aof(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
         commands::Clients& clients, commands::Scripting& scripting, Cron& cron, Info& info, Logger& logger,
         Connections& connections, Snapshots& snapshots, Files& files)
    : table_(table),
      clients_(clients),
      scripting_(scripting),
      dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      logger_(logger),
      snapshots_(snapshots),
      cron_(cron),
      folder_(files, settings.appendFolderName, settings.appendFileName),
      stream_([&cron] { cron.wake(); }, settings.largeLogBacklog),
      rewriter_(table, dispatcher, logger, snapshots, folder_, state_, stream_, *this,
                [&cron] { cron.wake(); }) {
  connections.beforeReplies([this] { endTurn(); });
  cron.addChore("aof-cycle", [this](const Slice&) {
    stream_.refreshStatus();
    endTurn();
    if (mayHoldWrites() && writesNeedBase()) rewriter_.takePrecedence();
    if (rewriter_.advance()) applyStreamStatus();
    return false;
  });
  cron.everyTick([this] {
    if (stream_.retries()) stream_.syncSoon();
  });
  cron.everySecond([this] { everySecond(); });
  info.add(Info::Section::Persistence, [this](InfoFields& fields) { report(fields); });
  info.add(Info::Section::Memory,
           [this](InfoFields& fields) { fields.add("mem_aof_buffer", bufferBytes()); });
  info.onReset([this] {
    rewriter_.resetStatistics();
    delayedSyncs_ = 0;
  });
}

Aof::~Aof() {
  rewriter_.abandon();
  stream_.syncNow();
  dispatcher_.effects().detach(*this);
}

void Aof::apply(const Settings& wanted) {
  if (on() && !wanted.appendOnly) rewriter_.cancelRequest();
  state_.options = static_cast<const AofSettings&>(wanted);
  state_.checksums = wanted.rdbChecksum;
  state_.skipsUnsupportedKeys = wanted.rdbSkipUnsupportedKeys;
  state_.hidesKeyNames = wanted.hideUserDataFromLog;
  if (state_.started && on() && !state_.appending) {
    switchOn();
    rewriter_.beginIfDue();
  }
  holdWritesIfNeeded();
}

std::unique_ptr<Load> Aof::load() {
  if (!on()) return nullptr;
  // It would remove the files that are about to be read.
  rewriter_.postpone();
  std::vector<AofFolder::Part> parts = folder_.parts();
  if (parts.empty()) return nullptr;
  loadedAof_ = true;
  return std::make_unique<AofLoad>(folder_.files(), std::move(parts), table_, dispatcher_, scripting_,
                                   replayer_, logger_,
                                   AofLoad::Options{state_.options.loadTruncated, state_.checksums,
                                                    state_.skipsUnsupportedKeys, state_.hidesKeyNames});
}

void Aof::start() {
  state_.started = true;
  if (!on()) return;
  switchOn();
  if (!loadedAof_) {
    if (const auto failure = rewriter_.writeBaseNow())
      throw std::runtime_error("the AOF cannot be begun: " + *failure);
    return;
  }
  AofFolder::OpenEnd end = folder_.resume();
  stream_.continueIn(std::move(end.file), end.fileSize);
  stream_.baseCommitted();
  rewriter_.measureFrom(end.totalSize, end.baseSize);
}

void Aof::switchOn() {
  rewriter_.abandon();
  stream_.interrupt();
  state_.appending = true;
  rewriter_.measureFrom(0, 0);
  dispatcher_.effects().attach(*this, commands::Audience::Aof);
  // Whatever they have written is on disk when the base is.
  for (const auto& [id, client] : clients_.all()) client->aofOffset = stream_.appended();
}

void Aof::switchOff() {
  rewriter_.abandon();
  stream_.syncNow();
  if (stream_.failure()) logger_.warning("The AOF lacks the last writes: ", *stream_.failure());
  stream_.interrupt();
  state_.appending = false;
  failure_.reset();
  dispatcher_.gate().obstacles().clear(commands::Obstacle::AofFailing);
  dispatcher_.effects().detach(*this);
}

void Aof::beginReplacingData() {
  state_.replacingData = true;
  rewriter_.abandon();
  stream_.syncNow();
  stream_.interrupt();
}

void Aof::dataReplaced() {
  beginReplacingData();
  state_.replacingData = false;
  cron_.wake();
}

void Aof::write(const commands::Unit& unit) {
  assert(state_.appending);
  // A script that is replayed from an old AOF can ask for its writes to be appended, but they are there
  // already.
  if (unit.author == &replayer_) {
    dispatcher_.effects().restart(*this);
    return;
  }
  // A load that was called off has no end of its own, and what is written after it must reach the AOF.
  if (state_.replacingData && unit.author && !environment_.heldBy(store::Hold::Loading))
    state_.replacingData = false;
  if (!unit.pieces.empty()) [[unlikely]] {
    stream_.append(unit.front);
    for (const protocol::SharedPiece& piece : unit.pieces) stream_.append(piece);
  }
  stream_.append(unit.requests);
  if (unit.author) unit.author->aofOffset = stream_.appended();
  if (state_.options.appendSync == SyncPolicy::Always && on()) unsyncedReplies_.add(unit);
}

SyncPolicy Aof::policy() const noexcept {
  return state_.options.noSyncOnRewrite && snapshots_.busy() ? SyncPolicy::Never : state_.options.appendSync;
}

void Aof::endTurn() {
  unsyncedReplies_.replaceDeferred();
  if (!state_.appending) return;
  if (unsyncedReplies_.any()) {
    const bool syncSuspended =
        state_.options.appendSync == SyncPolicy::Always && policy() == SyncPolicy::Never;
    if (const auto failure = flushToDisk(!syncSuspended))
      unsyncedReplies_.replaceWithError(notOnDisk(*failure));
    unsyncedReplies_.release();
  } else if (stream_.hasBufferedBytes()) {
    if (policy() == SyncPolicy::Always && stream_.whole() && !stream_.failure())
      stream_.syncNow();
    else
      stream_.writeSoon();
  }
  if (on())
    applyStreamStatus();
  else
    switchOff();
}

/// Blocks until the AOF has a base and all that has been appended is written. Returns the cause of a failure.
std::optional<std::string> Aof::flushToDisk(bool sync) {
  if (auto failure = rewriter_.writeBaseNow()) return failure;
  if (sync)
    stream_.syncNow();
  else
    stream_.writeNow();
  return stream_.failure();
}

std::optional<std::string> Aof::syncNow() {
  if (!state_.appending || state_.replacingData) return std::nullopt;
  // Inside EXEC, the data already has the effects so far.
  if (!dispatcher_.gate().busy()) dispatcher_.effects().endUnit();
  stream_.syncNow();
  auto failure = flushToDisk(true);
  applyStreamStatus();
  return failure;
}

void Aof::everySecond() {
  if (policy() == SyncPolicy::Never) return;
  stream_.refreshStatus();
  if (stream_.syncing()) ++delayedSyncs_;
  stream_.syncSoon();
}

/// Refuses or pauses writes, or allows them again, according to the state of the disk.
void Aof::applyStreamStatus() {
  if (failure_ != stream_.failure()) {
    failure_ = stream_.failure();
    if (failure_)
      logger_.warning("Writes are refused until the AOF can be written: ", *failure_);
    else
      logger_.notice("The AOF can be written again");
    dispatcher_.gate().obstacles().set(commands::Obstacle::AofFailing, failure_.has_value(),
                                       {aofFailing(failure_.value_or(""))});
  }
  holdWritesIfNeeded();
}

bool Aof::mayHoldWrites() const noexcept {
  return on() && !stream_.failure() && !environment_.heldBy(store::Hold::Replica);
}

bool Aof::writesNeedBase() const noexcept {
  return rewriter_.needsBase() && state_.options.appendSync == SyncPolicy::Always;
}

/// A write that cannot be paused, such as the rest of a transaction, is still safe: the whole loop then waits
/// for the disk.
void Aof::holdWritesIfNeeded() {
  using commands::Pause;
  const bool holds = mayHoldWrites() && (writesNeedBase() || stream_.congested());
  dispatcher_.pause().set(Pause::Purpose::Aof, holds ? Pause::Scope::Writes : Pause::Scope::None);
}

void Aof::report(InfoFields& fields) const {
  fields.add("aof_enabled", int{on()});
  rewriter_.report(fields);
  fields.add("aof_last_write_status", failure_ ? "err" : "ok");
  // Nothing ever forks.
  for (const char* name : {"aof_last_cow_size", "module_fork_in_progress", "module_fork_last_cow_size"})
    fields.add(name, 0);
  if (!on()) return;
  fields.add("aof_current_size", rewriter_.size());
  fields.add("aof_base_size", rewriter_.baseSize());
  fields.add("aof_pending_rewrite", int{rewriter_.scheduled()});
  fields.add("aof_buffer_length", stream_.backlog());
  fields.add("aof_pending_bio_fsync", int{stream_.syncing()});
  fields.add("aof_delayed_fsync", delayedSyncs_);
}

}  // namespace dictum::server
