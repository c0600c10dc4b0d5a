#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// Counts what has happened in a soak, to show that each feature was exercised.
class Tally {
 public:
  void add(const std::string& event, std::size_t times = 1) {
    counts_[event] += static_cast<std::int64_t>(times);
  }
  std::int64_t operator[](const std::string& event) const;
  /// Adds a server's INFO counters, and expects no error among them. For once in each process's life, at its
  /// end.
  void addCountersOf(Endpoint& server);

  /// Expects those events, and the ones that every soak must have.
  void expectToHaveSeen(Words events) const;
  void print(const std::string& title) const;

 private:
  std::map<std::string, std::int64_t> counts_;
};

}  // namespace dictum::test
