#include "tests/differential/soak/tally.hpp"

#include <gtest/gtest.h>

#include <array>
#include <iostream>

#include "tests/support/info.hpp"

namespace dictum::test {

namespace {

constexpr std::array talliedCounters{"evicted_keys",         "expired_keys",
                                     "expired_subkeys",      "lazyfreed_objects",
                                     "total_jobs",           "rdb_saves",
                                     "aof_rewrites",         "sync_full",
                                     "sync_partial_ok",      "acl_access_denied_key",
                                     "acl_access_denied_cmd"};

}  // namespace

void Tally::add(const std::string& event, std::size_t times) {
  const std::scoped_lock lock(mutex_);
  counts_[event] += static_cast<std::int64_t>(times);
}

std::int64_t Tally::operator[](const std::string& event) const {
  const auto found = counts_.find(event);
  return found == counts_.end() ? 0 : found->second;
}

void Tally::addCountersOf(Endpoint& server) {
  for (const char* counter : talliedCounters) add(counter, std::stoull(infoField(server, counter)));
  // It reads "calls=3,usec=...".
  if (const std::string calls = infoField(server, "cmdstat_migrate", "commandstats"); !calls.empty())
    add("MIGRATE calls", std::stoull(calls.substr(calls.find('=') + 1)));
  for (const char* field : {"rdb_last_bgsave_status", "aof_last_bgrewrite_status", "aof_last_write_status"})
    EXPECT_EQ(infoField(server, field), "ok") << field;
}

void Tally::expectToHaveSeen(Words events) const {
  events.insert(events.end(), talliedCounters.begin(), talliedCounters.end());
  events.insert(events.end(),
                {"requests over TLS", "requests without TLS", "vanished clients", "cache entries found fresh",
                 "cache entries invalidated", "replicas compared", "snapshots compared", "AOFs compared"});
  for (const std::string& event : events) EXPECT_GT((*this)[event], 0) << event;
  EXPECT_GT((*this)["total_jobs"], (*this)["MIGRATE calls"]) << "only MIGRATE has run as a job";
}

void Tally::print(const std::string& title) const {
  std::string text = title + ":\n";
  for (const auto& [event, count] : counts_) text += "  " + event + ": " + std::to_string(count) + '\n';
  std::cout << text << std::flush;
}

}  // namespace dictum::test
