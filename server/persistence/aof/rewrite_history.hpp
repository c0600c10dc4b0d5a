#pragma once

#include <algorithm>
#include <cstdint>

#include "server/admin/info/info.hpp"
#include "store/keyspace/entry.hpp"

namespace dictum::server {

/// The outcomes of past AOF rewrites, for INFO and for the delay before a failed one is retried.
class RewriteHistory {
 public:
  void began(store::Millis now) noexcept {
    began_ = now;
    ++count_;
  }
  void ended(store::Millis now, bool succeeded) noexcept {
    ended_ = now;
    lastSeconds_ = (now - began_) / 1000;
    failures_ = succeeded ? 0 : failures_ + 1;
  }
  void resetStatistics() noexcept { count_ = 0; }

  /// Each failure in a row doubles the wait, from a second up to `longest`.
  bool mayRetryAt(store::Millis now, store::Millis longest) const noexcept {
    if (failures_ == 0 || now < ended_) return true;
    return now - ended_ >= std::min(longest, store::Millis{500} << std::min(failures_, 32));
  }

  void report(InfoFields& fields, store::Millis now, bool running) const {
    fields.add("aof_last_rewrite_time_sec", lastSeconds_);
    fields.add("aof_current_rewrite_time_sec", running ? (now - began_) / 1000 : -1);
    fields.add("aof_last_bgrewrite_status", failures_ == 0 ? "ok" : "err");
    fields.add("aof_rewrites", count_);
    fields.add("aof_rewrites_consecutive_failures", failures_);
  }

 private:
  store::Millis began_ = 0;
  store::Millis ended_ = 0;
  std::int64_t lastSeconds_ = -1;
  std::uint64_t count_ = 0;
  int failures_ = 0;
};

}  // namespace dictum::server
