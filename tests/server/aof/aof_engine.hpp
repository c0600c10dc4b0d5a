#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>

#include "commands/engine.hpp"
#include "server/persistence/aof/aof.hpp"
#include "tests/support/fake_files.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {

inline constexpr const char* manifestPath = "appendonlydir/appendonly.aof.manifest";
inline constexpr const char* firstBase = "appendonlydir/appendonly.aof.1.base.rdb";
inline constexpr const char* firstIncrement = "appendonlydir/appendonly.aof.1.incr.aof";

/// The requests, which `;` separates, as an AOF has them.
std::string aofOf(std::string_view lines);

/// An engine with its AOF on a fake disk. The test takes the place of the loop.
class AofEngine : public LocalEngine {
 public:
  static constexpr std::size_t largeBacklog = 100'000;

  /// `options` are pairs of a name and a value. The AOF is on unless they say otherwise.
  AofEngine(FakeFiles& disk, std::string_view options);

  /// Loads the AOF and starts it, or throws.
  void start();
  /// Returns whether there was an AOF.
  bool load();
  /// As CONFIG SET.
  void configure(std::string_view options);

  /// One turn with one request. If that is held back, time passes until it has run.
  Resp run(std::string_view line);
  void endTurn() { connections_.prepareReplies(); }
  void doChores();
  /// Does chores, each after another thread has asked for them, until `done`.
  void doChoresUntil(const std::function<bool()>& done);
  void finishRewrite();
  /// Lets cron do what it does in a second.
  void passSecond();
  /// Passes seconds until the AOF takes writes and has synced them all.
  void recover();

  /// A field of INFO.
  std::string info(const std::string& field);
  server::Aof& aof() noexcept { return aof_; }
  server::Snapshots& snapshots() noexcept { return snapshots_; }
  LocalClient& client() noexcept { return client_; }

 private:
  void awaitWake();

  std::mutex mutex_;
  std::condition_variable changed_;
  bool woken_ = false;

  server::Settings settings_;
  server::Logger logger_{"/dev/null", server::LogLevel::Warning};
  server::Connections connections_;
  server::Cron cron_;
  server::Info info_;
  server::Snapshots snapshots_;
  server::Aof aof_;
  LocalClient client_ = connect();
};

}  // namespace dictum::test
