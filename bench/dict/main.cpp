#include <benchmark/benchmark.h>

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "bench/dict/containers.hpp"
#include "bench/dict/life_cycle.hpp"
#include "bench/dict/markdown_reporter.hpp"
#include "bench/dict/workload.hpp"

namespace dictum::bench {
namespace {

struct Options {
  std::size_t largest = 20'000'000;
  bool markdown = false;
};

void printHelp() {
  std::puts(
      "Measures Dictum's dict beside other hash tables. Besides Google Benchmark's flags, it takes:\n"
      "  --largest=KEYS  the largest table, after those of 1,000, 100,000 and 1M keys that are smaller\n"
      "                  (20000000 by default, which takes 3 GB)\n"
      "  --markdown      print one Markdown table at the end\n");
  benchmark::PrintDefaultHelp();
}

std::size_t parseKeyCount(std::string_view text) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end() || count < 1000)
    throw std::invalid_argument("--largest takes a number of keys, 1000 or more");
  return count;
}

Options parseOptions(std::span<char*> arguments) {
  constexpr std::string_view largestFlag = "--largest=";
  Options options;
  for (const std::string_view argument : arguments) {
    if (argument == "--markdown")
      options.markdown = true;
    else if (argument.starts_with(largestFlag))
      options.largest = parseKeyCount(argument.substr(largestFlag.size()));
    else
      throw std::invalid_argument("unknown argument " + std::string(argument) + "; try --help");
  }
  return options;
}

template <class Container>
void measure(benchmark::State& state) {
  const Workload workload(state.range(0));
  LifeCycle<Container> cycle(workload);
  for ([[maybe_unused]] const auto iteration : state) cycle.run();
  state.counters = cycle.medians();
}

template <class Container>
void enter(const char* name, std::size_t size) {
  const auto keys = static_cast<std::int64_t>(size);
  benchmark::RegisterBenchmark(name, measure<Container>)
      ->Arg(keys)
      ->Iterations(std::clamp<std::int64_t>(3'000'000 / keys, 1, 9))
      ->Unit(benchmark::kMillisecond);
}

void run(const Options& options) {
  std::vector<std::size_t> sizes = {1000, 100'000, 1'000'000};
  std::erase_if(sizes, [&](std::size_t size) { return size >= options.largest; });
  sizes.push_back(options.largest);
  for (const std::size_t size : sizes) {
    enter<DictumMap>("dictum::Map", size);
    enter<StdUnordered>("std::unordered_map", size);
    enter<AbslFlat>("absl::flat_hash_map", size);
    enter<AbslNode>("absl::node_hash_map", size);
    enter<BoostFlat>("boost::unordered_flat_map", size);
  }
  MarkdownReporter markdown;
  benchmark::RunSpecifiedBenchmarks(options.markdown ? &markdown : nullptr);
  benchmark::Shutdown();
}

}  // namespace
}  // namespace dictum::bench

int main(int argc, char** argv) {
  try {
    benchmark::Initialize(&argc, argv, dictum::bench::printHelp);
    dictum::bench::run(dictum::bench::parseOptions(std::span(argv, argc).subspan(1)));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "dict-bench: %s\n", error.what());
    return 1;
  }
}
