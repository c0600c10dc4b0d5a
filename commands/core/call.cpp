#include "commands/core/call.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "commands/core/blocked_clients.hpp"
#include "commands/core/job.hpp"

namespace dictum::commands {

void Call::emitUnderOwnName(Words words) {
  std::vector<std::string_view> own(words.begin(), words.end());
  own[0] = command.name.substr(0, command.name.find('|'));
  context_.effects.emit(db.index(), own);
}

protocol::Replied Call::replyWithLargeString(const store::Entry& entry) {
  return sendInPlace(entry, entry.bytes()) ? protocol::Replied() : replyWithLongText(entry.bytes());
}

bool Call::sendInPlace(const store::Entry& entry, std::string_view part) {
  // A transaction's reply may yet be replaced as a whole, if the AOF cannot be synced.
  if (context_.job || context_.depth > 1 || !client.takesAttachments) return false;
  // The reply keeps all of the string alive, and a write meanwhile must copy all of it.
  if (part.size() < entry.bytes().size() / 2) return false;
  client.attachments.add(reply.bulkFrame(part.size()), entry.share(), part);
  return true;
}

bool Call::mayStartJob() const noexcept {
  if (context_.job) {
    context_.job->catchUp();
    return false;
  }
  return mayBlock() && !context_.jobsSuspended && client.role == Client::Role::Normal;
}

std::size_t Call::workOn(const store::Entry& entry, std::size_t part) noexcept {
  const store::Object* const object = entry.object();
  if (!object) {
    // A packed collection has an element every few bytes.
    constexpr std::size_t bytesOfAPackedElement = 8;
    const std::size_t bytes = entry.bytes().size();
    if (entry.type() == store::Type::String) return bytes / store::Pacer::bytesPerElement;
    return std::min(part, 1 + bytes / bytesOfAPackedElement);
  }
  const std::size_t size = std::max<std::size_t>(object->size(), 1);
  const std::size_t elements = std::min(part, size);
  return elements + object->memoryUsage() / size * elements / store::Pacer::bytesPerElement;
}

Status Call::runAsJob() { return runAsJob({}); }

Status Call::runAsJob(std::vector<KeyShape> read) {
  context_.patterns = std::move(read);
  return wantsJob;
}

void Call::prepareEffect(Words words) {
  if (context_.job && context_.job->stage() == Job::Stage::Preparing) {
    context_.job->prepareEffect(words);
    replicated_ = true;
    return;
  }
  if (!replicating()) return;
  // The DEL of a destination that has expired must come first.
  if (!replicated_) prepareWrittenKeys(store(), db.index(), {&command, args.request()});
  replicate(words);
}

void Call::promiseForJob(ReplyType type) const { context_.job->reply().promise(type, reply.version()); }

void Call::commitJob() const { context_.job->commit(); }

void Call::settleAfterwards(Readers readers, std::function<void(store::Pacer&)> work) const {
  context_.job->settleAfterwards(readers, std::move(work));
}

void Call::failIfInterrupted(Error error) const {
  if (context_.job) context_.job->failIfInterrupted(error);
}

Status Call::block(const Wait& wait) {
  if (!mayBlock()) return reply.nullArray();
  context_.blocked.block(client, command, args.request().words(), wait);
  return {};
}

}  // namespace dictum::commands
