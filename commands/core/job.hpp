#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/fiber.hpp"
#include "commands/core/footprint.hpp"
#include "commands/core/job_reply.hpp"
#include "commands/core/job_request.hpp"
#include "protocol/pieces.hpp"
#include "store/keyspace/pacer.hpp"

namespace dictum::commands {

class Gate;

/// What all jobs work with.
struct JobContext {
  CallContext& calls;
  Gate& gate;
  const Clients& clients;
  const Clock& clock;
  /// If not 0, a slice is so many elements, whatever time they take.
  std::size_t sliceElements = 0;
  FiberPool fibers;
};

/// One long command: its handler, run on a fiber in slices. It reads a `JobRequest` and writes a `JobReply`.
/// `Jobs` decides when it runs.
///
/// Invariants:
/// - It has a fiber exactly while it is `Preparing`, `Committed` or `Settling`.
/// - It has changed no key before it is `Committed`, and does not yield from then to its handler's end. So
///   until then it can be interrupted and run again, and nobody can tell, unless its reply has begun.
/// - Between its slices, the objects in `pinnedObjects_` are marked as pinned.
class Job final : store::Pacer::Owner {
 public:
  enum class Stage : std::uint8_t {
    Queued,
    /// Its handler reads, and builds its reply and its result aside.
    Preparing,
    /// Its handler is making its change.
    Committed,
    /// Its handler has returned, and its reply and effects have yet to leave.
    Handled,
    /// It has taken effect and replied, and works off what `Call::afterwards` was given.
    Settling,
    Done,
  };

  static constexpr std::chrono::microseconds sliceTime{500};

  Job(JobContext& context, Client& client, const Request& request, std::vector<KeyShape> patterns);
  ~Job() override;

  Stage stage() const noexcept { return stage_; }
  /// Whether its keys are pinned.
  bool underWay() const noexcept { return stage_ != Stage::Queued && stage_ != Stage::Done; }
  bool inSlice() const noexcept { return inSlice_; }
  /// Whether its latest slice ended with nothing to do but wait.
  bool waits() const noexcept { return waits_; }
  /// Null once it has replied.
  Client* client() const noexcept { return client_; }
  Request request() const noexcept { return request_.view(); }
  /// Whether its request had blocked, and is being served. Its client keeps its place among the blocked ones.
  bool resumes() const noexcept { return resumes_; }
  JobReply& reply() noexcept { return reply_; }
  const Footprint& footprint() const noexcept { return footprint_; }
  /// Whether a reader with that footprint must wait for its write.
  bool excludes(const Footprint& reader) const noexcept;
  /// Whether a snapshot has begun since it took effect, and it is still changing its values.
  bool delaysSnapshot() const noexcept;
  /// About the memory that it has taken and not yet freed or handed over.
  std::size_t heldBytes() const noexcept;

  void begin();
  /// Runs a slice, or with `whole` all that it can. Returns the time that this took.
  std::chrono::nanoseconds runSlice(bool whole);
  /// Unwinds its handler and frees its work. It is then `Queued`, or `Handled` if it cannot run twice.
  void interrupt();
  /// Ends a queued job with an error.
  void refuse(Status status);
  /// Ends a job that has not committed, with no reply.
  void cancel();

  /// What its handler has left.
  struct Outcome {
    Status status;
    /// False if the gate has refused it.
    bool ran = false;
    /// It has changed something and emitted no effect, so the request itself is the effect.
    bool leavesAsItCame = false;
    std::chrono::nanoseconds workingTime{};
  };
  const Outcome& outcome() const noexcept { return outcome_; }
  /// Moves the reply of a `Handled` job to its client's output, and lets go of the client.
  void deliver();

  // For the handler, through `Call`.

  /// The handler is as far as it was when it asked for a job, so its look-ups count again.
  void catchUp() noexcept;
  void commit();
  void prepareEffect(Words words);
  void settleAfterwards(Readers readers, std::function<void(store::Pacer&)> work);
  void failIfInterrupted(Error error) { failure_ = error.text; }

 private:
  class SliceScope;

  void checkpoint() override;
  bool idle() override;
  bool hasYielded() const noexcept override { return hasYielded_; }
  void discard(std::shared_ptr<void> garbage) noexcept override {
    environment_.reclaimer.discard(std::move(garbage));
  }

  void runHandler();
  void settle();
  void stopCountingLookups() noexcept;
  void countLookupsAgain() noexcept;
  bool mayYield() const noexcept;
  void yield();
  void afterReplyPiece();
  void markObjects();
  void unmarkObjects() noexcept;
  void afterInterruption();
  void removeExpiredKeys();
  void releaseFiber();

  JobContext& context_;
  store::Environment& environment_;
  Client* client_;

  JobRequest request_;
  Footprint footprint_;
  bool recordsAccess_;
  bool resumes_;

  Stage stage_ = Stage::Queued;
  std::unique_ptr<Fiber> fiber_;
  /// The instant that it sees.
  store::Millis now_ = 0;
  JobReply reply_;
  /// What `prepareEffect` has encoded.
  protocol::Pieces effects_;
  std::size_t effectCount_ = 0;
  bool effectsWereActive_ = false;
  /// In one of its slices an expired key was not removed but only hidden, as during a pause.
  bool mayHaveHiddenKeys_ = false;
  Outcome outcome_;
  /// The text of `outcome_.status`, and what it is to be after an interruption.
  std::string error_;
  std::string failure_;
  /// What `Call::afterwards` was given, and the store's snapshot mark when that work began.
  std::vector<std::function<void(store::Pacer&)>> settling_;
  Readers readers_ = Readers::GoOn;
  bool markAtCommit_ = false;

  /// Its handler has not yet got as far as when it asked for a job. Those look-ups have been counted.
  bool repeatsLookups_ = false;
  /// How things stood before a slice of them.
  struct Counted {
    std::uint64_t hits;
    std::uint64_t misses;
    std::uint16_t notifiedEvents;
  };
  std::optional<Counted> counted_;
  /// The large values of its keys. They are looked up again if it has removed an expired one.
  std::vector<const store::Object*> pinnedObjects_;
  bool knowsObjects_ = false;
  std::ptrdiff_t heldBytes_ = 0;

  std::chrono::nanoseconds sliceStart_{};
  std::uint64_t changesAtSliceStart_ = 0;
  bool inSlice_ = false;
  bool whole_ = false;
  bool waits_ = false;
  bool hasYielded_ = false;
  bool interrupted_ = false;
};

}  // namespace dictum::commands
