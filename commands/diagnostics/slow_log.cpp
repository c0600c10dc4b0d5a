#include "commands/diagnostics/slow_log.hpp"

#include <algorithm>

#include "commands/diagnostics/errors.hpp"
#include "commands/diagnostics/secrets.hpp"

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

constexpr std::uint32_t slowLogFlags = Admin | WhileLoading | WhileStale;

constexpr Command slowLogCommands[] = {
    {"slowlog", nullptr, Arity{-2}, NoFlags, noKeys, "",
     "Shows the requests that took at least slowlog-log-slower-than microseconds."},
    {"slowlog|get", method<&SlowLog::get>, Arity{-2}, slowLogFlags, noKeys, "[count]",
     "Lists the newest entries: 10 by default, and all with -1."},
    {"slowlog|len", method<&SlowLog::length>, Arity{2}, slowLogFlags, noKeys, "", "Counts the entries."},
    {"slowlog|reset", method<&SlowLog::reset>, Arity{2}, slowLogFlags, noKeys, "", "Removes all entries."},
};

}  // namespace

SlowLog::SlowLog(CommandTable& table) { table.add(Group::Server, slowLogCommands, this); }

void SlowLog::setLimits(std::int64_t thresholdMicros, std::size_t length) {
  thresholdMicros_ = thresholdMicros;
  maxLength_ = length;
  trim();
}

void SlowLog::add(const Client& client, const Request& request, const Measurement& measurement) {
  entries_.push_front({.id = nextId_++,
                       .time = std::chrono::floor<std::chrono::seconds>(measurement.end),
                       .duration = std::chrono::floor<std::chrono::microseconds>(measurement.duration),
                       .words = abridged(withoutSecrets(request)),
                       .address = client.peer.address,
                       .clientName = client.name});
  trim();
}

void SlowLog::trim() {
  if (entries_.size() > maxLength_) entries_.resize(maxLength_);
}

Status SlowLog::get(Call& call) const {
  if (call.args.remaining() > 1) return call.misusedSubcommand();
  const std::int64_t wanted =
      call.args.done() ? 10 : call.args.readInteger(-1, maxInteger, errors::slowLogCount);
  if (call.args.failed()) return call.args.error();

  const std::size_t count = wanted < 0 ? entries_.size() : std::min<std::size_t>(wanted, entries_.size());
  call.reply.array(count);
  for (std::size_t index = 0; index < count; ++index) {
    const Entry& entry = entries_[index];
    call.reply.array(6);
    call.reply.integer(entry.id);
    call.reply.integer(entry.time.count());
    call.reply.integer(entry.duration.count());
    call.reply.bulks(entry.words);
    call.reply.bulk(entry.address);
    call.reply.bulk(entry.clientName);
  }
  return {};
}

Status SlowLog::length(Call& call) const { return call.reply.integer(entries_.size()); }

Status SlowLog::reset(Call& call) {
  entries_.clear();
  return call.reply.ok();
}

}  // namespace dictum::commands
