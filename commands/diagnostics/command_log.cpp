#include "commands/diagnostics/command_log.hpp"

#include <algorithm>
#include <cassert>

#include "commands/diagnostics/secrets.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

namespace {

/// An entry stays small, whatever the size of its request.
std::vector<std::string> abridged(Words words) {
  constexpr std::size_t mostWords = 32;
  constexpr std::size_t longestWord = 128;
  const std::size_t kept = words.size() > mostWords ? mostWords - 1 : words.size();
  std::vector<std::string> texts;
  for (const std::string_view word : words.first(kept)) {
    texts.emplace_back(word.substr(0, longestWord));
    if (word.size() > longestWord)
      texts.back() += store::concat("... (", word.size() - longestWord, " more bytes)");
  }
  if (kept < words.size()) texts.push_back(store::concat("... (", words.size() - kept, " more arguments)"));
  return texts;
}

}  // namespace

void CommandLog::setLimits(Limits limits) {
  limits_ = limits;
  trim();
}

void CommandLog::add(const Client& client, const Request& request, std::int64_t figure,
                     std::chrono::nanoseconds time) {
  assert(entries_.size() <= limits_.length);
  entries_.push_front({.id = nextId_++,
                       .time = std::chrono::floor<std::chrono::seconds>(time),
                       .figure = figure,
                       .words = abridged(withoutSecrets(request)),
                       .address = client.peer.address,
                       .clientName = client.name});
  trim();
}

void CommandLog::trim() {
  if (entries_.size() > limits_.length) entries_.resize(limits_.length);
}

void CommandLog::write(protocol::Reply& reply, std::int64_t count) const {
  const std::size_t shown = count < 0 ? entries_.size() : std::min<std::size_t>(count, entries_.size());
  reply.array(shown);
  for (std::size_t index = 0; index < shown; ++index) {
    const Entry& entry = entries_[index];
    reply.array(6);
    reply.integer(entry.id);
    reply.integer(entry.time.count());
    reply.integer(entry.figure);
    reply.bulks(entry.words);
    reply.bulk(entry.address);
    reply.bulk(entry.clientName);
  }
}

}  // namespace dictum::commands
