#include "commands/tracking/hidden_expiry.hpp"

#include <algorithm>

#include "store/keyspace/field_deadline.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands {

namespace {

constexpr std::size_t effortOfARange = 32;

}  // namespace

bool HiddenExpiry::needed() const noexcept {
  return environment_.reportsChanges && !environment_.removesKeys() &&
         !environment_.heldBy(store::Hold::Loading);
}

void HiddenExpiry::reset() noexcept {
  stage_ = Stage::Idle;
  suspects_.clear();
  reportedUntil_ = previousStart_ = start_ = restUntil_ = 0;
  againSince_.reset();
}

void HiddenExpiry::beginSweep() noexcept {
  const bool resting = start_ <= environment_.now && environment_.now < restUntil_;
  if (stage_ != Stage::Idle || resting || !needed()) return;
  reportedUntil_ = std::exchange(previousStart_, std::exchange(start_, environment_.now));
  if (const auto since = std::exchange(againSince_, std::nullopt))
    reportedUntil_ = std::min(reportedUntil_, *since);
  database_ = 0;
  stage_ = Stage::Keys;
}

bool HiddenExpiry::advance(std::size_t effort) {
  if (!needed()) reset();
  for (std::size_t spent = 0; spent < effort && stage_ != Stage::Idle;) {
    store::Database& database = store_.database(database_);
    if (stage_ == Stage::Keys)
      spent += findKeys(database);
    else
      spent += suspects_.empty() ? findHashes(database) : examineSuspect(database);
  }
  return stage_ != Stage::Idle;
}

std::size_t HiddenExpiry::findKeys(store::Database& database) {
  if (!database.collectHiddenKeys(found_)) {
    stage_ = Stage::Hashes;
    return 1;
  }
  for (const store::Entry* entry : found_)
    if (*entry->deadline() >= reportedUntil_) report(entry->key());
  return effortOfARange + found_.size();
}

std::size_t HiddenExpiry::findHashes(store::Database& database) {
  if (!database.collectDueHashes(found_)) {
    finishDatabase();
    return 1;
  }
  for (const store::Entry* entry : found_) {
    const store::Millis earliest = store::earliestFieldDeadline(*entry);
    database.revisitHash(environment_.hasher(entry->key()), earliest, false);
    if (earliest >= reportedUntil_)
      report(entry->key());
    else
      suspects_.push_back({std::string(entry->key())});
  }
  return effortOfARange + found_.size();
}

std::size_t HiddenExpiry::examineSuspect(store::Database& database) {
  Suspect& suspect = suspects_.back();
  std::vector<store::Field> fields;
  const auto hash = database.peek<store::Hash>(suspect.key);
  const bool timed = hash && hash->exists() && hash->hasDeadlines();
  suspect.cursor = timed ? hash->collectStored(suspect.cursor, fields) : 0;
  const bool expired = std::ranges::any_of(fields, [this](const store::Field& field) {
    return field.deadline && *field.deadline >= reportedUntil_ && *field.deadline < environment_.now;
  });
  if (expired) report(suspect.key);
  if (expired || suspect.cursor == 0) suspects_.pop_back();
  return 1 + fields.size();
}

void HiddenExpiry::finishDatabase() noexcept {
  stage_ = ++database_ < store_.databaseCount() ? Stage::Keys : Stage::Idle;
  // However many keys wait to be removed, sweeps take at most a fifth of the time.
  restUntil_ = environment_.now + 4 * (environment_.now - start_);
}

}  // namespace dictum::commands
