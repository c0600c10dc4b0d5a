#include "tests/differential/soak/memory_watch.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdio>
#include <utility>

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

MemoryWatch::MemoryWatch(std::string name, Node& node)
    : name_(std::move(name)), node_(node), atTheStart_(usedBesideTheBacklog()) {}

void MemoryWatch::sample() {
  const std::int64_t backlog = std::stoll(node_.info("repl_backlog_histlen"));
  used_.push_back(std::stoll(node_.info("used_memory")) - backlog);
  resident_.push_back(std::stoll(node_.info("used_memory_rss")) - backlog);
}

void MemoryWatch::print() const {
  std::printf("  %s: %.1f MiB used, %.1f MiB resident\n", name_.c_str(), inMebibytes(used_.back()),
              inMebibytes(resident_.back()));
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
  // For the buffers that the log and the connections keep.
  constexpr std::int64_t allowance = 4 << 20;
  EXPECT_TRUE(eventually([&] { return usedBesideTheBacklog() < atTheStart_ + allowance; }))
      << node_.run("INFO memory").text;
  std::printf("%s: %.2f MiB used at the start, %.2f MiB when empty again\n", name_.c_str(),
              inMebibytes(atTheStart_), inMebibytes(usedBesideTheBacklog()));
}

std::int64_t MemoryWatch::usedBesideTheBacklog() {
  return std::stoll(node_.info("used_memory")) - std::stoll(node_.info("repl_backlog_histlen"));
}

}  // namespace dictum::test
