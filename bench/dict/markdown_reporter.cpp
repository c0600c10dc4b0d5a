#include "bench/dict/markdown_reporter.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

namespace dictum::bench {
namespace {

std::string withCommas(std::size_t number) {
  std::string text = std::to_string(number);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

/// With one decimal below 100.
std::string rounded(double value) {
  if (value >= 100) return withCommas(std::llround(value));
  const long long tenths = std::llround(std::max(value, 0.0) * 10);
  return std::to_string(tenths / 10) + '.' + std::to_string(tenths % 10);
}

}  // namespace

bool MarkdownReporter::ReportContext(const Context& context) {
  PrintBasicContext(&GetErrorStream(), context);
  return true;
}

void MarkdownReporter::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.run_type == Run::RT_Aggregate && run.aggregate_name != "median") continue;
    const std::string& container = run.run_name.function_name;
    if (std::ranges::count(containers_, container) == 0) containers_.push_back(container);
    bySize_[std::stoull(run.run_name.args)][container] = run.counters;
    GetErrorStream() << "Measured " << container << " with " << run.run_name.args << " keys\n";
  }
}

void MarkdownReporter::Finalize() {
  std::ostream& out = GetOutputStream();
  out << "| Keys | Figure |";
  for (const std::string& container : containers_) out << " `" << container << "` |";
  out << "\n|--:|---|";
  for (std::size_t column = 0; column < containers_.size(); ++column) out << "--:|";
  out << '\n';
  for (const auto& [size, results] : bySize_)
    for (const Figure figure : figures) printRow(size, figure, results);
}

void MarkdownReporter::printRow(std::size_t size, Figure figure, const ByContainer& results) {
  const std::string counter(figure.counter);
  std::string cells;
  bool measured = false;
  for (const std::string& container : containers_) {
    const auto result = results.find(container);
    const bool known = result != results.end() && result->second.contains(counter);
    cells += ' ' + (known ? rounded(result->second.at(counter)) : "–") + " |";
    measured = measured || known;
  }
  if (measured)
    GetOutputStream() << "| " << withCommas(size) << " | " << figure.title << " |" << cells << '\n';
}

}  // namespace dictum::bench
