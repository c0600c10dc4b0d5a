#include "commands/streams/references.hpp"

#include <vector>

#include "commands/streams/id_effect.hpp"

namespace dictum::commands::streams {

bool acceptReferences(Arguments& args, std::optional<References>& chosen) {
  if (chosen) return false;
  if (args.accept("keepref"))
    chosen = References::Keep;
  else if (args.accept("delref"))
    chosen = References::Delete;
  else if (args.accept("acked"))
    chosen = References::Acked;
  return chosen.has_value();
}

void replicateWithIds(Call& call, std::initializer_list<Bytes> words, std::span<const StreamId> ids) {
  if (!call.replicating()) return;
  IdEffect effect(call, words);
  for (const StreamId id : ids) effect.add(id);
  effect.finish();
}

void acknowledgeInAllGroups(Call& call, store::WriteHandle<store::Stream>& stream,
                            std::span<const StreamId> ids) {
  std::vector<StreamId> acknowledged;
  for (const auto& [name, each] : stream->groups()) {
    if (each.pending().empty()) continue;
    store::ConsumerGroup& group = *stream->group(name);
    acknowledged.clear();
    for (const StreamId id : ids)
      if (group.acknowledge(id)) acknowledged.push_back(id);
    if (!acknowledged.empty()) stream.changedUnwatched(0);
    replicateWithIds(call, {"XACK", stream->key().bytes, name}, acknowledged);
  }
}

}  // namespace dictum::commands::streams
