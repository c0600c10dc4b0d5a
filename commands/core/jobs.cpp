#include "commands/core/jobs.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "commands/core/dispatcher.hpp"

namespace dictum::commands {

namespace {

using Stage = Job::Stage;

/// A woken client's request runs within this many turns. If it has not, something else holds it.
constexpr int roundsOfGrace = 4;

/// Whether the job's pins concern whoever is running now.
bool pinsAgainstCaller(const Job& job) noexcept { return job.underWay() && !job.inSlice(); }

/// Whether its reply is all that comes of it. SORT without STORE is such, although its row says `Write`.
bool onlyReplies(const Job& job) {
  return std::ranges::none_of(job.footprint().keys(), &Footprint::Use::written);
}

}  // namespace

Jobs::Jobs(Dispatcher& dispatcher, CallContext& calls, Clients& clients)
    : context_{calls, dispatcher.gate(), clients, dispatcher.clock()},
      environment_(calls.store.environment()),
      clients_(clients),
      dispatcher_(dispatcher) {
  clients.onReset([this](const Client& client) {
    claims_.erase(client.id);
    if (Place* const place = placeOf(client)) place->job.cancel();
  });
}

Jobs::~Jobs() { cancelAll(); }

void Jobs::cancelAll() {
  for (Place& place : jobs_) {
    if (place.job.stage() == Stage::Settling) place.job.runSlice(true);
    if (place.job.stage() != Stage::Done) place.job.cancel();
  }
  claims_.clear();
  sweep();
}

void Jobs::sliceEvery(std::size_t elements) noexcept {
  context_.sliceElements = elements;
  context_.calls.mostInline = elements != 0 ? elements : mostInlineElements;
}

std::size_t Jobs::heldBytes() const noexcept {
  std::size_t bytes = 0;
  for (const Place& place : jobs_) bytes += place.job.heldBytes();
  return bytes;
}

bool Jobs::anyWriteWaits() const noexcept {
  return std::ranges::any_of(jobs_, [](const Place& place) {
    return place.job.footprint().writes() && (place.job.stage() == Stage::Queued || place.job.waits());
  });
}

Jobs::Place* Jobs::placeOf(const Client& client) noexcept {
  const auto found = std::ranges::find(jobs_, &client, [](const Place& place) { return place.job.client(); });
  return found == jobs_.end() ? nullptr : &*found;
}

void Jobs::add(Client& client, const Request& request, std::vector<KeyShape> patterns) {
  assert(client.running() && !placeOf(client));
  client.state = Client::State::Working;
  claims_.erase(client.id);
  ++counters_.started;
  Place& place = jobs_.emplace_back(context_, client, request, std::move(patterns), ++lastTicket_);
  sweep();
  const bool room = hasRoom();
  if (place.job.resumes() ? mayResume(place.job) : room && mayBegin(place)) {
    place.job.begin();
    if (room) runSlice(place, false);
  }
  sweep();
}

bool Jobs::work() {
  bool room = hasRoom();
  for (Place& place : jobs_) {
    if (!room || !mayBegin(place)) continue;
    begin(place);
    room = hasRoom();
  }

  // A job that waits only looks whether it still must. Of the others, the one whose turn it is gets a slice.
  Place* next = nullptr;
  bool waitHasEnded = false;
  for (Place& place : jobs_) {
    if (!place.job.underWay()) continue;
    if (place.job.waits()) {
      runSlice(place, false);
      waitHasEnded = waitHasEnded || !place.job.waits();
    } else if (!next || place.lastSlice < next->lastSlice) {
      next = &place;
    }
  }
  if (next && next->job.underWay()) runSlice(*next, next->restarts >= mostRestarts);

  // This comes last, so that blocked clients whose way is clear are served before any new request.
  const bool claimsLapse = ageClaims();
  const bool anyDone =
      std::ranges::any_of(jobs_, [](const Place& place) { return place.job.stage() == Stage::Done; });
  sweep();
  return anyDone || claimsLapse || waitHasEnded || next != nullptr;
}

bool Jobs::hasRoom() const {
  const auto works = [](const Place& place) { return place.job.underWay() && !place.job.waits(); };
  return std::cmp_less(std::ranges::count_if(jobs_, works), mostAtOnce);
}

/// It is asked of every queued job at every slice, so what holds back a whole crowd is tested first.
bool Jobs::mayBegin(const Place& place) const {
  const Job& job = place.job;
  if (job.stage() != Stage::Queued || context_.gate.mustWait(*job.client(), job.request())) return false;
  const bool claimed = std::ranges::any_of(claims_, [&](const auto& entry) {
    const Claim& claim = entry.second;
    return claim.footprint ? conflicts(*claim.footprint, job)
                           : job.footprint().writes() && claim.ticket < place.ticket;
  });
  return !claimed && std::ranges::none_of(jobs_, [&](const Place& other) {
    const bool queuedEarlier = other.job.stage() == Stage::Queued && other.ticket < place.ticket;
    if (!other.job.underWay() && !queuedEarlier) return false;
    if (place.clientMayHaveLeft && other.clientMayHaveLeft) return true;
    if (queuedEarlier && other.givesWay()) return false;
    return clash(job, other.job);
  });
}

/// A blocked request is served before all that wait, so it takes its keys at once, even if there is no room.
bool Jobs::mayResume(const Job& job) const {
  return std::ranges::none_of(
      jobs_, [&](const Place& other) { return other.job.underWay() && clash(job, other.job); });
}

/// For a job that has been queued. The gate is asked again, as anything may have happened meanwhile.
void Jobs::begin(Place& place) {
  Job& job = place.job;
  const Status admitted = context_.gate.admitJob(*job.client(), job.request());
  if (admitted.failed())
    dispatcher_.runAsCommand(job, [&] { job.refuse(admitted); });
  else
    job.begin();
}

void Jobs::runSlice(Place& place, bool whole) {
  Job& job = place.job;
  place.lastSlice = ++slices_;
  const auto slice = [&] { counters_.longestSlice = std::max(counters_.longestSlice, job.runSlice(whole)); };
  ++depth_;
  if (job.stage() == Stage::Settling)
    slice();
  else
    dispatcher_.runAsCommand(job, slice);
  --depth_;
  afterSlice(place);
}

void Jobs::interrupt(Place& place) {
  ++depth_;
  dispatcher_.runAsCommand(place.job, [&] { place.job.interrupt(); });
  --depth_;
  afterSlice(place);
}

void Jobs::afterSlice(Place& place) {
  if (place.clientMayHaveLeft) probe(place);
  if (place.job.stage() != Stage::Queued) return;
  Client& client = *place.job.client();
  // A second run might not begin with the byte that has left.
  if (client.overflowed || place.job.reply().begun()) {
    place.job.cancel();
    client.state = Client::State::Killed;
    clients_.wake(client);
  } else {
    ++place.restarts;
    ++counters_.restarts;
  }
}

void Jobs::probe(Place& place) {
  Job& job = place.job;
  // Any other command's reply may yet be replaced, if the AOF cannot be synced.
  if (job.stage() != Stage::Preparing || !job.request().command->has(ReadOnly)) return;
  Client& client = *job.client();
  // Output that is still to be sent is a probe by itself.
  if (client.modesOfJob.silent || !client.output.empty() || !job.reply().begin(client)) return;
  place.clientMayHaveLeft = false;
  clients_.wake(client);
}

/// Forgets the jobs that are done.
void Jobs::sweep() {
  if (depth_ == 0) jobs_.remove_if([](const Place& place) { return place.job.stage() == Stage::Done; });
  announce();
}

/// Tells the store and the gate whether there is any job or claim.
void Jobs::announce() {
  const bool anyLeft = !jobs_.empty() || !claims_.empty();
  environment_.pins = anyLeft ? this : nullptr;
  context_.gate.setJobsExist(anyLeft);
}

/// Whether whoever has that footprint must wait for the job, were that under way.
bool Jobs::conflicts(const Footprint& footprint, const Job& job) const {
  const Footprint& pinned = job.footprint();
  if (footprint.replacesKeysOf(pinned)) return true;
  return std::ranges::any_of(footprint.keys(), [&](const Footprint::Use& use) {
    if (!pinned.covers(use.database, use.key)) return false;
    if (use.written || (job.excludes(footprint) && pinned.writesTo(use.database, use.key))) return true;
    // A key that has expired under a job is only hidden. A replica would still see it, so no write may depend
    // on its being gone. Nor may anybody see it gone before a write that has used it.
    if (!footprint.writes() && !pinned.writes()) return false;
    const store::Entry* entry = context_.calls.store.database(use.database).keyspace().keys().find(use.key);
    return entry != nullptr && entry->expiredAt(environment_.now);
  });
}

/// Whether the two may not be under way together.
bool Jobs::clash(const Job& first, const Job& second) const {
  return conflicts(first.footprint(), second) || conflicts(second.footprint(), first);
}

bool Jobs::standsInTheWay(const Claim& claim, const Place& place) const {
  const Job& job = place.job;
  if (claim.footprint) return pinsAgainstCaller(job) && conflicts(*claim.footprint, job);
  // A paused write may wait for this very barrier.
  return job.client() != nullptr && job.footprint().writes() && place.ticket < claim.ticket &&
         !context_.gate.pauses(job.request());
}

bool Jobs::mustWait(ClientId client, const Claim& claim) const {
  if (std::ranges::any_of(jobs_, [&](const Place& place) { return standsInTheWay(claim, place); }))
    return true;
  if (!claim.footprint || !claim.footprint->writes()) return false;
  const BlockedClients& blocked = context_.calls.blocked;
  if (blocked.contains(client)) return dispatcher_.pause().holdsBack(Write);
  // It must not take what a blocked client would have had by now.
  return std::ranges::any_of(blockedWriters_, [&](ClientId writer) {
    const auto earlier = claims_.find(writer);
    return earlier != claims_.end() && blocked.contains(writer) &&
           claim.footprint->changesKeysOf(*earlier->second.footprint);
  });
}

bool Jobs::holdsBack(const Client& client, Footprint footprint) {
  Claim claim{std::move(footprint), ++lastTicket_};
  for (Place& place : jobs_)
    if (place.givesWay() && standsInTheWay(claim, place)) interrupt(place);
  return keepClaim(client.id, std::move(claim));
}

bool Jobs::holdsBackBarrier(const Client& client) {
  const auto earlier = claims_.find(client.id);
  const bool keepsItsPlace = earlier != claims_.end() && !earlier->second.footprint;
  return keepClaim(client.id, {std::nullopt, keepsItsPlace ? earlier->second.ticket : ++lastTicket_});
}

/// Returns whether the claim is needed.
bool Jobs::keepClaim(ClientId client, Claim claim) {
  const bool waits = mustWait(client, claim);
  if (waits && context_.calls.blocked.contains(client) && claim.footprint->writes())
    blockedWriters_.insert(client);
  else
    blockedWriters_.erase(client);
  if (waits)
    claims_.insert_or_assign(client, std::move(claim));
  else
    claims_.erase(client);
  announce();
  return waits;
}

/// Wakes those whose way is clear. Returns whether there are any.
bool Jobs::ageClaims() {
  bool anyClear = false;
  for (auto& [client, claim] : claims_) {
    if (mustWait(client, claim)) continue;
    anyClear = true;
    if (claim.roundsClear++ == 0) wakeClaimant(client, claim);
  }
  std::erase_if(claims_, [](const auto& entry) { return entry.second.roundsClear > roundsOfGrace; });
  std::erase_if(blockedWriters_, [this](ClientId writer) { return !claims_.contains(writer); });
  return anyClear;
}

void Jobs::wakeClaimant(ClientId client, const Claim& claim) {
  if (!context_.calls.blocked.contains(client) || !claim.footprint) {
    clients_.resumePostponed();
    return;
  }
  for (const Footprint::Use& use : claim.footprint->keys())
    context_.calls.store.database(use.database).wakeBlocked(use.key);
}

void Jobs::clearOut(Place& place, bool finishReads) {
  const bool mayFinish = finishReads && !place.givesWay() && !place.job.footprint().writes();
  if (place.job.stage() == Stage::Settling || place.job.reply().begun() || mayFinish)
    runSlice(place, true);
  else
    interrupt(place);
  assert(!place.job.underWay());
}

void Jobs::makeWayFor(const Footprint& footprint) {
  for (Place& place : jobs_)
    if (pinsAgainstCaller(place.job) && conflicts(footprint, place.job)) clearOut(place, true);
}

void Jobs::interruptFor(const Client& client, const Request& request) {
  const auto footprint = any() ? Footprint::of(context_.calls.store, client, request) : std::nullopt;
  if (!footprint) return;
  for (Place& place : jobs_)
    if (pinsAgainstCaller(place.job) && conflicts(*footprint, place.job)) clearOut(place, false);
  blockedWriters_.clear();
}

void Jobs::finishAll() {
  // A slow AOF only delays writes, and these have arrived.
  if (!jobs_.empty()) dispatcher_.pause().set(Pause::Purpose::Aof, Pause::Scope::None);
  // Those under way come first, as the others may be waiting for them.
  for (Place& place : jobs_)
    while (place.job.underWay()) runSlice(place, true);
  for (Place& place : jobs_) {
    if (place.job.stage() == Stage::Queued && !context_.gate.pauses(place.job.request())) begin(place);
    while (place.job.underWay()) runSlice(place, true);
  }
  for (const auto& [client, claim] : std::exchange(claims_, {})) wakeClaimant(client, claim);
  sweep();
  // Served after a shutdown's save, they would take elements that the file still has.
  const bool suspended = dispatcher_.suspendJobs(true);
  dispatcher_.serveBlocked();
  dispatcher_.suspendJobs(suspended);
}

void Jobs::finishSettling() {
  for (Place& place : jobs_)
    if (place.job.stage() == Stage::Settling) runSlice(place, true);
}

void Jobs::clientMayHaveLeft(const Client& client) {
  Place* const place = placeOf(client);
  if (!place || !onlyReplies(place->job) || place->job.reply().begun()) return;
  place->clientMayHaveLeft = true;
  probe(*place);
  if (!place->job.underWay() || !place->givesWay()) return;
  const bool isSecond = std::ranges::any_of(jobs_, [&](const Place& other) {
    return &other != place && other.clientMayHaveLeft && other.job.underWay();
  });
  const bool claimed =
      std::ranges::any_of(claims_, [&](const auto& entry) { return standsInTheWay(entry.second, *place); });
  if (isSecond || claimed) interrupt(*place);
}

void Jobs::clientHasLeft(Client& client) {
  Place* const place = placeOf(client);
  if (!place || !onlyReplies(place->job)) return;
  place->job.cancel();
  client.state = Client::State::Running;
  context_.calls.blocked.afterJob(client);
  clients_.wake(client);
}

protocol::Buffer* Jobs::messagesBehindReplyTo(const Client& client) noexcept {
  Place* const place = placeOf(client);
  return place && place->job.reply().begun() ? &place->job.reply().messagesBehind() : nullptr;
}

bool Jobs::holds(int database, std::string_view key) const {
  return std::ranges::any_of(jobs_, [&](const Place& place) {
    return pinsAgainstCaller(place.job) && place.job.footprint().covers(database, key);
  });
}

void Jobs::release(int database, std::string_view key) {
  if (holds(database, key)) makeWayFor(Footprint(database, key));
}

void Jobs::releaseDatabase(int database) {
  for (Place& place : jobs_)
    if (pinsAgainstCaller(place.job) && place.job.footprint().usesDatabase(database)) clearOut(place, false);
}

void Jobs::releaseAll() {
  for (Place& place : jobs_)
    if (pinsAgainstCaller(place.job)) clearOut(place, false);
}

bool Jobs::settleForSnapshot() {
  const auto found =
      std::ranges::find_if(jobs_, [](const Place& place) { return place.job.delaysSnapshot(); });
  if (found == jobs_.end()) return false;
  runSlice(*found, false);
  return true;
}

}  // namespace dictum::commands
