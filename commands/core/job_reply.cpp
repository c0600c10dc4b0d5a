#include "commands/core/job_reply.hpp"

#include <cassert>
#include <utility>
#include <vector>

#include "store/keyspace/scratch.hpp"

namespace dictum::commands {

void JobReply::promise(ReplyType type, protocol::Version version) {
  protocol::Buffer sample;
  protocol::Reply reply(sample, version);
  switch (type) {
    case ReplyType::Integer: reply.integer(0); break;
    case ReplyType::Bulk: reply.bulk(""); break;
    case ReplyType::Array: reply.array(0); break;
    case ReplyType::Set: reply.set(0); break;
    case ReplyType::Map: reply.map(0); break;
  }
  promised_ = sample.view().front();
}

bool JobReply::begin(Client& client) {
  assert(!begun_);
  const std::optional<char> first = firstByte();
  if (!first) return false;
  client.output.append({&*first, 1});
  begun_ = true;
  return true;
}

void JobReply::deliver(Client& client) {
  const std::optional<char> first = firstByte();
  std::vector<protocol::Buffer> pieces = pieces_.take();
  const bool startsAsPromised = !first || (!pieces.empty() && pieces.front().view().front() == *first);
  assert(startsAsPromised && "a handler has broken its promise");
  if (begun_ && !startsAsPromised) {
    client.state = Client::State::Killed;
    return;
  }
  if (begun_) pieces.front().consume(1);
  client.appendReply(std::move(pieces));
  client.output.append(messagesBehind_.view());
}

void JobReply::discard(store::Reclaimer& reclaimer) {
  const std::size_t bytes = pieces_.size();
  store::freeBuffers(reclaimer, pieces_.take(), bytes);
  promised_.reset();
}

}  // namespace dictum::commands
