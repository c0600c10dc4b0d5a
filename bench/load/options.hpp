#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <limits>
#include <span>
#include <string>

#include "bench/load/items.hpp"

namespace dictum::load {

/// What to send, where and for how long. `usage` describes each option.
struct Options {
  static constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();

  std::uint16_t port = 6379;
  pid_t pid = 0;
  /// Empty for plain TCP.
  std::string certificateFile;
  std::string setup;
  std::string request;
  std::string reply;
  Population population;
  Order order = Order::Random;
  std::uint64_t seed = 0;
  std::uint32_t connections = 50;
  std::uint32_t depth = 1;
  std::uint64_t requests = unlimited;
  std::chrono::milliseconds duration{};
  std::chrono::milliseconds seriesWindow{};
  std::chrono::microseconds probePause{};
  std::chrono::milliseconds probeAfter{};
};

/// Reads arguments of the form name=value. Throws std::invalid_argument if they describe no bounded run.
Options parseOptions(std::span<char* const> arguments);

std::string usage();

}  // namespace dictum::load
