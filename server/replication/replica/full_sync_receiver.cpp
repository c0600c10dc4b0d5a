#include "server/replication/replica/full_sync_receiver.hpp"

#include <cassert>
#include <utility>

#include "store/text/number.hpp"

namespace dictum::server {

FullSyncReceiver::FullSyncReceiver(commands::Dispatcher& dispatcher, Persistence& persistence,
                                   Position position, std::function<void()> beforeEmptying)
    : dispatcher_(dispatcher),
      loading_(persistence.loading()),
      replacer_(persistence.replacer()),
      position_(std::move(position)),
      beforeEmptying_(std::move(beforeEmptying)),
      file_(persistence.files()) {}

FullSyncReceiver::~FullSyncReceiver() {
  if (stage_ == Stage::Loading) loading_.cancel();
}

void FullSyncReceiver::receive(protocol::Buffer& input) {
  assert(stage_ == Stage::Receiving);
  const auto state = download_.read(input, [this](std::string_view bytes) { file_.append(bytes); });
  if (!file_.failure().empty()) {
    fail(file_.failure());
  } else if (state == Download::State::Malformed) {
    const std::string& line = download_.announcement();
    fail(line.starts_with('-') ? "it has sent no snapshot, but " + line : "it has sent no snapshot");
  } else if (state == Download::State::Whole) {
    stage_ = Stage::Checking;
    if (replacer_.hasDataToLose()) check_ = replacer_.beginCheck(snapshot());
    installer_ = replacer_.beginInstalling(snapshot());
  }
}

bool FullSyncReceiver::advance(const Slice& slice) {
  if (stage_ != Stage::Checking) return false;
  while (check_ && !slice.over()) stepCheck();
  if (check_ || stage_ == Stage::Failed) return true;
  // A pause promises that the data stays as it is.
  if (loading_.active() || dispatcher_.pause().active()) return false;
  if ((installer_ && !installer_->ready()) || !replacer_.stopSaving()) return false;
  startLoad();
  return true;
}

void FullSyncReceiver::stepCheck() {
  const Load::Progress progress = check_->step();
  if (progress == Load::Progress::More) return;
  if (progress == Load::Progress::Failed)
    fail(check_->failure());
  else
    readDatabase(*check_);
  check_.reset();
}

void FullSyncReceiver::startLoad() {
  stage_ = Stage::Loading;
  beforeEmptying_();
  replacer_.replace(snapshot(), installer_.get(),
                    [this](const SnapshotLoad& load, const std::optional<std::string>& failure) {
                      stage_ = Stage::Done;
                      if (failure)
                        fail(*failure);
                      else
                        readDatabase(load);
                    });
}

void FullSyncReceiver::readDatabase(const SnapshotLoad& load) {
  const auto database = store::parseInteger(load.auxiliary("repl-stream-db").value_or("0"));
  if (database && *database >= 0 && *database < dispatcher_.store().databaseCount())
    database_ = static_cast<int>(*database);
  else
    fail("its stream goes on in a database that this server does not have");
}

void FullSyncReceiver::fail(std::string failure) {
  stage_ = Stage::Failed;
  failure_ = std::move(failure);
}

}  // namespace dictum::server
