#include "server/replication/history/history.hpp"

#include <random>
#include <utility>

namespace dictum::server {

std::string randomReplicationId() {
  std::random_device entropy;
  std::string id(idLength, '0');
  for (char& digit : id) digit = "0123456789abcdef"[entropy() % 16];
  return id;
}

bool isReplicationId(std::string_view text) noexcept {
  return text.size() == idLength && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

bool History::canResumeFrom(const Position& position) const noexcept {
  const bool shared =
      position.id == id_ || (fork_ && position.id == fork_->id && position.offset <= fork_->offset);
  return kept_ && shared && position.offset >= backlog_.begin() && position.offset <= backlog_.end();
}

void History::start() { adopt({randomReplicationId(), offset()}, 0); }

void History::adopt(const Position& position, int database) {
  id_ = position.id;
  fork_.reset();
  backlog_ = Backlog(position.offset);
  database_ = database;
  kept_ = true;
}

void History::branch(std::string id) { fork_ = {std::exchange(id_, std::move(id)), offset()}; }

void History::forget(Offset offset) {
  adopt({randomReplicationId(), offset}, 0);
  kept_ = false;
}

}  // namespace dictum::server
