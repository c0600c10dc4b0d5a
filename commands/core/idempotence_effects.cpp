#include "commands/core/idempotence_effects.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "commands/core/arguments.hpp"
#include "dict/check.hpp"
#include "protocol/reply.hpp"
#include "protocol/request_parser.hpp"
#include "store/text/number.hpp"

namespace dictum::commands {

namespace {

using namespace std::string_view_literals;

bool isAnyOf(Bytes name, const auto& names) noexcept {
  return std::ranges::any_of(names, [name](Bytes each) { return isKeyword(name, each); });
}

/// The streams whose effects on idempotence are put off, and what must stay true of them meanwhile: each is
/// still under its key, and still has the entries that its records name.
class StreamsWithLateEffects {
 public:
  void noteSettings(Bytes key) { byKey_[key]; }
  /// `id` is that of the stream's newest entry.
  void noteRecord(Bytes key, Bytes id) {
    Recorded& recorded = byKey_[key];
    recorded.ids.push_back(id);
    recorded.newestToKeep = std::max<std::int64_t>(recorded.newestToKeep, 1);
  }

  /// Whether all of that is sure to hold after the effect.
  bool survive(Words effect) {
    constexpr std::array onAllKeys{"flushall"sv, "flushdb"sv, "swapdb"sv};
    constexpr std::array harmless{"xack"sv,     "xclaim"sv, "xgroup"sv,  "xnack"sv,    "xsetid"sv,
                                  "persist"sv,  "hset"sv,   "lpush"sv,   "rpush"sv,    "sadd"sv,
                                  "spublish"sv, "zadd"sv,   "publish"sv, "pexpireat"sv};
    if (byKey_.empty() || isAnyOf(effect[0], harmless)) return true;
    if (isAnyOf(effect[0], onAllKeys)) return false;
    if (!isAnyOf(effect[0], std::array{"xadd"sv, "xtrim"sv, "xdel"sv}))
      return std::ranges::none_of(effect, [this](Bytes word) { return byKey_.contains(word); });
    const auto stream = byKey_.find(effect[1]);
    return stream == byKey_.end() || keepsEntries(stream->second, effect);
  }

 private:
  struct Recorded {
    std::vector<Bytes> ids;
    /// So many of the stream's last entries include all of `ids`.
    std::int64_t newestToKeep = 0;
  };

  /// XADD and XTRIM always leave with an exact MAXLEN or none. XDEL has the IDs as a client spelt them.
  static bool keepsEntries(Recorded& recorded, Words effect) {
    if (isKeyword(effect[0], "xdel"))
      return std::ranges::all_of(effect.subspan(2), [&](Bytes id) {
        return isPlainId(id) && std::ranges::count(recorded.ids, id) == 0;
      });
    if (effect[0] == "XADD" && recorded.newestToKeep > 0) ++recorded.newestToKeep;
    return effect[2] != "MAXLEN" || store::parseInteger(effect[3]) >= recorded.newestToKeep;
  }

  static bool isPlainId(Bytes id) noexcept {
    const std::size_t dash = id.find('-');
    return dash != Bytes::npos && store::parseInteger(id.substr(0, dash)) &&
           store::parseInteger(id.substr(dash + 1));
  }

  std::map<Bytes, Recorded> byKey_;
};

/// Effects in RESP, each with its database.
using Placed = std::vector<std::pair<int, std::string_view>>;

void selectFor(protocol::Buffer& out, int& selected, int database) {
  if (std::exchange(selected, database) == database) return;
  const store::IntegerText index(database);
  protocol::Reply(out, protocol::Version::Resp2).bulks(std::array{"SELECT"sv, index.view()});
}

void writePlaced(protocol::Buffer& out, int& selected, const Placed& effects) {
  for (const auto& [database, request] : effects) {
    selectFor(out, selected, database);
    out.append(request);
  }
}

}  // namespace

bool putIdempotenceLast(std::string_view effects, int database, protocol::Buffer& out) {
  int selected = database;
  Placed early;
  Placed late;
  StreamsWithLateEffects streams;
  std::pair<Bytes, Bytes> justAdded;
  protocol::RequestParser parser;
  for (protocol::ParsedWords parsed; !effects.empty(); parsed.clear()) {
    const auto [outcome, length] = parser.parse(effects, effects.size(), parsed);
    check(outcome == protocol::RequestParser::Outcome::Complete, "an effect is a whole request");
    const Words effect = parsed.views;
    const std::string_view request = effects.substr(0, length);
    effects.remove_prefix(length);

    const auto added = std::exchange(justAdded, {});
    if (effect[0] == "SELECT") {
      database = static_cast<int>(*store::parseInteger(effect[1]));
    } else if (effect[0] == "XIDMPRECORD") {
      // One that a client has sent may name any entry.
      if (added != std::pair(effect[1], effect[4])) return false;
      streams.noteRecord(effect[1], effect[4]);
      late.emplace_back(database, request);
    } else if (effect[0] == "XCFGSET" || (effect[0] == "XADD" && effect[2] == "IDMP")) {
      // Such an XADD only counts a duplicate, for which it needs the record.
      streams.noteSettings(effect[1]);
      late.emplace_back(database, request);
    } else {
      if (!streams.survive(effect)) return false;
      if (effect[0] == "XADD") justAdded = {effect[1], effect[2]};
      early.emplace_back(database, request);
    }
  }

  if (early.size() > 1) protocol::Reply(out, protocol::Version::Resp2).bulks(std::array{"MULTI"sv});
  writePlaced(out, selected, early);
  if (early.size() > 1) protocol::Reply(out, protocol::Version::Resp2).bulks(std::array{"EXEC"sv});
  writePlaced(out, selected, late);
  selectFor(out, selected, database);
  return true;
}

}  // namespace dictum::commands
