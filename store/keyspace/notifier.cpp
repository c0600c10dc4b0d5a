#include "store/keyspace/notifier.hpp"

#include <vector>

#include "store/keyspace/value.hpp"

namespace dictum::store {

void Notifier::announce(Event event, const Value& value) const { publish(event, value.key().bytes); }

void Notifier::announceOverwrite(const Value& value, Type old, Type next) const {
  announce(events::overwritten, value);
  if (next != old) announce(events::typeChanged, value);
}

void Notifier::announceFields(Event event, std::string_view key, std::span<const std::string_view> words,
                              std::size_t step) const {
  std::vector<std::string_view> fields;
  for (std::size_t at = 0; at < words.size(); at += step) fields.push_back(words[at]);
  environment_.observer->notifyFields(database_, event, key, fields);
}

void Notifier::keyChanged(Value& value, bool forWatchers) {
  const std::string_view key = value.key().bytes;
  if (environment_.reportsChanges) environment_.observer->keyChanged(value.key());
  if (environment_.usage.measure == Usage::Measure::Modification) value.recordTimeOfChange();
  if (!forWatchers) return;
  watched_.touch(key);
  wakeBlocked(key);
}

void Notifier::keyDropped(Key key, Event event) {
  if (environment_.observer) environment_.observer->dropped(database_, key.bytes);
  if (environment_.reportsChanges) environment_.observer->keyLapsed(key);
  publish(event, key.bytes);
  wakeBlocked(key.bytes);
}

void Notifier::fieldsExpired(Key key, std::span<const std::string> fields) const {
  environment_.counters.expiredFields += fields.size();
  if (environment_.observer) environment_.observer->fieldsDropped(database_, key.bytes, fields);
  if (environment_.reportsChanges) environment_.observer->keyLapsed(key);
  publish(events::fieldsExpired, key.bytes);
  if (environment_.notifiesFields)
    announceFields(events::fieldsExpired, key.bytes,
                   std::vector<std::string_view>(fields.begin(), fields.end()), 1);
}

void Notifier::wakeBlocked(std::string_view key) {
  if (!blocked_.empty() && blocked_.markReady(key)) noteReady(key);
}

void Notifier::noteReady(std::string_view key) const {
  environment_.readyKeys.push_back({database_, std::string(key)});
}

}  // namespace dictum::store
