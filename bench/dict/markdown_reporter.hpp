#pragma once

#include <benchmark/benchmark.h>

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "bench/dict/figures.hpp"

namespace dictum::bench {

/// Shows progress on the error stream, and at the end prints one table: a column a container, and a row for
/// each size and figure. A benchmark's name is its container's, and its argument is the number of keys.
class MarkdownReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override;
  void ReportRuns(const std::vector<Run>& runs) override;
  void Finalize() override;

 private:
  using ByContainer = std::map<std::string, benchmark::UserCounters>;

  void printRow(std::size_t size, Figure figure, const ByContainer& results);

  std::vector<std::string> containers_;
  std::map<std::size_t, ByContainer> bySize_;
};

}  // namespace dictum::bench
