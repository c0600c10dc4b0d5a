#include "tests/server/aof/logged_engine.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <tuple>

#include "server/config/option_table.hpp"
#include "server/loading/load.hpp"
#include "tests/support/info.hpp"

namespace dictum::test {

std::string logOf(std::string_view lines) {
  std::string bytes;
  while (!lines.empty()) {
    const std::string_view line = lines.substr(0, lines.find(';'));
    bytes += encodeRequest(wordsOf(line));
    lines.remove_prefix(std::min(line.size() + 1, lines.size()));
  }
  return bytes;
}

LoggedEngine::LoggedEngine(FakeFiles& disk, std::string_view options)
    : settings_([] {
        server::Settings settings;
        settings.largeLogBacklog = largeBacklog;
        return settings;
      }()),
      connections_(settings_, engine(), std::make_unique<server::PlainTransport>(), messages_),
      cron_(settings_, engine().dispatcher()),
      info_(engine().table()),
      snapshots_(settings_, engine(), cron_),
      log_(settings_, engine(), cron_, info_, messages_, connections_, snapshots_, disk) {
  cron_.onWake([this] {
    const std::scoped_lock lock(mutex_);
    woken_ = true;
    changed_.notify_one();
  });
  configure(store::concat("appendonly yes ", options));
}

bool LoggedEngine::load() {
  using Progress = server::Load::Progress;
  const auto load = log_.load();
  if (!load) return false;
  Progress progress = Progress::More;
  while (progress == Progress::More) progress = load->step();
  if (progress == Progress::Failed) throw std::runtime_error(load->failure());
  return true;
}

void LoggedEngine::start() {
  load();
  log_.start();
}

void LoggedEngine::configure(std::string_view options) {
  server::Settings wanted = settings_;
  const Words words = wordsOf(options);
  for (std::size_t i = 0; i < words.size(); i += 2)
    if (const auto cause = server::findOption(words[i])->set(wanted, words[i + 1]))
      throw std::invalid_argument(*cause);
  log_.apply(wanted);
  settings_ = wanted;
}

Resp LoggedEngine::run(std::string_view line) {
  client_.send(line);
  while (client_.client().state == commands::Client::State::Postponed) {
    doChores();
    if (log_.rewriting())
      awaitWake();
    else
      advance(std::chrono::milliseconds(100));
  }
  std::ignore = client_.silent();
  endTurn();
  return client_.receive();
}

void LoggedEngine::doChores() {
  cron_.doChores();
  while (cron_.behind()) cron_.doChores();
}

void LoggedEngine::awaitWake() {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, std::chrono::minutes(1), [this] { return woken_; }))
    throw std::runtime_error("nothing has woken the loop");
  woken_ = false;
}

void LoggedEngine::doChoresUntil(const std::function<bool()>& done) {
  for (doChores(); !done(); doChores()) awaitWake();
}

void LoggedEngine::finishRewrite() {
  doChoresUntil([this] { return !log_.rewriting(); });
}

void LoggedEngine::passSecond() {
  advance(std::chrono::seconds(1));
  for (int tick = 0; tick < settings_.hz; ++tick) cron_.tick();
  doChores();
}

void LoggedEngine::recover() {
  constexpr int longestRest = 8;
  const auto sound = [this] {
    return info("aof_last_write_status") == "ok" && log_.syncedOffset() == log_.appendedOffset();
  };
  for (int second = 0; second <= 2 * longestRest && !sound(); ++second) {
    passSecond();
    doChoresUntil([this] { return !log_.rewriting() && info("aof_pending_bio_fsync") == "0"; });
  }
  if (!sound()) throw std::runtime_error("the log has not recovered");
}

std::string LoggedEngine::info(const std::string& field) {
  LocalClient observer = connect();
  return infoField(observer, field, "persistence memory");
}

}  // namespace dictum::test
