#include "server/replication/replica/full_sync_receiver.hpp"

#include <tuple>
#include <utility>

namespace dictum::server {

FullSyncReceiver::FullSyncReceiver(commands::Dispatcher& dispatcher, commands::Scripting& scripting,
                                   Persistence& persistence, Position position,
                                   std::function<void()> beforeEmptying)
    : store_(dispatcher.store()),
      dispatcher_(dispatcher),
      scripting_(scripting),
      persistence_(persistence),
      position_(std::move(position)),
      beforeEmptying_(std::move(beforeEmptying)),
      file_(persistence.files()) {}

FullSyncReceiver::~FullSyncReceiver() {
  if (stage_ == Stage::Loading) persistence_.loading().cancel();
}

void FullSyncReceiver::receive(protocol::Buffer& input) {
  const auto state = download_.read(input, [this](std::string_view bytes) { file_.append(bytes); });
  if (!file_.failure().empty()) {
    fail(file_.failure());
  } else if (state == Download::State::Malformed) {
    fail("it has sent no snapshot");
  } else if (state == Download::State::Whole) {
    stage_ = Stage::Checking;
    if (anyData()) check_ = open(true);
  }
}

bool FullSyncReceiver::anyData() const {
  for (int index = 0; index < store_.databaseCount(); ++index)
    if (store_.database(index).keyspace().size() > 0) return true;
  return scripting_.libraryCount() > 0;
}

std::unique_ptr<SnapshotLoad> FullSyncReceiver::open(bool checksOnly) const {
  // The stream may yet write to a key that has expired by this server's clock.
  return std::make_unique<SnapshotLoad>(
      file_.file(), file_.size(), "the primary's snapshot", store_, scripting_,
      SnapshotLoad::Options{.dropsExpired = false, .checksOnly = checksOnly});
}

bool FullSyncReceiver::advance(const Slice& slice) {
  if (stage_ != Stage::Checking) return false;
  while (check_ && !slice.over()) {
    const Load::Progress progress = check_->step();
    if (progress == Load::Progress::Failed) fail(check_->failure());
    if (progress != Load::Progress::More) check_.reset();
  }
  if (check_ || stage_ == Stage::Failed) return true;
  // A pause promises that the data stays as it is.
  if (persistence_.loading().active() || dispatcher_.pause().active()) return false;
  startLoad();
  return true;
}

void FullSyncReceiver::startLoad() {
  stage_ = Stage::Loading;
  beforeEmptying_();
  persistence_.beginReplacingData();
  empty();
  std::unique_ptr<SnapshotLoad> load = open(false);
  auto ending = [this, &started = *load](const std::optional<std::string>& failure) {
    endLoad(started, failure);
  };
  persistence_.loading().start(std::move(load), ending);
}

void FullSyncReceiver::endLoad(const SnapshotLoad& load, const std::optional<std::string>& failure) {
  const auto database = store::parseInteger(load.auxiliary("repl-stream-db").value_or("0"));
  stage_ = Stage::Done;
  if (failure)
    fail(*failure);
  else if (!database || *database < 0 || *database >= store_.databaseCount())
    fail("its stream goes on in a database that this server does not have");
  else
    database_ = static_cast<int>(*database);

  // Half of the data must be neither served nor saved.
  if (stage_ == Stage::Failed) empty();
  persistence_.dataReplaced();
}

void FullSyncReceiver::empty() {
  store_.clear(store::Freeing::InBackground);
  std::ignore = scripting_.replaceLibraries({});
}

void FullSyncReceiver::fail(std::string failure) {
  stage_ = Stage::Failed;
  failure_ = std::move(failure);
}

}  // namespace dictum::server
