#include "tests/support/local_engine.hpp"

#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"

namespace dictum::test {

LocalClient::LocalClient(commands::Engine& engine)
    : engine_(engine), client_(std::make_unique<commands::Client>()) {
  engine.dispatcher().connect(*client_);
}

LocalClient::~LocalClient() {
  engine_.clients().remove(*client_);
  engine_.clients().takeWoken([](commands::Client&) {});
}

void LocalClient::sendWords(const Words& words) {
  pending_.push_back(words);
  runPending();
}

Resp LocalClient::receive() {
  runPending();
  std::string_view output = client_->output.view();
  auto reply = takeResp(output);
  if (!reply) throw std::runtime_error("there is no whole reply in: " + std::string(output));
  client_->output.consume(client_->output.size() - output.size());
  return std::move(*reply);
}

bool LocalClient::silent() {
  runPending();
  return client_->output.empty();
}

void LocalClient::runPending() {
  finishJobs();
  while (!pending_.empty() && client_->running()) {
    const std::vector<std::string_view> words(pending_.front().begin(), pending_.front().end());
    if (!engine_.dispatcher().execute(*client_, {engine_.table().resolve(words), commands::Names(words)}))
      return;
    pending_.erase(pending_.begin());
    finishJobs();
  }
}

void LocalClient::finishJobs() {
  if (!finishesJobs_) return;
  commands::Dispatcher& dispatcher = engine_.dispatcher();
  while (dispatcher.jobs().any() && !dispatcher.gate().busy()) {
    const bool more = dispatcher.jobs().work();
    dispatcher.serveBlocked();
    if (!more) return;
  }
}

struct LocalEngine::Parts final : commands::Clock, commands::EffectSink {
  explicit Parts(std::uint64_t seed) : engine(*this, 16, SipHash{seed, ~seed}, seed) {
    engine.dispatcher().effects().attach(*this, commands::Audience::All);
    const char* const elements = std::getenv("DICTUM_TEST_SLICE_ELEMENTS");
    engine.dispatcher().jobs().sliceEvery(elements ? std::stoul(elements) : 0);
  }

  std::chrono::microseconds now() const noexcept override { return time; }
  void write(const commands::Unit& unit) override { effects += unit.requests; }

  std::chrono::milliseconds time{startTime};
  std::string effects;
  bool streamOpened = false;
  commands::Engine engine;
};

LocalEngine::LocalEngine(std::uint64_t seed) : parts_(std::make_unique<Parts>(seed)) {}
LocalEngine::~LocalEngine() = default;

bool LocalEngine::runSlice() {
  const bool more = engine().dispatcher().jobs().work();
  engine().dispatcher().serveBlocked();
  return more;
}

void LocalEngine::sliceEvery(std::size_t elements) { engine().dispatcher().jobs().sliceEvery(elements); }

LocalClient LocalEngine::connect() { return LocalClient(engine()); }

void LocalEngine::advance(std::chrono::milliseconds time) {
  parts_->time += time;
  engine().dispatcher().fireDeadlines();
}

std::vector<Words> LocalEngine::takeEffects() {
  const std::string stream = std::exchange(parts_->effects, {});
  std::vector<Words> effects;
  for (std::string_view rest = stream; !rest.empty();) {
    Words effect = takeResp(rest).value().texts();
    const bool opens =
        effect.front() == "SELECT" && !std::exchange(parts_->streamOpened, true) && effect[1] == "0";
    if (!opens) effects.push_back(std::move(effect));
  }
  return effects;
}

store::Limits& LocalEngine::limits() noexcept { return engine().store().environment().limits; }
commands::Engine& LocalEngine::engine() noexcept { return parts_->engine; }

}  // namespace dictum::test
