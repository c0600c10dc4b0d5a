#include "server/aof/append_log.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "server/aof/log_folder.hpp"
#include "server/aof/log_load.hpp"
#include "server/aof/log_stream.hpp"
#include "server/aof/promises.hpp"
#include "server/aof/rewrite.hpp"
#include "server/aof/rewrite_record.hpp"

namespace dictum::server {

namespace {

constexpr commands::Error alreadyRewriting{"ERR Background append only file rewriting already in progress"};
constexpr std::string_view scriptHalfRun = "a script has not run to its end";

std::string logFailing(std::string_view cause) {
  return store::concat("MISCONF Errors writing to the AOF file: ", cause);
}

std::string notOnDisk(std::string_view cause) {
  return logFailing(cause) + ". The command has run, but its effect is not on disk.";
}

}  // namespace

class AppendLog::Parts final : commands::EffectSink {
 public:
  Parts(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Log& log,
        Connections& connections, Snapshots& snapshots, Files& files);
  ~Parts() override;

  void apply(const Settings& wanted);
  std::unique_ptr<Load> load();
  void start();
  void beginReplacingData();
  void dataReplaced();
  std::optional<std::string> syncNow();

  bool on() const noexcept { return options_.appendOnly; }
  bool rewriting() const noexcept { return rewrite_ != nullptr; }
  const LogStream& stream() const noexcept { return stream_; }

  commands::Status rewriteInBackground(commands::Call& call);

 private:
  void switchOn();
  void switchOff();
  void write(const commands::Unit& unit) override;
  SyncPolicy policy() const noexcept;
  void endTurn();
  std::optional<std::string> secure(bool sync);
  void everySecond();
  void takeStock();
  void holdWritesIfNeeded();

  bool needsBase() const noexcept { return logging_ && !stream_.whole(); }
  bool holdsHalfAScript() const noexcept { return dispatcher_.busy() || dispatcher_.effects().sealed(); }
  bool dataIsSettled() const noexcept;
  bool rewriteIsDue() const noexcept;
  void advanceRewrite();
  void dropRewriteIfStale();
  void beginRewrite();
  void endRewrite();
  std::optional<std::string> writeBaseNow();

  store::Millis now() const noexcept { return environment_.now; }
  std::uint64_t size() const noexcept { return sizeAtMark_ + (stream_.appended() - mark_); }
  void report(InfoFields& fields) const;

  commands::Engine& engine_;
  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  Log& log_;
  Snapshots& snapshots_;
  const std::function<void()> wake_;
  LogSettings options_;
  bool checksums_ = true;

  const LogFolder folder_;
  LogStream stream_;
  Promises promises_{dispatcher_};
  std::unique_ptr<Rewrite> rewrite_;
  std::uint64_t interruptionsAtRewrite_ = 0;
  RewriteRecord record_;
  commands::Client replayer_;

  /// The log had `sizeAtMark_` bytes when the stream was at `mark_`.
  std::uint64_t mark_ = 0;
  std::uint64_t sizeAtMark_ = 0;
  /// Where in the stream the latest rewrite took its snapshot.
  std::uint64_t split_ = 0;
  /// What its growth is measured against.
  std::uint64_t baseSize_ = 0;
  std::uint64_t delayedSyncs_ = 0;
  /// The one that clients are being told of.
  std::optional<std::string> failure_;

  bool loadedLog_ = false;
  bool started_ = false;
  /// Follows `appendonly`, but to `no` only when the turn's effects have been logged.
  bool logging_ = false;
  bool replacingData_ = false;
  bool rewriteAsked_ = false;
};

AppendLog::Parts::Parts(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Log& log,
                        Connections& connections, Snapshots& snapshots, Files& files)
    : engine_(engine),
      dispatcher_(engine.dispatcher()),
      environment_(engine.store().environment()),
      log_(log),
      snapshots_(snapshots),
      wake_([&cron] { cron.wake(); }),
      folder_(files, settings.appendFolderName, settings.appendFileName),
      stream_(wake_, settings.largeLogBacklog) {
  using namespace commands;
  static constexpr Command rows[] = {
      {"bgrewriteaof", method<&Parts::rewriteInBackground>, Arity{1}, Admin | NoScript, noKeys, "",
       "Replaces the append-only log with a snapshot and the writes since, while clients are served."},
  };
  engine.table().add(Group::Server, rows, this);

  connections.beforeReplies([this] { endTurn(); });
  cron.addChore("aof-cycle", [this](const Slice&) {
    stream_.review();
    endTurn();
    advanceRewrite();
    return false;
  });
  cron.everyTick([this] {
    if (stream_.retries()) stream_.syncSoon();
  });
  cron.everySecond([this] { everySecond(); });
  info.add(Info::Section::Persistence, [this](InfoFields& fields) { report(fields); });
  info.onReset([this] {
    record_.resetStatistics();
    delayedSyncs_ = 0;
  });
}

AppendLog::Parts::~Parts() {
  rewrite_.reset();
  stream_.syncNow();
  dispatcher_.effects().detach(*this);
}

// Switching on and off

void AppendLog::Parts::apply(const Settings& wanted) {
  if (on() && !wanted.appendOnly) rewriteAsked_ = false;
  options_ = static_cast<const LogSettings&>(wanted);
  checksums_ = wanted.rdbChecksum;
  if (started_ && on() && !logging_) {
    switchOn();
    if (rewriteIsDue()) beginRewrite();
  }
  holdWritesIfNeeded();
}

std::unique_ptr<Load> AppendLog::Parts::load() {
  if (!on()) return nullptr;
  // It would remove the files that are about to be read.
  if (std::exchange(rewrite_, nullptr)) rewriteAsked_ = true;
  std::vector<LogFolder::Part> parts = folder_.parts();
  if (parts.empty()) return nullptr;
  loadedLog_ = true;
  return std::make_unique<LogLoad>(folder_.files(), std::move(parts), engine_, replayer_, log_,
                                   LogLoad::Options{options_.loadTruncated, checksums_});
}

void AppendLog::Parts::start() {
  started_ = true;
  if (!on()) return;
  switchOn();
  if (!loadedLog_) {
    if (const auto failure = writeBaseNow())
      throw std::runtime_error("the append-only log cannot be begun: " + *failure);
    return;
  }
  LogFolder::Resumption end = folder_.resume();
  stream_.continueIn(std::move(end.file), end.fileSize);
  stream_.baseCommitted();
  sizeAtMark_ = end.sizeInAll;
  baseSize_ = end.baseSize;
}

void AppendLog::Parts::switchOn() {
  rewrite_.reset();
  stream_.interrupt();
  logging_ = true;
  mark_ = stream_.appended();
  sizeAtMark_ = baseSize_ = 0;
  dispatcher_.effects().attach(*this, commands::Audience::Log);
  // Whatever they have written is on disk when the base is.
  for (const auto& [id, client] : engine_.clients().all()) client->logOffset = stream_.appended();
}

void AppendLog::Parts::switchOff() {
  rewrite_.reset();
  stream_.syncNow();
  if (stream_.failure()) log_.warning("The append-only log lacks the last writes: ", *stream_.failure());
  stream_.interrupt();
  logging_ = false;
  failure_.reset();
  dispatcher_.obstacles().clear(commands::Obstacle::LogFailing);
  dispatcher_.effects().detach(*this);
}

void AppendLog::Parts::beginReplacingData() {
  replacingData_ = true;
  rewrite_.reset();
  stream_.syncNow();
  stream_.interrupt();
}

void AppendLog::Parts::dataReplaced() {
  beginReplacingData();
  replacingData_ = false;
  wake_();
}

// Appending

void AppendLog::Parts::write(const commands::Unit& unit) {
  // A script in an old log chooses its own audience.
  if (unit.author == &replayer_) {
    dispatcher_.effects().restart(*this);
    return;
  }
  // A load that was called off has no end of its own, and what is written after it must not go unlogged.
  if (replacingData_ && unit.author && !environment_.heldBy(store::Hold::Loading)) replacingData_ = false;
  stream_.append(unit.requests);
  if (unit.author) unit.author->logOffset = stream_.appended();
  if (options_.appendSync == SyncPolicy::Always && on()) promises_.add(unit);
}

SyncPolicy AppendLog::Parts::policy() const noexcept {
  return options_.noSyncOnRewrite && snapshots_.busy() ? SyncPolicy::Never : options_.appendSync;
}

void AppendLog::Parts::endTurn() {
  promises_.withdrawOverdue();
  if (!logging_) return;
  if (promises_.any()) {
    const bool excused = options_.appendSync == SyncPolicy::Always && policy() == SyncPolicy::Never;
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
std::optional<std::string> AppendLog::Parts::secure(bool sync) {
  if (auto failure = writeBaseNow()) return failure;
  if (sync)
    stream_.syncNow();
  else
    stream_.writeNow();
  return stream_.failure();
}

std::optional<std::string> AppendLog::Parts::syncNow() {
  if (!logging_ || replacingData_) return std::nullopt;
  // Inside EXEC, the data already has the effects so far.
  if (!dispatcher_.busy()) dispatcher_.effects().endUnit();
  stream_.syncNow();
  auto failure = secure(true);
  takeStock();
  return failure;
}

void AppendLog::Parts::everySecond() {
  if (policy() == SyncPolicy::Never) return;
  stream_.review();
  if (stream_.syncing()) ++delayedSyncs_;
  stream_.syncSoon();
}

/// Acts on how the stream is doing.
void AppendLog::Parts::takeStock() {
  if (failure_ != stream_.failure()) {
    failure_ = stream_.failure();
    if (failure_)
      log_.warning("Writes are refused until the append-only log can be written: ", *failure_);
    else
      log_.notice("The append-only log can be written again");
    dispatcher_.obstacles().set(commands::Obstacle::LogFailing, failure_.has_value(),
                                {logFailing(failure_.value_or(""))});
  }
  holdWritesIfNeeded();
}

/// A write that slips through, as the rest of a transaction does, is no less safe: the loop waits in its
/// stead.
void AppendLog::Parts::holdWritesIfNeeded() {
  using commands::Pause;
  const bool awaitsBase = needsBase() && options_.appendSync == SyncPolicy::Always;
  const bool holds = on() && !stream_.failure() && !environment_.heldBy(store::Hold::Replica) &&
                     (awaitsBase || stream_.congested());
  dispatcher_.pause().set(Pause::Purpose::Log, holds ? Pause::Scope::Writes : Pause::Scope::None);
}

// Rewriting

commands::Status AppendLog::Parts::rewriteInBackground(commands::Call& call) {
  if (rewriting()) return alreadyRewriting;
  rewriteAsked_ = true;
  if (!call.mayBlock() || !rewriteIsDue())
    return call.reply.status("Background append only file rewriting scheduled");
  beginRewrite();
  return call.reply.status("Background append only file rewriting started");
}

/// Whether the store holds all of the data, and no half of a script's.
bool AppendLog::Parts::dataIsSettled() const noexcept {
  return started_ && !replacingData_ && !holdsHalfAScript() && !environment_.heldBy(store::Hold::Loading);
}

bool AppendLog::Parts::rewriteIsDue() const noexcept {
  constexpr store::Millis longestRestIfNeeded = 8'000;
  constexpr store::Millis longestRest = 3'600'000;
  if (rewriting() || snapshots_.busy() || !dataIsSettled() || (logging_ && !on())) return false;
  if (rewriteAsked_) return true;
  if (needsBase()) return record_.restedBy(now(), longestRestIfNeeded);
  if (!logging_ || options_.rewritePercentage == 0 || std::cmp_less_equal(size(), options_.rewriteMinSize))
    return false;
  const std::uint64_t percent = size() * 100 / std::max<std::uint64_t>(baseSize_, 1);
  return percent >= 100 + static_cast<std::uint64_t>(options_.rewritePercentage) &&
         record_.restedBy(now(), longestRest);
}

void AppendLog::Parts::advanceRewrite() {
  dropRewriteIfStale();
  if (rewriteIsDue()) beginRewrite();
  if (!rewriting() || !dataIsSettled()) return;
  rewrite_->advance();
  if (rewrite_->ended()) endRewrite();
}

/// A rewrite counts on the stream that it began with.
void AppendLog::Parts::dropRewriteIfStale() {
  if (!rewriting() || stream_.interruptions() == interruptionsAtRewrite_) return;
  rewrite_.reset();
  record_.ended(now(), false);
}

void AppendLog::Parts::beginRewrite() {
  using Sequel = LogFolder::Sequel;
  Sequel sequel = Sequel::None;
  if (logging_) sequel = stream_.whole() ? Sequel::Listed : Sequel::Unlisted;
  const auto split = [this](std::unique_ptr<File> increment) {
    stream_.continueIn(std::move(increment), 0);
    dispatcher_.effects().restart(*this);
    split_ = stream_.appended();
  };
  rewrite_ =
      std::make_unique<Rewrite>(folder_, snapshots_, Rewrite::Options{sequel, checksums_, split, wake_});
  interruptionsAtRewrite_ = stream_.interruptions();
  rewriteAsked_ = false;
  record_.began(now());
  log_.notice("Rewriting the append-only log");
}

void AppendLog::Parts::endRewrite() {
  const std::unique_ptr<Rewrite> rewrite = std::move(rewrite_);
  if (rewrite->displaced()) {
    rewriteAsked_ = true;
    if (needsBase()) stream_.interrupt(stream_.failure());
    wake_();
    return;
  }
  record_.ended(now(), !rewrite->failure());
  if (rewrite->failure()) {
    log_.warning("The rewrite of the append-only log has failed: ", *rewrite->failure());
    if (needsBase()) stream_.interrupt(rewrite->failure());
  } else {
    log_.notice("The append-only log has been rewritten, with a base of ", rewrite->baseSize(), " bytes");
    mark_ = split_;
    sizeAtMark_ = rewrite->baseSize();
    baseSize_ = size();
    if (logging_) stream_.baseCommitted();
  }
  takeStock();
}

/// Does nothing if the log is whole.
std::optional<std::string> AppendLog::Parts::writeBaseNow() {
  if (!needsBase()) return std::nullopt;
  if (holdsHalfAScript()) return std::string(scriptHalfRun);
  if (!dataIsSettled()) return "the data is being loaded";
  dropRewriteIfStale();
  for (bool again = true; again;) {
    if (!rewriting()) beginRewrite();
    rewrite_->finishNow();
    again = rewrite_->displaced();
    endRewrite();
  }
  return stream_.failure();
}

void AppendLog::Parts::report(InfoFields& fields) const {
  fields.add("aof_enabled", int{on()});
  fields.add("aof_rewrite_in_progress", int{rewriting()});
  const bool scheduled = rewriteAsked_ || (needsBase() && !rewriting());
  fields.add("aof_rewrite_scheduled", int{scheduled});
  record_.report(fields, now(), rewriting());
  fields.add("aof_last_write_status", failure_ ? "err" : "ok");
  fields.add("aof_last_cow_size", 0);
  if (!on()) return;
  fields.add("aof_current_size", size());
  fields.add("aof_base_size", baseSize_);
  fields.add("aof_pending_rewrite", int{scheduled});
  fields.add("aof_buffer_length", stream_.backlog());
  fields.add("aof_pending_bio_fsync", int{stream_.syncing()});
  fields.add("aof_delayed_fsync", delayedSyncs_);
}

AppendLog::AppendLog(Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Log& log,
                     Connections& connections, Snapshots& snapshots, Files& files)
    : parts_(std::make_unique<Parts>(settings, engine, cron, info, log, connections, snapshots, files)) {}

AppendLog::~AppendLog() = default;

void AppendLog::apply(const Settings& wanted) { parts_->apply(wanted); }
std::unique_ptr<Load> AppendLog::load() { return parts_->load(); }
void AppendLog::start() { parts_->start(); }
void AppendLog::beginReplacingData() { parts_->beginReplacingData(); }
void AppendLog::dataReplaced() { parts_->dataReplaced(); }
bool AppendLog::rewriting() const noexcept { return parts_->rewriting(); }
std::optional<std::string> AppendLog::syncNow() { return parts_->syncNow(); }
std::size_t AppendLog::bufferBytes() const { return parts_->stream().bufferBytes(); }
bool AppendLog::on() const noexcept { return parts_->on(); }
std::uint64_t AppendLog::appendedOffset() const noexcept { return parts_->stream().appended(); }
std::uint64_t AppendLog::syncedOffset() const noexcept { return parts_->stream().synced(); }

}  // namespace dictum::server
