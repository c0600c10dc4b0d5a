#include "bench/load/options.hpp"

#include <algorithm>
#include <stdexcept>
#include <string_view>

#include "bench/load/number.hpp"

namespace dictum::load {
namespace {

/// One name=value, which converts to the type of the option that it sets.
struct Argument {
  std::string_view name;
  std::string_view value;

  template <std::integral Number>
  void into(Number& number, int least = 1) const {
    number = parseNumber(name, value, static_cast<Number>(least));
  }

  template <typename Rep, typename Period>
  void into(std::chrono::duration<Rep, Period>& duration) const {
    duration = std::chrono::duration<Rep, Period>(parseNumber(name, value, 1));
  }

  void into(Order& order) const {
    if (value == "sequential")
      order = Order::Sequential;
    else if (value == "random")
      order = Order::Random;
    else if (value == "skewed")
      order = Order::Skewed;
    else
      throw std::invalid_argument("unknown order '" + std::string(value) + "'");
  }
};

struct OptionRow {
  std::string_view name;
  void (*set)(Options&, Argument);
  std::string_view summary;
};

constexpr OptionRow optionRows[] = {
    {"port", [](Options& o, Argument a) { a.into(o.port); }, "The server's port on 127.0.0.1 (6379)"},
    {"pid", [](Options& o, Argument a) { a.into(o.pid); }, "The server's process, to report its CPU time"},
    {"tls", [](Options& o, Argument a) { o.certificateFile = a.value; },
     "Speak TLS, and trust the certificate in this file"},
    {"setup", [](Options& o, Argument a) { o.setup = a.value; },
     "What each connection sends first, such as 'AUTH app secret ; HELLO 3'"},
    {"request", [](Options& o, Argument a) { o.request = a.value; },
     "Words with {key}, {field}, {score}, {value:SIZE}, {hex:BYTES} or {file:PATH}; a ; starts a command"},
    {"reply", [](Options& o, Argument a) { o.reply = a.value; },
     "The right reply, such as +OK or {value:16}; or for each command a type: +, :, $, * or ? for any"},
    {"keys", [](Options& o, Argument a) { a.into(o.population.keys); }, "How many keys to draw from (1)"},
    {"first_key", [](Options& o, Argument a) { a.into(o.population.firstKey, 0); }, "The lowest of them (0)"},
    {"fields", [](Options& o, Argument a) { a.into(o.population.fields); }, "How many fields a key has (1)"},
    {"order", [](Options& o, Argument a) { a.into(o.order); }, "sequential, random or skewed (random)"},
    {"seed", [](Options& o, Argument a) { a.into(o.seed, 0); }, "Chooses the random draws (0)"},
    {"connections", [](Options& o, Argument a) { a.into(o.connections); }, "How many to open (50)"},
    {"depth", [](Options& o, Argument a) { a.into(o.depth); },
     "Requests that a connection sends at once (1)"},
    {"requests", [](Options& o, Argument a) { a.into(o.requests); }, "Stop after this many requests"},
    {"duration_ms", [](Options& o, Argument a) { a.into(o.duration); },
     "Stop after this long; one batch a connection warms up first"},
    {"series_ms", [](Options& o, Argument a) { a.into(o.seriesWindow); },
     "Report the longest round trip in each window of this length"},
    {"probe_us", [](Options& o, Argument a) { a.into(o.probePause); },
     "Report the latency of one more client, which sends PING with this pause"},
    {"probe_after_ms", [](Options& o, Argument a) { a.into(o.probeAfter); },
     "Let that client go on for this long after the load's last reply"},
};

void validate(const Options& options) {
  if (options.request.empty() || options.reply.empty())
    throw std::invalid_argument("request and reply are required");
  if (options.requests == Options::unlimited && options.duration.count() == 0)
    throw std::invalid_argument("requests or duration_ms is required");
  const auto [firstKey, keys, fields] = options.population;
  if (std::uint64_t{firstKey} + keys > Population::limit || fields > Population::limit)
    throw std::invalid_argument("keys and fields must fit in eight digits");
}

}  // namespace

Options parseOptions(std::span<char* const> arguments) {
  Options options;
  for (const std::string_view argument : arguments) {
    const std::size_t equals = argument.find('=');
    const auto* row = std::ranges::find(optionRows, argument.substr(0, equals), &OptionRow::name);
    if (equals == std::string_view::npos || row == std::end(optionRows))
      throw std::invalid_argument("'" + std::string(argument) + "' is not a known name=value");
    row->set(options, {row->name, argument.substr(equals + 1)});
  }
  validate(options);
  return options;
}

std::string usage() {
  std::string text =
      "Loads a RESP server on loopback, checks every reply, and prints its figures as JSON.\n\n"
      "  respload request='SET key:{key} {value:16}' reply=+OK keys=1000000 depth=16 duration_ms=1000\n\n";
  for (const OptionRow& row : optionRows)
    text.append("  ").append(row.name).append(16 - row.name.size(), ' ').append(row.summary).append("\n");
  return text;
}

}  // namespace dictum::load
