#include "server/persistence/aof/aof.hpp"

#include <stdexcept>
#include <utility>
#include <vector>

#include "server/persistence/aof/aof_load.hpp"

namespace dictum::server {

namespace {

std::string logFailing(std::string_view cause) {
  return store::concat("MISCONF Errors writing to the AOF file: ", cause);
}

std::string notOnDisk(std::string_view cause) {
  return logFailing(cause) + ". The command has run, but its effect is not on disk.";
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
    stream_.review();
    endTurn();
    if (rewriter_.advance()) takeStock();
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
  if (on() && !wanted.appendOnly) rewriter_.forgetRequest();
  state_.options = static_cast<const AofSettings&>(wanted);
  state_.checksums = wanted.rdbChecksum;
  if (state_.started && on() && !state_.logging) {
    switchOn();
    rewriter_.beginIfDue();
  }
  holdWritesIfNeeded();
}

std::unique_ptr<Load> Aof::load() {
  if (!on()) return nullptr;
  // It would remove the files that are about to be read.
  rewriter_.putOff();
  std::vector<AofFolder::Part> parts = folder_.parts();
  if (parts.empty()) return nullptr;
  loadedLog_ = true;
  return std::make_unique<AofLoad>(folder_.files(), std::move(parts), table_, dispatcher_, scripting_,
                                   replayer_, logger_,
                                   AofLoad::Options{state_.options.loadTruncated, state_.checksums});
}

void Aof::start() {
  state_.started = true;
  if (!on()) return;
  switchOn();
  if (!loadedLog_) {
    if (const auto failure = rewriter_.writeBaseNow())
      throw std::runtime_error("the append-only log cannot be begun: " + *failure);
    return;
  }
  AofFolder::Resumption end = folder_.resume();
  stream_.continueIn(std::move(end.file), end.fileSize);
  stream_.baseCommitted();
  rewriter_.measureFrom(end.sizeInAll, end.baseSize);
}

void Aof::switchOn() {
  rewriter_.abandon();
  stream_.interrupt();
  state_.logging = true;
  rewriter_.measureFrom(0, 0);
  dispatcher_.effects().attach(*this, commands::Audience::Aof);
  // Whatever they have written is on disk when the base is.
  for (const auto& [id, client] : clients_.all()) client->aofOffset = stream_.appended();
}

void Aof::switchOff() {
  rewriter_.abandon();
  stream_.syncNow();
  if (stream_.failure()) logger_.warning("The append-only log lacks the last writes: ", *stream_.failure());
  stream_.interrupt();
  state_.logging = false;
  failure_.reset();
  dispatcher_.obstacles().clear(commands::Obstacle::AofFailing);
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
  // A script in an old log chooses its own audience.
  if (unit.author == &replayer_) {
    dispatcher_.effects().restart(*this);
    return;
  }
  // A load that was called off has no end of its own, and what is written after it must not go unlogged.
  if (state_.replacingData && unit.author && !environment_.heldBy(store::Hold::Loading))
    state_.replacingData = false;
  stream_.append(unit.requests);
  if (unit.author) unit.author->aofOffset = stream_.appended();
  if (state_.options.appendSync == SyncPolicy::Always && on()) promises_.add(unit);
}

SyncPolicy Aof::policy() const noexcept {
  return state_.options.noSyncOnRewrite && snapshots_.busy() ? SyncPolicy::Never : state_.options.appendSync;
}

void Aof::endTurn() {
  promises_.withdrawOverdue();
  if (!state_.logging) return;
  if (promises_.any()) {
    const bool excused = state_.options.appendSync == SyncPolicy::Always && policy() == SyncPolicy::Never;
    if (const auto failure = secure(!excused)) promises_.withdraw(notOnDisk(*failure));
    promises_.keep();
  } else if (stream_.hasNews()) {
    if (policy() == SyncPolicy::Always && stream_.whole() && !stream_.failure())
      stream_.syncNow();
    else
      stream_.writeSoon();
  }
  if (on())
    takeStock();
  else
    switchOff();
}

/// Blocks until all that has been appended is in a whole log.
std::optional<std::string> Aof::secure(bool sync) {
  if (auto failure = rewriter_.writeBaseNow()) return failure;
  if (sync)
    stream_.syncNow();
  else
    stream_.writeNow();
  return stream_.failure();
}

std::optional<std::string> Aof::syncNow() {
  if (!state_.logging || state_.replacingData) return std::nullopt;
  // Inside EXEC, the data already has the effects so far.
  if (!dispatcher_.busy()) dispatcher_.effects().endUnit();
  stream_.syncNow();
  auto failure = secure(true);
  takeStock();
  return failure;
}

void Aof::everySecond() {
  if (policy() == SyncPolicy::Never) return;
  stream_.review();
  if (stream_.syncing()) ++delayedSyncs_;
  stream_.syncSoon();
}

/// Acts on how the stream is doing.
void Aof::takeStock() {
  if (failure_ != stream_.failure()) {
    failure_ = stream_.failure();
    if (failure_)
      logger_.warning("Writes are refused until the append-only log can be written: ", *failure_);
    else
      logger_.notice("The append-only log can be written again");
    dispatcher_.obstacles().set(commands::Obstacle::AofFailing, failure_.has_value(),
                                {logFailing(failure_.value_or(""))});
  }
  holdWritesIfNeeded();
}

/// A write that slips through, as the rest of a transaction does, is no less safe: the loop waits in its
/// stead.
void Aof::holdWritesIfNeeded() {
  using commands::Pause;
  const bool awaitsBase = rewriter_.needsBase() && state_.options.appendSync == SyncPolicy::Always;
  const bool holds = on() && !stream_.failure() && !environment_.heldBy(store::Hold::Replica) &&
                     (awaitsBase || stream_.congested());
  dispatcher_.pause().set(Pause::Purpose::Aof, holds ? Pause::Scope::Writes : Pause::Scope::None);
}

void Aof::report(InfoFields& fields) const {
  fields.add("aof_enabled", int{on()});
  rewriter_.report(fields);
  fields.add("aof_last_write_status", failure_ ? "err" : "ok");
  fields.add("aof_last_cow_size", 0);
  if (!on()) return;
  fields.add("aof_current_size", rewriter_.size());
  fields.add("aof_base_size", rewriter_.baseSize());
  fields.add("aof_pending_rewrite", int{rewriter_.scheduled()});
  fields.add("aof_buffer_length", stream_.backlog());
  fields.add("aof_pending_bio_fsync", int{stream_.syncing()});
  fields.add("aof_delayed_fsync", delayedSyncs_);
}

}  // namespace dictum::server
