#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/clients.hpp"
#include "commands/core/footprint.hpp"
#include "commands/core/job.hpp"
#include "store/keyspace/pins.hpp"

namespace dictum::commands {

class Dispatcher;

struct JobCounters {
  std::uint64_t started = 0;
  /// How often a job had to begin again.
  std::uint64_t restarts = 0;
  std::chrono::nanoseconds longestSlice{};
};

/// The long commands that are under way or wait to begin. It shares the time among them, and says which other
/// requests must wait for them.
///
/// Invariants:
/// - No job under way writes a key that another one under way uses. So a job waits for another only before it
///   begins, and there is no deadlock.
/// - A request that waits has a *claim*, behind which new jobs on its keys queue, so it does not starve.
/// - A blocked request that could be served waits only for jobs under way and for a pause. Any other request
///   waits only for jobs under way, and, if it writes their keys, for such blocked requests.
/// - A job whose reply has begun only reads, and is never run again.
/// - A client is `Working` only while it has a job, and has one at most.
/// - The store knows of these pins, and the gate of these jobs, exactly while there is a job or a claim.
class Jobs final : store::Pins {
 public:
  /// A command over more elements than this becomes a job.
  static constexpr std::size_t mostInlineElements = 1024;
  /// More wait their turn, which bounds the memory of half-built results.
  static constexpr std::size_t mostAtOnce = 8;
  /// A job that has had to begin again so often runs in one go, or it might never end.
  static constexpr int mostRestarts = 3;

  Jobs(Dispatcher& dispatcher, CallContext& calls, Clients& clients);
  ~Jobs() override;

  /// Lets commands become jobs. The caller must then call `work`. With `elements` other than 0, which is for
  /// tests, a slice is that many elements, and so is the most that runs inline.
  void sliceEvery(std::size_t elements) noexcept;

  bool any() const noexcept { return environment_.pins != nullptr; }
  std::size_t size() const noexcept { return jobs_.size(); }
  /// About the memory of the results and replies that are half built.
  std::size_t heldBytes() const noexcept;
  /// Whether a write is ready but for a snapshot or a pause, or its target.
  bool anyWriteWaits() const noexcept;
  JobCounters& counters() noexcept { return counters_; }

  /// Makes the request a job, and runs a first slice if it may begin. The client is `Working` until it has
  /// its reply.
  void add(Client& client, const Request& request, std::vector<KeyShape> patterns);
  /// Begins the jobs that may, and runs one slice. Returns whether it wants to be called again at once.
  bool work();

  /// Whether a request with that footprint must wait. If so, postponed and blocked clients are woken when it
  /// may be tried again.
  bool holdsBack(const Client& client, Footprint footprint);
  /// The same for a barrier, which waits for the jobs that write and came before it.
  bool holdsBackBarrier(const Client& client);
  /// For a command of a script or a replay, which cannot wait. A job that only reads is finished. Any other
  /// is interrupted, since what has run of the caller's transaction or script must not see it happen.
  void makeWayFor(const Footprint& footprint);
  /// For a request that is to run before a barrier. The jobs in its way begin again afterwards, as finishing
  /// them would be a pause.
  void interruptFor(const Client& client, const Request& request);
  /// Finishes all jobs but those that a pause holds, and serves the blocked clients who have waited for them.
  /// A slow AOF holds none.
  void finishAll();
  /// Works off what the jobs that have replied still have to change, for whoever reads all data in one go.
  void finishSettling();
  /// For a server that is going down: ends all jobs, and none replies.
  void cancelAll();

  /// The client has closed the connection, or has only shut its sending side and wants its reply. A job that
  /// only reads probes it as soon as it can; see `JobReply`. Until then such jobs run one at a time, and give
  /// way to a writer of their keys.
  void clientMayHaveLeft(const Client& client);
  /// Nobody will read the reply. A job that only reads ends, and its client goes on with its next request.
  void clientHasLeft(Client& client);
  /// Where a message for the client must wait, if its job's reply has begun. Otherwise null.
  protocol::Buffer* messagesBehindReplyTo(const Client& client) noexcept;

 private:
  /// A job, with what decides its turn.
  struct Place {
    Place(JobContext& context, Client& client, const Request& request, std::vector<KeyShape> patterns,
          std::uint64_t order)
        : job(context, client, request, std::move(patterns)), ticket(order) {}

    /// Whether it is interrupted for a writer. That happens only so often, so that it ends.
    bool givesWay() const noexcept { return clientMayHaveLeft && restarts < mostRestarts - 1; }

    Job job;
    /// Jobs and claims are numbered as they come.
    std::uint64_t ticket;
    /// The number of its latest slice, among those of all jobs.
    std::uint64_t lastSlice = 0;
    int restarts = 0;
    /// Its client has shut its side, and has not been probed.
    bool clientMayHaveLeft = false;
  };

  struct Claim {
    /// None for a barrier.
    std::optional<Footprint> footprint;
    std::uint64_t ticket = 0;
    /// For how many calls of `work` nothing has stood in its way.
    int roundsClear = 0;
  };

  bool holds(int database, std::string_view key) const override;
  void release(int database, std::string_view key) override;
  void releaseDatabase(int database) override;
  void releaseAll() override;
  bool settleForSnapshot() override;

  bool conflicts(const Footprint& footprint, const Job& job) const;
  bool clash(const Job& first, const Job& second) const;
  bool standsInTheWay(const Claim& claim, const Place& place) const;
  bool mustWait(ClientId client, const Claim& claim) const;
  bool keepClaim(ClientId client, Claim claim);
  bool ageClaims();
  void wakeClaimant(ClientId client, const Claim& claim);
  bool hasRoom() const;
  bool mayBegin(const Place& place) const;
  bool mayResume(const Job& job) const;
  void begin(Place& place);
  void runSlice(Place& place, bool whole);
  void interrupt(Place& place);
  void clearOut(Place& place, bool finishReads);
  void afterSlice(Place& place);
  void probe(Place& place);
  Place* placeOf(const Client& client) noexcept;
  void sweep();
  void announce();

  JobContext context_;
  store::Environment& environment_;
  Clients& clients_;
  Dispatcher& dispatcher_;
  /// By ticket.
  std::list<Place> jobs_;
  std::map<ClientId, Claim> claims_;
  /// Those whose latest claim was for a blocked request that writes.
  std::set<ClientId> blockedWriters_;
  std::uint64_t lastTicket_ = 0;
  std::uint64_t slices_ = 0;
  /// How many slices are running, one inside another. Only when none is may a job be destroyed.
  int depth_ = 0;
  JobCounters counters_;
};

}  // namespace dictum::commands
