#include "commands/access/acl_log.hpp"

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <string_view>
#include <utility>

namespace dictum::commands {

namespace {

/// A repeat is looked for among this many entries, and must come within this time.
constexpr std::ptrdiff_t entriesToSearch = 10;
constexpr store::Millis repeatWindow = 60'000;

// In the order of the enumerators.
constexpr std::string_view reasonNames[] = {"", "database", "command", "key", "channel", "auth", "tls-cert"};
constexpr std::string_view contextNames[] = {"toplevel", "multi", "lua"};

}  // namespace

void AclLog::add(Event event, std::string clientInfo, store::Millis now) {
  ++counts_[event.reason];
  if (maxLength_ == 0) return;
  const auto end = entries_.begin() + std::min(entriesToSearch, std::ssize(entries_));
  const auto repeated = std::find_if(entries_.begin(), end, [&](const Entry& entry) {
    return entry.event == event && std::abs(now - entry.updated) <= repeatWindow;
  });
  if (repeated == end)
    entries_.push_front({std::move(event), "", nextId_++, 0, now, now});
  else
    std::rotate(entries_.begin(), repeated, repeated + 1);

  Entry& latest = entries_.front();
  latest.clientInfo = std::move(clientInfo);
  latest.updated = now;
  ++latest.count;
  if (entries_.size() > maxLength_) entries_.pop_back();
  assert(entries_.size() <= maxLength_);
}

void AclLog::describe(protocol::Reply reply, std::size_t most, store::Millis now) const {
  const auto text = [&reply](std::string_view name, std::string_view value) {
    reply.bulk(name);
    reply.bulk(value);
  };
  const auto number = [&reply](std::string_view name, auto value) {
    reply.bulk(name);
    reply.integer(value);
  };
  const std::size_t shown = std::min(most, entries_.size());
  reply.array(shown);
  for (std::size_t index = 0; index < shown; ++index) {
    const Entry& entry = entries_[index];
    reply.map(10);
    number("count", entry.count);
    text("reason", reasonNames[static_cast<std::size_t>(entry.event.reason)]);
    text("context", contextNames[static_cast<std::size_t>(entry.event.context)]);
    text("object", entry.event.object);
    text("username", entry.event.user);
    reply.bulk("age-seconds");
    reply.real(static_cast<double>(now - entry.updated) / 1000);
    text("client-info", entry.clientInfo);
    number("entry-id", entry.id);
    number("timestamp-created", entry.created);
    number("timestamp-last-updated", entry.updated);
  }
}

void AclLog::setMaxLength(std::size_t length) {
  maxLength_ = length;
  while (entries_.size() > maxLength_) entries_.pop_back();
}

}  // namespace dictum::commands
