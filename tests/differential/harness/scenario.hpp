#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/endpoint.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

/// One request, with what each server made of it.
struct Exchange {
  const Words& request;
  Resp dictum;
  Resp redis;
  /// For a rule that must bring Redis's data back into step, or ask it something.
  Endpoint& oracle;
};

/// Rewrites two replies that are no errors, so that they are equal if both are right.
using Rule = std::function<void(Exchange&)>;

/// Items may come in any order, `Width` at a time.
template <std::size_t Width = 1>
void inAnyOrder(Exchange& exchange) {
  exchange.dictum = exchange.dictum.sorted(Width);
  exchange.redis = exchange.redis.sorted(Width);
}
/// For replies by chance: the same types and lengths, with any text.
void sameShape(Exchange& exchange);
/// For times left: integers within ten seconds of each other, where `unitMillis` is their unit.
Rule closeInTime(std::int64_t unitMillis);
/// Redis 7.0 prints 17 digits of a double where later versions print the fewest. This shortens its replies.
void withShortestDoubles(Exchange& exchange);

/// Whether `word` is one of the request's, as it is spelt.
bool mentions(const Words& request, std::string_view word);
/// A BITFIELD whose writes all fail still lengthens its string, which Redis neither counts nor replicates.
bool mayChangeRedisUnseen(const Words& request);

/// Makes a server keep all but the smallest values in their large forms.
void useTinyLimits(Endpoint& server);

/// The requests of one family, as patterns of words:
///
/// - `<name>` is drawn from the vocabulary, where an entry may be several words or none if the name ends in
/// `...`;
/// - `[a b]` may be left out, `(a|b c)` is a choice, and `{a b}` comes once or more, now and then a few dozen
/// times.
///
/// Some requests are then damaged: a word is dropped, doubled, or replaced by an odd one.
struct Scenario {
  std::vector<std::string> patterns;
  /// Adds to or replaces `key`, `value`, `member`, `integer`, `index`, `count` and `float`.
  std::map<std::string, Words> vocabulary;
  /// By the command's name as the patterns spell it. Replies of other commands must be the same byte for
  /// byte.
  std::map<std::string, Rule> rules;
  /// True for a request that must not be sent: it has no one right answer, Dictum differs on it on purpose,
  /// or it would block or run too long.
  std::function<bool(const Words&)> avoids;
  /// Sent before the first request and after each flush. They are patterns too, but never damaged.
  std::vector<std::string> setup;
  /// For each of the four runs: RESP2 and RESP3, with the default encoding limits and with tiny ones.
  int requests = 2500;
  /// Whether each request must also count as many changes towards a save as it does in the peer.
  bool comparesChanges = false;
  /// The server that `compareWithRedis` compares with: Valkey, for the commands that only it has.
  Server::Kind peer = Server::Kind::Redis;
};

/// Sends the same seeded requests to Dictum and to the peer, and compares replies and, now and then,
/// all data. `DICTUM_SEED` in the environment picks other requests.
void compareWithRedis(const Scenario& scenario);

/// Runs them in process, and checks that the stream of effects gives a second engine the same data, although
/// its clock, hash key and random numbers differ.
void checkEffects(const Scenario& scenario);

/// Runs them on a primary while its replica's link is cut and restored, and compares all data on both sides:
/// Dictum to Dictum, Redis to Dictum and Dictum to Redis.
void checkReplication(const Scenario& scenario);

/// Runs them on Dictum with Redis 7.0, Redis 8.8 and Valkey as its replicas, and compares all data. The
/// replicas keep their default limits while Dictum's become tiny, so that values are stored differently.
void checkPeersAsReplicas(const Scenario& scenario);

}  // namespace dictum::test
