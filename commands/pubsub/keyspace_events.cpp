#include "commands/pubsub/keyspace_events.hpp"

#include <algorithm>
#include <iterator>

#include "store/keyspace/event.hpp"

namespace dictum::commands {

namespace {

using store::EventClass;

struct EventLetter {
  char letter;
  std::uint32_t events;
};

constexpr std::uint32_t bitsOf(auto... classes) { return (static_cast<std::uint32_t>(classes) | ...); }

/// In the order that they are printed.
constexpr EventLetter eventLetters[] = {
    {'A', bitsOf(EventClass::Generic, EventClass::String, EventClass::List, EventClass::Set, EventClass::Hash,
                 EventClass::SortedSet, EventClass::Expired, EventClass::Evicted, EventClass::Stream,
                 EventClass::Module)},
    {'g', bitsOf(EventClass::Generic)},
    {'$', bitsOf(EventClass::String)},
    {'l', bitsOf(EventClass::List)},
    {'s', bitsOf(EventClass::Set)},
    {'h', bitsOf(EventClass::Hash)},
    {'z', bitsOf(EventClass::SortedSet)},
    {'x', bitsOf(EventClass::Expired)},
    {'e', bitsOf(EventClass::Evicted)},
    {'t', bitsOf(EventClass::Stream)},
    {'d', bitsOf(EventClass::Module)},
    {'a', bitsOf(EventClass::Array)},
    {'n', bitsOf(EventClass::New)},
    {'o', bitsOf(EventClass::Overwritten)},
    {'c', bitsOf(EventClass::TypeChanged)},
    {'K', onKeyspaceChannels},
    {'E', onKeyeventChannels},
    {'m', bitsOf(EventClass::KeyMiss)},
    {'S', onSubkeyspaceChannels},
    {'T', onSubkeyeventChannels},
    {'I', onSubkeyspaceItemChannels},
    {'V', onSubkeyspaceEventChannels},
};

}  // namespace

std::optional<std::uint32_t> parseKeyspaceEvents(std::string_view letters) {
  std::uint32_t events = 0;
  for (const char letter : letters) {
    const auto* known = std::ranges::find(eventLetters, letter, &EventLetter::letter);
    if (known == std::end(eventLetters)) return std::nullopt;
    events |= known->events;
  }
  return events;
}

std::string keyspaceEventsText(std::uint32_t events) {
  std::string letters;
  for (const EventLetter& known : eventLetters) {
    if ((events & known.events) != known.events) continue;
    letters += known.letter;
    events &= ~known.events;
  }
  return letters;
}

}  // namespace dictum::commands
