#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// Counts what has happened in a soak, to show that each feature was exercised.
class Tally {
 public:
  /// Only this may be called by two threads at once.
  void add(const std::string& event, std::size_t times = 1);
  std::int64_t operator[](const std::string& event) const;
  /// Adds a server's INFO counters, and expects no error among them. For once in each process's life, at its
  /// end.
  void addCountersOf(Endpoint& server);

  /// Expects those events, and the ones that every soak must have.
  void expectToHaveSeen(Words events) const;
  void print(const std::string& title) const;

 private:
  std::mutex mutex_;
  std::map<std::string, std::int64_t> counts_;
};

}  // namespace dictum::test
