#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/clients.hpp"
#include "commands/core/clock.hpp"
#include "commands/core/fiber.hpp"
#include "commands/core/footprint.hpp"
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
  std::vector<std::unique_ptr<Fiber>> spareFibers;
};

/// One long command: its handler, run on a fiber in slices, with its own copy of the request and its reply
/// built aside. `Jobs` decides when it runs.
///
/// Invariants:
/// - It has a fiber exactly while it is `Preparing`, `Committed` or `Settling`.
/// - It has changed no key before it is `Committed`, and does not yield from then to its handler's end. So
///   until then it can be interrupted and run again, and nobody can tell.
/// - Between its slices, the objects in `pinnedObjects_` are marked as pinned.
class Job final : store::Pacer::Owner {
 public:
  enum class Stage : std::uint8_t {
    Queued,
    Preparing,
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
  Request request() const noexcept { return {command_, Names(words_), length_}; }
  const Footprint& footprint() const noexcept { return footprint_; }
  /// Whether a reader with that footprint would see its change halfway.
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
  void drop(protocol::Pieces& pieces);
  void takeFiber();
  void releaseFiber();

  JobContext& context_;
  store::Environment& environment_;
  Client* client_;

  // The request. Its large arguments are shared, and the others copied into `text_`.
  const Registered* command_;
  std::size_t length_;
  std::vector<store::SharedBytes> largeArguments_;
  std::string text_;
  std::vector<std::string_view> words_;
  Footprint footprint_;
  bool recordsAccess_;

  Stage stage_ = Stage::Queued;
  std::unique_ptr<Fiber> fiber_;
  /// The instant that it sees.
  store::Millis now_ = 0;
  protocol::Pieces reply_;
  protocol::Pieces effects_;
  std::size_t effectCount_ = 0;
  bool effectsWereActive_ = false;
  Outcome outcome_;
  /// The text of `outcome_.status`, and what it is to be after an interruption.
  std::string error_;
  std::string failure_;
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
