#pragma once

namespace dictum::bench {

/// Measures the resident memory that the process gains from now on, so the allocator's overhead counts and
/// untouched pages do not. It needs Linux and glibc, and throws if the kernel will not tell.
class MemoryGauge {
 public:
  MemoryGauge();

  double bytes() const;
  double peakBytes() const;

 private:
  double baseline_;
};

}  // namespace dictum::bench
