#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "commands/core/arguments.hpp"
#include "protocol/buffer.hpp"

namespace dictum::commands {

/// Who consumes effects, as bits.
enum class Audience : std::uint8_t { None = 0, Log = 1, Replicas = 2, All = 3 };

constexpr Audience operator&(Audience left, Audience right) noexcept {
  return static_cast<Audience>(static_cast<unsigned>(left) & static_cast<unsigned>(right));
}

class EffectSink {
 public:
  virtual ~EffectSink() = default;

  /// More of the stream, in RESP.
  virtual void write(std::string_view requests) = 0;
};

/// The one way that writes leave the server: as requests that give the same data whenever and wherever they
/// are run.
///
/// What one request of a client causes is a unit. A unit of several effects is wrapped in MULTI and EXEC.
class Effects {
 public:
  void attach(EffectSink& sink, Audience audience);
  void detach(const EffectSink& sink);

  /// Whether anyone listens. If not, there is no need to work out an effect.
  bool active() const noexcept { return !streams_.empty(); }

  /// Keeps commands' effects from all others, until the end of the unit or the next call.
  void restrictTo(Audience audience) noexcept { audience_ = audience; }

  /// A command's effect, for as much of `audience` as is not kept from it.
  void emit(int database, Words words, Audience audience = Audience::All) {
    append(database, words, audience & audience_);
  }
  /// An effect that no script can keep from anyone.
  void emitToAll(int database, Words words) { append(database, words, Audience::All); }
  void endUnit();

 private:
  struct Stream {
    EffectSink* sink;
    Audience audience;
    int database = -1;
    std::size_t effects = 0;
    protocol::Buffer unit;
  };

  void append(int database, Words words, Audience audience);

  std::vector<Stream> streams_;
  Audience audience_ = Audience::All;
};

}  // namespace dictum::commands
