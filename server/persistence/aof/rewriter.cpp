#include "server/persistence/aof/rewriter.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "server/persistence/aof/rewrite.hpp"

namespace dictum::server {

namespace {

constexpr commands::Error alreadyRewriting{"ERR Background append only file rewriting already in progress"};

}  // namespace

Rewriter::Rewriter(commands::CommandTable& table, commands::Dispatcher& dispatcher, Logger& logger,
                   Snapshots& snapshots, const AofFolder& folder, const AofState& state, AofStream& stream,
                   const commands::EffectSink& sink, std::function<void()> wake)
    : dispatcher_(dispatcher),
      environment_(dispatcher.store().environment()),
      logger_(logger),
      snapshots_(snapshots),
      folder_(folder),
      state_(state),
      stream_(stream),
      sink_(sink),
      wake_(std::move(wake)) {
  using namespace commands;
  static constexpr Command rows[] = {
      {"bgrewriteaof", method<&Rewriter::rewriteInBackground>, Arity{1}, Admin | NoScript, noKeys, "",
       "Replaces the AOF with a snapshot and the writes since, while clients are served."},
  };
  table.add(Group::Server, rows, this);
}

Rewriter::~Rewriter() = default;

commands::Status Rewriter::rewriteInBackground(commands::Call& call) {
  if (active()) return alreadyRewriting;
  requested_ = true;
  if (!call.mayBlock() || !due()) return call.reply.status("Background append only file rewriting scheduled");
  begin();
  return call.reply.status("Background append only file rewriting started");
}

/// Whether the store holds all of the data, and no script's partial writes.
bool Rewriter::dataIsComplete() const noexcept {
  return state_.started && !state_.replacingData && !scriptIsHalfRun() &&
         !environment_.heldBy(store::Hold::Loading);
}

bool Rewriter::due() const noexcept {
  constexpr store::Millis longestDelayIfNeeded = 8'000;
  constexpr store::Millis longestDelay = 3'600'000;
  if (active() || snapshots_.busy() || !dataIsComplete() || (state_.appending && !state_.options.appendOnly))
    return false;
  if (requested_) return true;
  if (needsBase()) return history_.mayRetryAt(now(), longestDelayIfNeeded);
  if (!state_.appending || state_.options.rewritePercentage == 0 ||
      std::cmp_less_equal(size(), state_.options.rewriteMinSize))
    return false;
  const std::uint64_t percent = size() * 100 / std::max<std::uint64_t>(baseSize_, 1);
  return percent >= 100 + static_cast<std::uint64_t>(state_.options.rewritePercentage) &&
         history_.mayRetryAt(now(), longestDelay);
}

void Rewriter::beginIfDue() {
  if (due()) begin();
}

bool Rewriter::advance() {
  dropIfStale();
  beginIfDue();
  if (!active() || !dataIsComplete()) return false;
  rewrite_->advance();
  if (!rewrite_->ended()) return false;
  end();
  return true;
}

void Rewriter::takePrecedence() {
  if (dataIsComplete() && (!active() || rewrite_->waitsForAnotherSnapshot())) snapshots_.preempt();
}

/// A rewrite is useless if the stream has dropped effects since it began.
void Rewriter::dropIfStale() {
  if (!active() || stream_.interruptions() == interruptionsAtRewrite_) return;
  rewrite_.reset();
  history_.ended(now(), false);
}

void Rewriter::begin() {
  assert(!active() && dataIsComplete());
  using Increment = AofFolder::Increment;
  Increment increment = Increment::None;
  if (state_.appending) increment = stream_.whole() ? Increment::Listed : Increment::Unlisted;
  const auto split = [this](std::unique_ptr<File> file) {
    stream_.continueIn(std::move(file), 0);
    dispatcher_.effects().restart(sink_);
    split_ = stream_.appended();
  };
  rewrite_ = std::make_unique<Rewrite>(folder_, snapshots_, logger_,
                                       Rewrite::Options{increment, state_.checksums, split, wake_});
  interruptionsAtRewrite_ = stream_.interruptions();
  requested_ = false;
  history_.began(now());
  logger_.notice("Rewriting the AOF");
}

void Rewriter::end() {
  const std::unique_ptr<Rewrite> rewrite = std::move(rewrite_);
  if (rewrite->preempted()) {
    requested_ = true;
    if (needsBase()) stream_.interrupt(stream_.failure());
    wake_();
    return;
  }
  history_.ended(now(), !rewrite->failure());
  if (rewrite->failure()) {
    logger_.warning("The rewrite of the AOF has failed: ", *rewrite->failure());
    if (needsBase()) stream_.interrupt(rewrite->failure());
  } else {
    logger_.notice("The AOF has been rewritten, with a base of ", rewrite->baseSize(), " bytes");
    mark_ = split_;
    sizeAtMark_ = rewrite->baseSize();
    baseSize_ = size();
    if (state_.appending) stream_.baseCommitted();
  }
}

std::optional<std::string> Rewriter::writeBaseNow() {
  if (!needsBase()) return std::nullopt;
  if (scriptIsHalfRun()) return "a script has not run to its end";
  if (!dataIsComplete()) return "the data is being loaded";
  dropIfStale();
  for (bool again = true; again;) {
    if (!active()) begin();
    rewrite_->finishNow();
    again = rewrite_->preempted();
    end();
  }
  return stream_.failure();
}

void Rewriter::abandon() { rewrite_.reset(); }

void Rewriter::postpone() {
  if (std::exchange(rewrite_, nullptr)) requested_ = true;
}

void Rewriter::measureFrom(std::uint64_t size, std::uint64_t baseSize) noexcept {
  mark_ = stream_.appended();
  sizeAtMark_ = size;
  baseSize_ = baseSize;
}

void Rewriter::report(InfoFields& fields) const {
  fields.add("aof_rewrite_in_progress", int{active()});
  fields.add("aof_rewrite_scheduled", int{scheduled()});
  history_.report(fields, now(), active());
}

}  // namespace dictum::server
