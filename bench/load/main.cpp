// respload: a load generator that costs far less CPU a request than the server, so that a run measures the
// server. Run it with no arguments for its options.

#include <chrono>
#include <csignal>
#include <cstdio>
#include <exception>
#include <span>

#include "bench/load/options.hpp"
#include "bench/load/run.hpp"

namespace dictum::load {
namespace {

double seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }
double micros(Duration duration) { return std::chrono::duration<double, std::micro>(duration).count(); }

void printLatency(const char* name, const Histogram& histogram) {
  std::printf(R"(, "%s": {"p50": %.1f, "p99": %.1f, "p99.9": %.1f, "p99.99": %.1f, "max": %.1f})", name,
              micros(histogram.quantile(0.5)), micros(histogram.quantile(0.99)),
              micros(histogram.quantile(0.999)), micros(histogram.quantile(0.9999)),
              micros(histogram.quantile(1)));
}

void printSeries(const Series& series) {
  std::printf(R"(, "series_s_us": [)");
  const char* separator = "";
  for (const auto [time, longest] : series.points()) {
    std::printf("%s[%.3f, %.1f]", separator, seconds(time), micros(longest));
    separator = ", ";
  }
  std::printf("]");
}

void printJson(const Report& report) {
  const auto requests = static_cast<double>(report.requests);
  std::printf(R"({"requests": %.0f, "requests_per_s": %.1f)", requests, requests / seconds(report.elapsed));
  if (report.serverCpu)
    std::printf(R"(, "server_cpu_ns": %.1f)", seconds(*report.serverCpu) * 1e9 / requests);
  printLatency("latency_us", report.roundTrips);
  if (report.probeRoundTrips) printLatency("probe_latency_us", *report.probeRoundTrips);
  if (!report.series.points().empty()) printSeries(report.series);
  std::printf("}\n");
}

}  // namespace
}  // namespace dictum::load

int main(int argc, char** argv) try {
  namespace load = dictum::load;
  if (argc <= 1) {
    std::fputs(load::usage().c_str(), stderr);
    return 2;
  }
  // OpenSSL writes without MSG_NOSIGNAL.
  std::signal(SIGPIPE, SIG_IGN);
  load::printJson(load::run(load::parseOptions(std::span(argv, argc).subspan(1))));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "respload: %s\n", error.what());
  return 1;
}
