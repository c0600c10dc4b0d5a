#include "bench/dict/memory_gauge.hpp"

#include <malloc.h>

#include <fstream>
#include <stdexcept>
#include <string>

namespace dictum::bench {
namespace {

double statusBytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.starts_with(field)) return 1024 * std::stod(line.substr(field.size()));
  throw std::runtime_error("/proc/self/status has no field " + field);
}

/// Keeps whatever ran before from helping or hindering what runs next.
void forgetEarlierUse() {
  // Left alone, glibc raises this threshold whenever a large block is freed.
  mallopt(M_MMAP_THRESHOLD, 128 * 1024);
  malloc_trim(0);
  constexpr char resetPeak = '5';
  if (!std::ofstream("/proc/self/clear_refs").put(resetPeak).flush())
    throw std::runtime_error("cannot reset the peak of resident memory through /proc/self/clear_refs");
}

}  // namespace

MemoryGauge::MemoryGauge() {
  forgetEarlierUse();
  baseline_ = statusBytes("VmRSS:");
}

double MemoryGauge::bytes() const { return statusBytes("VmRSS:") - baseline_; }
double MemoryGauge::peakBytes() const { return statusBytes("VmHWM:") - baseline_; }

}  // namespace dictum::bench
