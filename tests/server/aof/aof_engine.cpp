#include "tests/server/aof/aof_engine.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <tuple>

#include "server/config/option_table.hpp"
#include "server/persistence/loading/load.hpp"
#include "tests/support/info.hpp"

namespace dictum::test {

std::string aofOf(std::string_view lines) {
  std::string bytes;
  while (!lines.empty()) {
    const std::string_view line = lines.substr(0, lines.find(';'));
    bytes += encodeRequest(wordsOf(line));
    lines.remove_prefix(std::min(line.size() + 1, lines.size()));
  }
  return bytes;
}

AofEngine::AofEngine(FakeFiles& disk, std::string_view options)
    : settings_([] {
        server::Settings settings;
        settings.largeLogBacklog = largeBacklog;
        return settings;
      }()),
      connections_(settings_, engine().dispatcher(), engine().clients(),
                   std::make_unique<server::PlainTransport>(), logger_),
      cron_(settings_, engine().dispatcher()),
      info_(engine().table()),
      snapshots_(settings_, engine().store(), engine().clients(), engine().scripting(), cron_),
      aof_(settings_, engine().table(), engine().dispatcher(), engine().clients(), engine().scripting(),
           cron_, info_, logger_, connections_, snapshots_, disk) {
  cron_.onWake([this] {
    const std::scoped_lock lock(mutex_);
    woken_ = true;
    changed_.notify_one();
  });
  configure(store::concat("appendonly yes ", options));
}

bool AofEngine::load() {
  using Progress = server::Load::Progress;
  const auto load = aof_.load();
  if (!load) return false;
  Progress progress = Progress::More;
  while (progress == Progress::More) progress = load->step();
  if (progress == Progress::Failed) throw std::runtime_error(load->failure());
  return true;
}

void AofEngine::start() {
  load();
  aof_.start();
}

void AofEngine::configure(std::string_view options) {
  server::Settings wanted = settings_;
  const Words words = wordsOf(options);
  for (std::size_t i = 0; i < words.size(); i += 2)
    if (const auto cause = server::findOption(words[i])->set(wanted, words[i + 1]))
      throw std::invalid_argument(*cause);
  aof_.apply(wanted);
  settings_ = wanted;
}

Resp AofEngine::run(std::string_view line) {
  client_.send(line);
  while (client_.client().state == commands::Client::State::Postponed) {
    doChores();
    if (aof_.rewriting())
      awaitWake();
    else
      advance(std::chrono::milliseconds(100));
  }
  std::ignore = client_.silent();
  endTurn();
  return client_.receive();
}

void AofEngine::doChores() {
  cron_.doChores();
  while (cron_.behind()) cron_.doChores();
}

void AofEngine::awaitWake() {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, std::chrono::minutes(1), [this] { return woken_; }))
    throw std::runtime_error("nothing has woken the loop");
  woken_ = false;
}

void AofEngine::doChoresUntil(const std::function<bool()>& done) {
  for (doChores(); !done(); doChores()) awaitWake();
}

void AofEngine::finishRewrite() {
  doChoresUntil([this] { return !aof_.rewriting(); });
}

void AofEngine::passSecond() {
  advance(std::chrono::seconds(1));
  for (int tick = 0; tick < settings_.hz; ++tick) cron_.tick();
  doChores();
}

void AofEngine::recover() {
  constexpr int longestDelay = 8;
  const auto sound = [this] {
    return info("aof_last_write_status") == "ok" && aof_.syncedOffset() == aof_.appendedOffset();
  };
  for (int second = 0; second <= 2 * longestDelay && !sound(); ++second) {
    passSecond();
    doChoresUntil([this] { return !aof_.rewriting() && info("aof_pending_bio_fsync") == "0"; });
  }
  if (!sound()) throw std::runtime_error("the AOF has not recovered");
}

std::string AofEngine::info(const std::string& field) {
  LocalClient observer = connect();
  return infoField(observer, field, "persistence memory");
}

}  // namespace dictum::test
