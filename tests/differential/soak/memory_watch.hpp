#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/support/node.hpp"

namespace dictum::test {

/// Follows one server's memory through a soak. The backlog is left out: it has a limit of its own, and a
/// replica's starts empty again with every full sync.
class MemoryWatch {
 public:
  /// The server has no data yet, and `node` is its only client.
  MemoryWatch(std::string name, Node& node);

  void sample();
  /// Prints the latest sample.
  void print() const;

  /// The last quarter of the samples must not be clearly above the second.
  void expectLevel() const;
  /// For when the data and the clients have gone.
  void expectBackAtTheStart();

 private:
  std::int64_t usedBesideTheBacklog();

  std::string name_;
  Node& node_;
  std::int64_t atTheStart_;
  std::vector<std::int64_t> used_;
  std::vector<std::int64_t> resident_;
};

}  // namespace dictum::test
