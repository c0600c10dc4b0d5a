#include "server/persistence/aof/rewriter.hpp"

#include <algorithm>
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
       "Replaces the append-only log with a snapshot and the writes since, while clients are served."},
  };
  table.add(Group::Server, rows, this);
}

Rewriter::~Rewriter() = default;

commands::Status Rewriter::rewriteInBackground(commands::Call& call) {
  if (active()) return alreadyRewriting;
  asked_ = true;
  if (!call.mayBlock() || !due()) return call.reply.status("Background append only file rewriting scheduled");
  begin();
  return call.reply.status("Background append only file rewriting started");
}

/// Whether the store holds all of the data, and no half of a script's.
bool Rewriter::dataIsSettled() const noexcept {
  return state_.started && !state_.replacingData && !holdsHalfAScript() &&
         !environment_.heldBy(store::Hold::Loading);
}

bool Rewriter::due() const noexcept {
  constexpr store::Millis longestRestIfNeeded = 8'000;
  constexpr store::Millis longestRest = 3'600'000;
  if (active() || snapshots_.busy() || !dataIsSettled() || (state_.logging && !state_.options.appendOnly))
    return false;
  if (asked_) return true;
  if (needsBase()) return record_.restedBy(now(), longestRestIfNeeded);
  if (!state_.logging || state_.options.rewritePercentage == 0 ||
      std::cmp_less_equal(size(), state_.options.rewriteMinSize))
    return false;
  const std::uint64_t percent = size() * 100 / std::max<std::uint64_t>(baseSize_, 1);
  return percent >= 100 + static_cast<std::uint64_t>(state_.options.rewritePercentage) &&
         record_.restedBy(now(), longestRest);
}

void Rewriter::beginIfDue() {
  if (due()) begin();
}

bool Rewriter::advance() {
  dropIfStale();
  beginIfDue();
  if (!active() || !dataIsSettled()) return false;
  rewrite_->advance();
  if (!rewrite_->ended()) return false;
  end();
  return true;
}

/// A rewrite counts on the stream that it began with.
void Rewriter::dropIfStale() {
  if (!active() || stream_.interruptions() == interruptionsAtRewrite_) return;
  rewrite_.reset();
  record_.ended(now(), false);
}

void Rewriter::begin() {
  using Sequel = AofFolder::Sequel;
  Sequel sequel = Sequel::None;
  if (state_.logging) sequel = stream_.whole() ? Sequel::Listed : Sequel::Unlisted;
  const auto split = [this](std::unique_ptr<File> increment) {
    stream_.continueIn(std::move(increment), 0);
    dispatcher_.effects().restart(sink_);
    split_ = stream_.appended();
  };
  rewrite_ = std::make_unique<Rewrite>(folder_, snapshots_,
                                       Rewrite::Options{sequel, state_.checksums, split, wake_});
  interruptionsAtRewrite_ = stream_.interruptions();
  asked_ = false;
  record_.began(now());
  logger_.notice("Rewriting the append-only log");
}

void Rewriter::end() {
  const std::unique_ptr<Rewrite> rewrite = std::move(rewrite_);
  if (rewrite->displaced()) {
    asked_ = true;
    if (needsBase()) stream_.interrupt(stream_.failure());
    wake_();
    return;
  }
  record_.ended(now(), !rewrite->failure());
  if (rewrite->failure()) {
    logger_.warning("The rewrite of the append-only log has failed: ", *rewrite->failure());
    if (needsBase()) stream_.interrupt(rewrite->failure());
  } else {
    logger_.notice("The append-only log has been rewritten, with a base of ", rewrite->baseSize(), " bytes");
    mark_ = split_;
    sizeAtMark_ = rewrite->baseSize();
    baseSize_ = size();
    if (state_.logging) stream_.baseCommitted();
  }
}

std::optional<std::string> Rewriter::writeBaseNow() {
  if (!needsBase()) return std::nullopt;
  if (holdsHalfAScript()) return "a script has not run to its end";
  if (!dataIsSettled()) return "the data is being loaded";
  dropIfStale();
  for (bool again = true; again;) {
    if (!active()) begin();
    rewrite_->finishNow();
    again = rewrite_->displaced();
    end();
  }
  return stream_.failure();
}

void Rewriter::abandon() { rewrite_.reset(); }

void Rewriter::putOff() {
  if (std::exchange(rewrite_, nullptr)) asked_ = true;
}

void Rewriter::measureFrom(std::uint64_t size, std::uint64_t baseSize) noexcept {
  mark_ = stream_.appended();
  sizeAtMark_ = size;
  baseSize_ = baseSize;
}

void Rewriter::report(InfoFields& fields) const {
  fields.add("aof_rewrite_in_progress", int{active()});
  fields.add("aof_rewrite_scheduled", int{scheduled()});
  record_.report(fields, now(), active());
}

}  // namespace dictum::server
