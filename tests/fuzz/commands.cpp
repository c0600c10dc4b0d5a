// Whatever several clients ask of an engine, each reply is whole RESP and the effects give the same data in a
// second engine.
//
// An input is inline requests, in which `x^600` stands for 600 of that letter, and these lines:
//   @client N   Client N sends what follows.
//   @wait N     N milliseconds pass, and due keys are removed.
//   @close      The client disconnects, and a new one takes its place.

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <optional>
#include <string>
#include <utility>

#include "commands/engine.hpp"
#include "commands/pubsub/keyspace_events.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "commands/scripting/scripting.hpp"
#include "protocol/words.hpp"
#include "tests/fuzz/support/mutation.hpp"
#include "tests/fuzz/support/request_writer.hpp"
#include "tests/fuzz/support/target.hpp"
#include "tests/support/contents.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::fuzz {

namespace {

using std::chrono::milliseconds;
using test::Words;

/// So low that a few requests take a value through all its forms.
constexpr store::Limits lowLimits{.hashMaxListpackEntries = 4,
                                  .hashMaxListpackValue = 24,
                                  .setMaxIntsetEntries = 4,
                                  .setMaxListpackEntries = 5,
                                  .setMaxListpackValue = 24,
                                  .zsetMaxListpackEntries = 4,
                                  .zsetMaxListpackValue = 24,
                                  .listMaxListpackSize = 3,
                                  .hllSparseMaxBytes = 40,
                                  .streamNodeMaxEntries = 3,
                                  .protoMaxBulkLen = 16 << 10};

/// 0 if it is none.
std::uint16_t numberIn(std::string_view text) {
  std::uint16_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

/// An engine whose clock moves on by `tick` whenever it is read, so that every limit on time is reached.
struct Node final : commands::Clock, commands::EffectSink {
  explicit Node(std::uint64_t seed) : engine(*this, 4, SipHash{seed, ~seed}, seed) {
    engine.store().environment().limits = lowLimits;
  }

  std::chrono::microseconds now() const noexcept override { return time += tick; }
  void write(const commands::Unit& unit) override { effects += unit.requests; }

  test::Resp contents() {
    engine.dispatcher().readClock();
    test::LocalClient reader(engine);
    return test::contentsOf(reader, true);
  }

  mutable milliseconds time{test::LocalEngine::startTime};
  milliseconds tick{0};
  std::string effects;
  commands::Engine engine;
};

class Conversation {
 public:
  explicit Conversation(Node& node) : node_(node) {
    node.tick = milliseconds(5);
    node.engine.dispatcher().effects().attach(node, commands::Audience::All);
    node.engine.pubSub().setKeyspaceEvents(commands::parseKeyspaceEvents("KEA").value());
    commands::ScriptHost& host = node.engine.scripting().host();
    host.busyThresholdMillis = 20;
    host.serveOthers = [] { return false; };
  }

  void follow(Words words) {
    if (words.front() == "@client")
      speaker_ = numberIn(words.back()) % clients_.size();
    else if (words.front() == "@wait")
      wait(milliseconds(numberIn(words.back())));
    else if (words.front() == "@close")
      clients_[speaker_].reset();
    else
      send(std::move(words));
    for (auto& client : clients_)
      if (client) hear(client);
  }

 private:
  void send(Words words) {
    // It takes seconds, and no argument.
    if (CaselessEqual()(words.front(), "pfselftest")) return;
    for (std::string& word : words)
      if (word.size() > 2 && word[1] == '^')
        word.assign(std::min<std::size_t>(numberIn(word.substr(2)), lowLimits.protoMaxBulkLen), word[0]);
    if (!clients_[speaker_]) clients_[speaker_].emplace(node_.engine);
    clients_[speaker_]->sendWords(words);
  }

  static void hear(std::optional<test::LocalClient>& client) {
    using State = commands::Client::State;
    while (!client->silent()) client->receive();
    if (client->client().state == State::Closing || client->client().state == State::Killed) client.reset();
  }

  void wait(milliseconds time) {
    commands::Engine& engine = node_.engine;
    node_.time += time;
    engine.dispatcher().readClock();
    engine.dispatcher().fireDeadlines();
    for (int index = 0; index < engine.store().databaseCount(); ++index) {
      engine.store().database(index).resizeTables();
      engine.store().database(index).expireDue(16);
    }
    engine.dispatcher().serveBlocked();
  }

  Node& node_;
  std::array<std::optional<test::LocalClient>, 3> clients_;
  std::size_t speaker_ = 0;
};

void converse(Node& node, std::string_view lines) {
  Conversation conversation(node);
  while (!lines.empty()) {
    const std::string_view line = lines.substr(0, lines.find('\n'));
    lines.remove_prefix(std::min(line.size() + 1, lines.size()));
    if (auto words = protocol::splitWords(line); words && !words->empty())
      conversation.follow(std::move(*words));
  }
}

void replay(Node& node, std::string_view effects) {
  test::LocalClient client(node.engine);
  node.engine.store().environment().replaying = true;
  while (!effects.empty())
    check(!client.runWords(test::takeResp(effects).value().texts()).isError(), "an effect is refused");
  node.engine.store().environment().replaying = false;
}

}  // namespace

void tryInput(std::string_view input) {
  Node source(1);
  converse(source, input);
  // A script may keep its effects to itself.
  if (input.find("set_repl") != std::string_view::npos) return;
  source.engine.dispatcher().pause().set(commands::Pause::Purpose::Client, commands::Pause::Scope::None);
  source.tick = {};

  Node copy(2);
  replay(copy, source.effects);
  copy.time = source.time;
  check(source.contents() == copy.contents(), "the effects give other data");
}

std::string mutate(std::string input, Random& random) {
  static const RequestWriter writer(Node(1).engine.table());
  constexpr const char* directions[] = {"@client 0", "@client 1",   "@client 2",
                                        "@wait 100", "@wait 20000", "@close"};
  switch (random() % 8) {
    case 0:
    case 1: return mutateBytes(input);
    case 2: return withLine(std::move(input), pick(directions, random), random);
    case 3:
      if (const std::size_t space = input.find(' ', random() % (input.size() + 1));
          space != std::string::npos)
        input.replace(space + 1, input.find_first_of(" \n", space + 1) - space - 1, oddWord(random));
      return input;
    default:
      for (int count = 0; count < 4; ++count)
        input = withLine(std::move(input), writer.request(random), random);
      return input;
  }
}

}  // namespace dictum::fuzz
