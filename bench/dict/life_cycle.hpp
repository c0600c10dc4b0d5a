#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "bench/dict/figures.hpp"
#include "bench/dict/memory_gauge.hpp"
#include "bench/dict/workload.hpp"

namespace dictum::bench {

/// Takes a container from empty to full and back, and measures every figure on the way, so that a large table
/// is built only once. Nothing is reserved, and inserts pay for fresh pages at every size. It throws if the
/// container gives a wrong answer.
template <class Container>
class LifeCycle {
 public:
  explicit LifeCycle(const Workload& workload) : workload_(workload), size_(workload.inserts.size()) {}

  void run() {
    // Memory comes in pages, too coarse for one small table: those are built many at a time, and have no
    // peak.
    std::vector<Container> containers(std::max<std::size_t>(1, 100'000 / size_));
    const MemoryGauge gauge;
    for (Container& container : containers) fill(container);
    record(entryBytes, gauge.bytes() / static_cast<double>(size_ * containers.size()));
    if (containers.size() == 1) record(peakEntryBytes, gauge.peakBytes() / static_cast<double>(size_));

    lookUp(containers.back(), workload_.hits, workload_.hits.size(), hitTime, batchedHitTime);
    lookUp(containers.back(), workload_.misses, 0, missTime, batchedMissTime);
    for (Container& container : containers) drain(container);
  }

  /// The median of each figure over all runs.
  benchmark::UserCounters medians() {
    benchmark::UserCounters counters;
    for (auto& [counter, values] : samples_) {
      std::ranges::sort(values);
      counters[std::string(counter)] = values[values.size() / 2];
    }
    return counters;
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Nanoseconds = std::chrono::duration<double, std::nano>;

  /// Reading the clock after every insert would slow them down, so the longest insert is really the longest
  /// run of this many: an upper bound.
  static constexpr std::size_t insertsTimedTogether = 16;

  void fill(Container& container) {
    const auto start = Clock::now();
    auto last = start;
    Clock::duration longest{};
    for (std::size_t done = 0; done < size_;) {
      for (const std::size_t end = std::min(size_, done + insertsTimedTogether); done < end; ++done)
        container.insert(workload_.inserts[done]);
      const auto now = Clock::now();
      longest = std::max(longest, now - last);
      last = now;
    }
    record(insertTime, Nanoseconds(last - start).count() / static_cast<double>(size_));
    record(longestInsert, Nanoseconds(longest).count() / 1000);
  }

  void lookUp(Container& container, std::span<const Key> keys, std::size_t present, Figure plain,
              Figure batched) {
    time(plain, keys.size(), present, [&] {
      std::size_t found = 0;
      for (const Key& key : keys) found += container.find(key);
      return found;
    });
    if constexpr (requires { container.findMany(keys); })
      time(batched, keys.size(), present, [&] { return container.findMany(keys); });
  }

  void drain(Container& container) {
    time(eraseTime, size_, size_, [&] {
      std::size_t erased = 0;
      for (const Key& key : workload_.erases) erased += container.erase(key) ? 1 : 0;
      return erased;
    });
  }

  /// Records the time for each of `operations`. `work` does them all and returns how many keys it found.
  void time(Figure figure, std::size_t operations, std::size_t expected, auto work) {
    const auto start = Clock::now();
    const std::size_t found = work();
    benchmark::DoNotOptimize(found);
    record(figure, Nanoseconds(Clock::now() - start).count() / static_cast<double>(operations));
    if (found != expected) throw std::runtime_error("a wrong answer in " + std::string(figure.counter));
  }

  void record(Figure figure, double value) { samples_[figure.counter].push_back(value); }

  const Workload& workload_;
  std::size_t size_;
  std::map<std::string_view, std::vector<double>> samples_;
};

}  // namespace dictum::bench
