#include "commands/core/job.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>
#include <utility>

#include "commands/core/blocked_clients.hpp"
#include "commands/core/gate.hpp"
#include "store/keyspace/scratch.hpp"
#include "store/memory/heap_count.hpp"

namespace dictum::commands {

namespace {

/// Reading the clock costs about as much as one cheap element.
constexpr std::size_t elementsBetweenLooksAtTheClock = 128;

std::size_t pieceBytesFor(const JobContext& context) noexcept {
  constexpr std::size_t usual = std::size_t{32} << 10;
  constexpr std::size_t ofAShortElement = 8;
  return context.sliceElements == 0 ? usual : std::min(context.sliceElements, usual) * ofAShortElement;
}

}  // namespace

/// Shows the store to the job as it was when the job began, and to everybody else as it is.
class Job::SliceScope {
 public:
  explicit SliceScope(Job& job) noexcept
      : job_(job),
        environment_(job.environment_),
        outerJob_(std::exchange(job.context_.calls.job, &job)),
        pacer_(environment_.pacer),
        now_(std::exchange(environment_.now, job.now_)),
        largeArguments_(std::exchange(environment_.largeArguments, job.request_.largeArguments())),
        replaying_(std::exchange(environment_.replaying, false)),
        recordsAccess_(std::exchange(environment_.recordsAccess, job.recordsAccess_)),
        inJob_(std::exchange(environment_.inJob, true)) {
    const std::size_t forced = job.context_.sliceElements;
    environment_.pacer = store::Pacer(job, forced != 0 ? forced : elementsBetweenLooksAtTheClock);
    job.inSlice_ = true;
  }
  SliceScope(const SliceScope&) = delete;
  SliceScope& operator=(const SliceScope&) = delete;
  ~SliceScope() {
    job_.inSlice_ = false;
    job_.context_.calls.job = outerJob_;
    environment_.pacer = pacer_;
    environment_.now = now_;
    environment_.largeArguments = largeArguments_;
    environment_.replaying = replaying_;
    environment_.recordsAccess = recordsAccess_;
    environment_.inJob = inJob_;
  }

 private:
  Job& job_;
  store::Environment& environment_;
  Job* outerJob_;
  store::Pacer pacer_;
  store::Millis now_;
  std::span<const store::SharedBytes> largeArguments_;
  bool replaying_;
  bool recordsAccess_;
  bool inJob_;
};

Job::Job(JobContext& context, Client& client, const Request& request, std::vector<KeyShape> patterns)
    : context_(context),
      environment_(context.calls.store.environment()),
      client_(&client),
      request_(environment_, request),
      footprint_(context.calls.store, client.database->index(), request, std::move(patterns)),
      recordsAccess_(environment_.recordsAccess),
      resumes_(context.calls.blocked.contains(client.id)),
      reply_(pieceBytesFor(context), [this] { afterReplyPiece(); }),
      effects_(pieceBytesFor(context), [this] { checkpoint(); }) {}

Job::~Job() { assert(!fiber_); }

bool Job::excludes(const Footprint& reader) const noexcept {
  // In Redis nobody sees the elements between a push and the blocked request that takes them.
  if (resumes_ && !waits_) return true;
  return stage_ == Stage::Settling && readers_ == Readers::OfGroupsWait && reader.seesGroups();
}

bool Job::delaysSnapshot() const noexcept {
  return stage_ == Stage::Settling && markAtCommit_ != environment_.mark;
}

std::size_t Job::heldBytes() const noexcept { return std::max<std::ptrdiff_t>(heldBytes_, 0); }

void Job::begin() {
  assert(stage_ == Stage::Queued);
  fiber_ = context_.fibers.take([this] { runHandler(); });
  stage_ = Stage::Preparing;
  repeatsLookups_ = true;
  now_ = environment_.now;
  effectsWereActive_ = context_.calls.effects.active();
  hasYielded_ = interrupted_ = knowsObjects_ = false;
}

void Job::runHandler() {
  if (interrupted_) return;
  try {
    const Request own = request();
    Call call(context_.calls, *client_, own, reply_.buffer());
    error_ = own.command->handler(call).error();
    const bool changed = environment_.counters.changes != changesAtSliceStart_;
    assert((stage_ == Stage::Committed || !hasYielded_ || !changed) && "a job has written without a commit");
    outcome_.ran = true;
    outcome_.leavesAsItCame = changed && own.command->has(Write) && !call.replicated();
    stage_ = Stage::Handled;
  } catch (const store::Interrupted&) {
    assert(stage_ == Stage::Preparing);
  }
}

void Job::stopCountingLookups() noexcept {
  counted_ = {environment_.counters.hits, environment_.counters.misses, environment_.notifiedEvents};
  environment_.notifiedEvents &=
      static_cast<std::uint16_t>(~static_cast<unsigned>(store::events::keyMiss.kind));
}

void Job::countLookupsAgain() noexcept {
  if (!counted_) return;
  environment_.counters.hits = counted_->hits;
  environment_.counters.misses = counted_->misses;
  environment_.notifiedEvents = counted_->notifiedEvents;
  counted_.reset();
}

void Job::catchUp() noexcept {
  repeatsLookups_ = false;
  countLookupsAgain();
}

std::chrono::nanoseconds Job::runSlice(bool whole) {
  assert(fiber_ && !inSlice_);
  // Only this thread's count, as the reclaimer may free much meanwhile.
  const std::size_t usedBefore = store::heap::unpublished;
  const store::Counters& counters = environment_.counters;
  const std::uint64_t removedBefore = counters.expired + counters.expiredFields;
  effectsWereActive_ = effectsWereActive_ && context_.calls.effects.active();
  mayHaveHiddenKeys_ = mayHaveHiddenKeys_ || !environment_.removesKeys();
  whole_ = whole;
  waits_ = false;
  changesAtSliceStart_ = counters.changes;
  sliceStart_ = context_.clock.exactly();
  unmarkObjects();
  {
    const SliceScope scope(*this);
    if (repeatsLookups_ && stage_ == Stage::Preparing) stopCountingLookups();
    fiber_->resume();
    countLookupsAgain();
  }
  const auto time = std::max(context_.clock.exactly() - sliceStart_, std::chrono::nanoseconds(0));
  outcome_.workingTime += time;
  heldBytes_ += static_cast<std::ptrdiff_t>(store::heap::unpublished - usedBefore);

  if (!fiber_->idle()) {
    knowsObjects_ = knowsObjects_ && counters.expired + counters.expiredFields == removedBefore;
    markObjects();
    return time;
  }
  releaseFiber();
  if (stage_ == Stage::Settling) stage_ = Stage::Done;
  if (stage_ == Stage::Preparing) afterInterruption();
  if (!error_.empty()) outcome_.status = Error{error_};
  return time;
}

void Job::afterInterruption() {
  reply_.discard(environment_.reclaimer);
  const std::size_t effectBytes = effects_.size();
  store::freeBuffers(environment_.reclaimer, effects_.take(), effectBytes);
  effectCount_ = 0;
  error_ = failure_;
  outcome_.ran = !failure_.empty();
  stage_ = outcome_.ran ? Stage::Handled : Stage::Queued;
}

void Job::releaseFiber() {
  context_.fibers.giveBack(std::move(fiber_));
  pinnedObjects_.clear();
  knowsObjects_ = false;
  if (hasYielded_) environment_.reclaimer.countAsPending(heldBytes());
  heldBytes_ = 0;
}

void Job::markObjects() {
  if (!std::exchange(knowsObjects_, true)) {
    pinnedObjects_.clear();
    for (const Footprint::Use& use : footprint_.keys()) {
      const store::Entry* entry = context_.calls.store.database(use.database).keyspace().keys().find(use.key);
      if (entry && entry->holdsObject()) pinnedObjects_.push_back(entry->object());
    }
  }
  for (const store::Object* object : pinnedObjects_) object->pin();
}

void Job::unmarkObjects() noexcept {
  for (const store::Object* object : pinnedObjects_) object->unpin();
}

void Job::interrupt() {
  assert(stage_ == Stage::Preparing);
  interrupted_ = true;
  runSlice(true);
  assert(!fiber_);
}

void Job::refuse(Status status) {
  assert(stage_ == Stage::Queued && status.failed());
  error_ = status.error();
  outcome_.status = Error{error_};
  stage_ = Stage::Handled;
}

void Job::cancel() {
  if (stage_ == Stage::Preparing) interrupt();
  assert(stage_ == Stage::Queued || stage_ == Stage::Handled);
  client_ = nullptr;
  stage_ = Stage::Done;
}

void Job::deliver() {
  assert(stage_ == Stage::Handled);
  reply_.deliver(*std::exchange(client_, nullptr));
  stage_ = settling_.empty() ? Stage::Done : Stage::Settling;
  if (settling_.empty()) return;
  markAtCommit_ = environment_.mark;
  fiber_ = context_.fibers.take([this] { settle(); });
  markObjects();
}

void Job::settle() {
  for (const auto& work : std::exchange(settling_, {})) work(environment_.pacer);
  for (const Footprint::Use& use : footprint_.keys()) {
    store::Database& database = context_.calls.store.database(use.database);
    const store::Entry* entry = database.keyspace().keys().find(use.key);
    if (entry && entry->type() == store::Type::Stream) database.recountFeatures(*entry->object());
  }
}

bool Job::mayYield() const noexcept {
  if (whole_ || !environment_.pacer.mayYield()) return false;
  return stage_ == Stage::Settling ||
         (stage_ == Stage::Preparing && environment_.counters.changes == changesAtSliceStart_);
}

void Job::checkpoint() {
  if (!mayYield()) return;
  const auto elapsed = context_.clock.exactly() - sliceStart_;
  // The clock may have been set back.
  if (context_.sliceElements != 0 || elapsed >= sliceTime || elapsed.count() < 0) yield();
}

bool Job::idle() {
  if (!mayYield()) return false;
  waits_ = true;
  yield();
  return true;
}

void Job::yield() {
  hasYielded_ = true;
  fiber_->yield();
  if (interrupted_) throw store::Interrupted();
}

void Job::afterReplyPiece() {
  const std::size_t bytes = client_->outputSize() + reply_.size();
  if (!footprint_.writes() && !interrupted_ && context_.clients.outputLimitOf(*client_).reachesHard(bytes)) {
    client_->overflowed = true;
    throw store::Interrupted();
  }
  checkpoint();
}

void Job::prepareEffect(Words words) {
  assert(stage_ == Stage::Preparing);
  protocol::Reply encoder(effects_.last(), protocol::Version::Resp2);
  encoder.array(words.size());
  for (const std::string_view word : words) encoder.bulkInParts(word);
  ++effectCount_;
}

void Job::commit() {
  if (stage_ != Stage::Preparing) return;
  catchUp();
  Effects& effects = context_.calls.effects;
  // Even without a yield, others may have run between its beginning and its first slice.
  for (;;) {
    // It may have skipped the work of an effect that nobody wanted then.
    const bool lacksEffects = effects.active() && !effectsWereActive_ && failure_.empty();
    if (lacksEffects || context_.gate.admitJob(*client_, request()).failed()) throw store::Interrupted();
    if (!context_.gate.mustWait(*client_, request())) break;
    if (idle()) continue;
    // A snapshot can write the value in one go, but a pause must hold.
    if (context_.gate.pauses(request())) throw store::Interrupted();
    break;
  }
  stage_ = Stage::Committed;
  if (mayHaveHiddenKeys_) removeExpiredKeys();
  prepareWrittenKeys(context_.calls.store, client_->database->index(), request());
  if (effectCount_ > 0) effects.emitEncoded(client_->database->index(), effects_.take(), effectCount_);
}

/// The write depends on their being gone, so their DELs must leave before it.
void Job::removeExpiredKeys() {
  for (const Footprint::Use& use : footprint_.keys())
    std::ignore = context_.calls.store.database(use.database).peek(Key(use.key));
}

void Job::settleAfterwards(Readers readers, std::function<void(store::Pacer&)> work) {
  assert(stage_ == Stage::Committed);
  readers_ = std::max(readers_, readers);
  settling_.push_back(std::move(work));
}

}  // namespace dictum::commands
