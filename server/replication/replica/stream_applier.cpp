#include "server/replication/replica/stream_applier.hpp"

#include <algorithm>
#include <utility>

namespace dictum::server {

StreamApplier::StreamApplier(commands::CommandTable& table, commands::Dispatcher& dispatcher,
                             commands::Clients& clients, commands::Client& link, History& history,
                             const Aof& aof)
    : clients_(clients),
      dispatcher_(dispatcher),
      link_(link),
      history_(history),
      aof_(aof),
      replay_(dispatcher_, table, link, {.audience = commands::Audience::Aof}) {
  link.database = &dispatcher.store().database(history.database());
}

bool StreamApplier::apply() {
  using Outcome = commands::Replay::Outcome;
  constexpr std::size_t bytesPerTurn = std::size_t{256} << 10;
  if (dispatcher_.pause().active()) {
    clients_.postpone(link_);
    return false;
  }
  offered_ = std::min(link_.input.size(), offered_ + bytesPerTurn);
  const std::string_view input = link_.input.view().substr(0, offered_);
  const commands::Replay::Progress progress = replay_.apply(input);
  if (progress.outcome == Outcome::Failed)
    fault_ = store::concat("at offset ", history_.offset() + progress.faultAt, ": ", progress.fault);
  if (progress.outcome == Outcome::Waits) clients_.postpone(link_);

  history_.append(input.substr(0, progress.applied));
  history_.select(link_.database->index());
  link_.input.consume(progress.applied);
  offered_ -= progress.applied;
  return progress.outcome == Outcome::NeedsMore && offered_ < link_.input.size();
}

void StreamApplier::acknowledge() {
  constexpr std::size_t mostUnsent = 4096;
  const bool moreOnDisk = passMilestones();
  if ((!std::exchange(wanted_, false) && !moreOnDisk) || link_.output.size() > mostUnsent) return;

  protocol::Reply request = link_.reply();
  request.array(durable_ ? 5 : 3);
  request.bulk("REPLCONF");
  request.bulk("ACK");
  request.bulkNumber(history_.offset());
  if (durable_) {
    request.bulk("FACK");
    request.bulkNumber(*durable_);
  }
  clients_.wake(link_);
}

/// Sets one where an acknowledgement is wanted. Returns whether the log has passed any.
bool StreamApplier::passMilestones() {
  constexpr std::size_t most = 1024;
  if (!aof_.on()) {
    milestones_.clear();
    durable_.reset();
    return false;
  }
  if (wanted_ && milestones_.size() == most) milestones_.pop_back();
  if (wanted_) milestones_.push_back({history_.offset(), aof_.appendedOffset()});

  const std::optional<Offset> before = durable_;
  for (; !milestones_.empty() && milestones_.front().aof <= aof_.syncedOffset(); milestones_.pop_front())
    durable_ = milestones_.front().stream;
  return durable_ != before;
}

}  // namespace dictum::server
