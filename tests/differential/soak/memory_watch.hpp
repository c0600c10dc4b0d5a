#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/support/socket_client.hpp"

namespace dictum::test {

/// Follows one server's memory through a soak. The backlog is left out: it has a limit of its own, and a
/// replica's starts empty again with every full sync.
class MemoryWatch {
 public:
  /// The server has no data yet.
  MemoryWatch(std::string name, std::uint16_t port);

  void sample();
  /// The latest sample, in words.
  std::string latest() const;

  /// The last quarter of the samples must not be clearly above the second.
  void expectLevel() const;
  /// For when the data and the clients have gone.
  void expectBackAtTheStart();

 private:
  /// An INFO field's bytes, less the backlog's.
  std::int64_t besideTheBacklog(const char* field);

  std::string name_;
  SocketClient server_;
  std::int64_t atTheStart_;
  std::vector<std::int64_t> used_;
  std::vector<std::int64_t> resident_;
};

}  // namespace dictum::test
