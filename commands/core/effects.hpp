#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "commands/core/arguments.hpp"
#include "protocol/buffer.hpp"

namespace dictum::commands {

/// Who consumes effects, as bits.
enum class Audience : std::uint8_t { None = 0, Aof = 1, Replicas = 2, All = 3 };

constexpr Audience operator&(Audience left, Audience right) noexcept {
  return static_cast<Audience>(static_cast<unsigned>(left) & static_cast<unsigned>(right));
}

struct Client;

/// What one request of a client causes, or the removal of one key by the server itself.
struct Unit {
  /// In RESP. Several effects are wrapped in MULTI and EXEC, but see idempotence_effects.hpp.
  std::string_view requests;
  /// Null for the server itself.
  Client* author;
  /// The author's reply to the request lies from here to the end of its output.
  std::size_t replyStart;
  /// The many MB that a job has prepared are not copied. If there are any, the unit is `front`, then `pieces`
  /// and then `requests`. Only a sink that `takesPieces` gets such a unit.
  std::string_view front;
  std::span<const protocol::SharedPiece> pieces;
};

class EffectSink {
 public:
  virtual ~EffectSink() = default;

  virtual void write(const Unit& unit) = 0;
  virtual bool takesPieces() const noexcept { return false; }
};

/// The one way that writes leave the server: as requests that give the same data whenever and wherever they
/// are run. Redis calls this propagation.
///
/// Invariants: a sink is attached at most once, and gets each unit whole or not at all.
class Effects {
 public:
  void attach(EffectSink& sink, Audience audience);
  void detach(const EffectSink& sink);
  /// Lets the sink's next unit name its database, for a reader that starts there.
  void restart(const EffectSink& sink) noexcept;

  /// Drops the unit under way and all that follow: the server is stopping with half of a script in its data.
  void seal() noexcept {
    streams_.clear();
    sealed_ = true;
  }
  bool sealed() const noexcept { return sealed_; }

  /// Whether a sink is attached. If not, there is no need to work out an effect.
  bool active() const noexcept { return !streams_.empty(); }

  /// Sends commands' effects only to `audience`, as `redis.set_repl` asks, until the end of the unit or the
  /// next call.
  void restrictTo(Audience audience) noexcept { audience_ = audience; }

  /// A command's effect, for those of `audience` that `restrictTo` allows.
  void emit(int database, Words words, Audience audience = Audience::All) {
    append(database, words, audience & audience_);
  }
  /// An effect that `restrictTo` does not apply to, such as the DEL of an expired key.
  void emitToAll(int database, Words words) { append(database, words, Audience::All); }
  /// That many effects of a command, in RESP already.
  void emitEncoded(int database, std::vector<protocol::Buffer> pieces, std::size_t count);
  void endUnit(Client* author = nullptr, std::size_t replyStart = 0);

 private:
  struct Stream {
    EffectSink* sink;
    Audience audience;
    int database = -1;
    /// The one that was selected when the unit began.
    int firstDatabase = -1;
    std::size_t effects = 0;
    /// Starts with a MULTI, which a single effect goes without.
    protocol::Buffer unit;
    /// Where in `unit` the shared pieces belong; 0 if it has none.
    std::size_t piecesAt = 0;
  };

  void append(int database, Words words, Audience audience);
  static void beginEffect(Stream& stream, int database);
  void copyPiecesIn(Stream& stream, std::size_t bytes) const;
  void endUnitWithPieces(Client* author, std::size_t replyStart);
  static bool writeWithIdempotenceLast(const Stream& stream, Client* author, std::size_t replyStart);

  std::vector<Stream> streams_;
  std::vector<protocol::SharedPiece> pieces_;
  Audience audience_ = Audience::All;
  /// The unit has an effect that `isIdempotenceCommand`.
  bool touchesIdempotence_ = false;
  bool sealed_ = false;
};

}  // namespace dictum::commands
