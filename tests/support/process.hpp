#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "tests/support/resp.hpp"
#include "tests/support/socket_client.hpp"

namespace dictum::test {

/// The server that this build made, unless `DICTUM_SOAK_SERVER` in the environment names another.
std::string dictumServerPath();
/// A file of the source tree.
std::string sourcePath(const std::string& relative);

/// A program that `scripts/peers` installs, such as `redis-cli` or `valkey-server`. If it is missing, this
/// ends the test as skipped, or as failed where `DICTUM_REQUIRE_PEERS` is set.
std::string peerProgram(const std::string& name);

std::string readFile(const std::string& path);
void writeFile(const std::string& path, const std::string& content);

/// Asks again and again, for a minute at most. Returns whether the condition came true.
[[nodiscard]] bool eventually(const std::function<bool()>& condition);

/// A loopback port that was free just now.
std::uint16_t freePort();

/// A new folder that goes with all that is in it.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::string& path() const noexcept { return path_; }
  std::string operator/(const std::string& name) const { return path_ + '/' + name; }

 private:
  std::string path_;
};

/// A child process in a folder of its own, which is killed if it outlives this or the test.
class Process {
 public:
  explicit Process(const Words& command, const std::string& input = "");
  Process(const Process&) = delete;
  ~Process();

  pid_t id() const noexcept { return id_; }
  const TemporaryFolder& folder() const noexcept { return folder_; }
  /// Standard output and error so far.
  std::string output() const;
  /// Waits until the output has that text.
  [[nodiscard]] bool comesToSay(std::string_view text) const;

  bool running();
  void signal(int number);
  /// The exit code, or 128 plus the signal that ended it.
  int wait();

 private:
  TemporaryFolder folder_;
  pid_t id_;
  std::optional<int> exitCode_;
};

/// A server on a free loopback port, which answers once this is made. Dictum must stop cleanly when it goes.
class Server {
 public:
  enum class Kind : std::uint8_t {
    Dictum,
    /// Redis 8.8, which is the oracle, and Valkey 9.1. Without `scripts/peers`, the test is skipped.
    Redis,
    Valkey,
    /// Debian's Redis 7.0, for the old formats.
    Redis70,
  };

  /// `arguments` come first, so they may start with a conf file. It keeps its files in a folder of its own
  /// unless they have `--dir`, and has no `save` rules unless they have `--save`.
  explicit Server(const Words& arguments = {}, Kind kind = Kind::Dictum);
  ~Server();

  std::uint16_t port() const noexcept { return port_; }
  SocketClient connect() const { return SocketClient(port_); }
  Process& process() noexcept { return *process_; }
  /// Ends it with SIGKILL.
  void crash();

 private:
  Kind kind_;
  std::uint16_t port_ = 0;
  std::optional<Process> process_;
  bool crashed_ = false;
};

/// The program of that kind of server.
std::string serverProgram(Server::Kind kind);

}  // namespace dictum::test
