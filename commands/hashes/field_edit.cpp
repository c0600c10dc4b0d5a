#include "commands/hashes/field_edit.hpp"

#include <algorithm>

#include "commands/hashes/events.hpp"
#include "store/text/number.hpp"

namespace dictum::commands::hashes {

void replicateJoined(Call& call, std::initializer_list<std::string_view> head, Words tail) {
  std::vector<std::string_view> words(head.size() + tail.size());
  std::ranges::copy(tail, std::ranges::copy(head, words.begin()).out);
  call.replicate(words);
}

void FieldEdit::apply(Name field) {
  if (!deletes())
    hash_->setFieldDeadline(field, deadline_);
  else if (!hash_->remove(field))
    return;
  ++count_;
  if (emitsEffect_ || call_.environment().notifiesFields) fields_.push_back(field.bytes);
}

void FieldEdit::finish(std::size_t mostChanges) {
  if (count_ == 0) return;
  const store::Event deadlineEvent = kind_ == Kind::Expire ? hexpireEvent : hpersistEvent;
  const store::Event event = deletes() ? hdelEvent : deadlineEvent;
  hash_.changed(event, std::min(count_, mostChanges));
  hash_.announceFields(event, fields_);
  if (emitsEffect_) replicate();
}

void FieldEdit::replicate() {
  const std::string_view key = hash_->key().bytes;
  const store::IntegerText count(static_cast<std::int64_t>(count_));
  switch (kind_) {
    case Kind::Delete: replicateJoined(call_, {"HDEL", key}, fields_); break;
    case Kind::Persist: {
      // A Redis that lags ignores HPERSIST of a field that is due by its own clock. HSET drops a TTL too.
      std::vector<std::string_view> pairs;
      for (const std::string_view field : fields_) pairs.insert(pairs.end(), {field, *hash_->get(field)});
      replicateJoined(call_, {"HSET", key}, pairs);
      break;
    }
    case Kind::Expire:
      replicateJoined(
          call_, {"HPEXPIREAT", key, store::IntegerText(*deadline_).view(), "FIELDS", count.view()}, fields_);
  }
}

}  // namespace dictum::commands::hashes
