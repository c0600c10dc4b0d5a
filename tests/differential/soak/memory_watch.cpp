#include "tests/differential/soak/memory_watch.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "tests/support/info.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

double inMebibytes(std::int64_t bytes) { return static_cast<double>(bytes) / (1 << 20); }

/// The median passes over the peak of a full sync and the trough of a flush.
double medianOfQuarter(const std::vector<std::int64_t>& samples, std::ptrdiff_t quarter) {
  std::vector part(samples.begin() + std::ssize(samples) * (quarter - 1) / 4,
                   samples.begin() + std::ssize(samples) * quarter / 4);
  std::ranges::sort(part);
  return inMebibytes(part.at(part.size() / 2));
}

}  // namespace

MemoryWatch::MemoryWatch(std::string name, std::uint16_t port)
    : name_(std::move(name)), server_(port), atTheStart_(besideTheBacklog("used_memory")) {}

void MemoryWatch::sample() {
  used_.push_back(besideTheBacklog("used_memory"));
  resident_.push_back(besideTheBacklog("used_memory_rss"));
}

std::string MemoryWatch::latest() const {
  return name_ + " uses " + std::to_string(used_.back() >> 20) + " MiB of " +
         std::to_string(resident_.back() >> 20) + " resident";
}

void MemoryWatch::expectLevel() const {
  for (const auto& [kind, samples] : {std::pair{"used", &used_}, std::pair{"resident", &resident_}}) {
    const double second = medianOfQuarter(*samples, 2);
    const double last = medianOfQuarter(*samples, 4);
    std::printf("%s: %.1f MiB %s in the second quarter, %.1f MiB in the last\n", name_.c_str(), second, kind,
                last);
    EXPECT_LT(last, second * 1.15) << name_ << "'s " << kind << " memory grows";
  }
}

void MemoryWatch::expectBackAtTheStart() {
  for (const char* request : {"SCRIPT FLUSH", "SLOWLOG RESET", "ACL LOG RESET", "CONFIG RESETSTAT"})
    EXPECT_EQ(server_.run(request), ok);
  for (const char* field :
       {"blocked_clients", "total_blocking_keys", "total_watched_keys", "pubsub_channels", "pubsub_patterns",
        "pubsubshard_channels", "lazyfree_pending_objects", "current_jobs", "tracking_clients",
        "tracking_total_keys", "tracking_total_prefixes"})
    EXPECT_TRUE(infoComesToShow(server_, field, "0")) << name_ << " has " << field;

  // For the buffers that the AOF and the connections keep.
  constexpr std::int64_t allowance = 4 << 20;
  EXPECT_TRUE(eventually([&] { return besideTheBacklog("used_memory") < atTheStart_ + allowance; }))
      << server_.run("INFO memory").text;
  std::printf("%s: %.2f MiB used at the start, %.2f MiB when empty again\n", name_.c_str(),
              inMebibytes(atTheStart_), inMebibytes(besideTheBacklog("used_memory")));
}

std::int64_t MemoryWatch::besideTheBacklog(const char* field) {
  return std::stoll(infoField(server_, field, "memory")) -
         std::stoll(infoField(server_, "repl_backlog_histlen", "replication"));
}

}  // namespace dictum::test
