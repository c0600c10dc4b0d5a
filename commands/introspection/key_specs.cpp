#include "commands/introspection/key_specs.hpp"

#include <bit>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "commands/introspection/word_list.hpp"

namespace dictum::commands::introspection {

namespace {

/// Redis's key flags. A key is read only, read and written, overwritten or removed; the rest say whether its
/// contents reach the client, and how they change.
enum KeyUse : std::uint16_t {
  RO = 1U << 0,
  RW = 1U << 1,
  OW = 1U << 2,
  RM = 1U << 3,
  Access = 1U << 4,
  Update = 1U << 5,
  Insert = 1U << 6,
  Delete = 1U << 7,
  NotKey = 1U << 8,
};

constexpr std::string_view keyUseNames[] = {"RO",     "RW",     "OW",     "RM",     "access",
                                            "update", "insert", "delete", "not_key"};

struct KeyUses {
  std::string_view commands;
  unsigned first;
  unsigned others = first;
};

/// The commands that do less to a key than their row's flags allow.
constexpr KeyUses narrowerUses[] = {
    {"exists hexists hlen hstrlen llen memory|usage object|encoding object|freq object|idletime "
     "object|refcount scard sismember strlen touch type watch xlen zcard",
     RO},
    {"pfcount pfdebug", RW | Access},
    {"append hsetnx linsert lpush lpushx pfadd rpush rpushx sadd xgroup|create xgroup|createconsumer",
     RW | Insert},
    {"expire expireat geoadd hmset hset lset persist pexpire pexpireat setrange xack xadd xclaim "
     "xgroup|setid xsetid zadd",
     RW | Update},
    {"hdel lrem ltrim srem xautoclaim xdel xgroup|delconsumer xgroup|destroy xtrim zrem zremrangebylex "
     "zremrangebyrank zremrangebyscore",
     RW | Delete},
    {"blmpop blpop brpop bzmpop bzpopmax bzpopmin getdel lmpop lpop migrate rpop spop zmpop zpopmax zpopmin",
     RW | Access | Delete},
    {"msetnx setnx", OW | Insert},
    {"mset psetex restore setex", OW | Update},
    {"del unlink", RM | Delete},
    {"copy georadius georadiusbymember sort", RO | Access, OW | Update},
    {"bitop geosearchstore sdiffstore sunionstore zdiffstore zinterstore zrangestore zunionstore",
     OW | Update, RO | Access},
    {"sinterstore", RW | Update, RO | Access},
    {"pfmerge", RW | Access | Insert, RO | Access},
    {"blmove brpoplpush lmove rpoplpush smove", RW | Access | Delete, RW | Insert},
    {"rename", RW | Access | Delete, OW | Update},
    {"renamenx", RW | Access | Delete, OW | Insert},
};

KeyUses keyUsesOf(const Registered& command) {
  for (const KeyUses& uses : narrowerUses)
    if (isAmong(command.name, uses.commands)) return uses;
  if (command.has(Messaging)) return {command.name, NotKey};
  if (command.has(ReadOnly)) return {command.name, RO | Access};
  return {command.name, RW | Access | Update};
}

void writeSearch(protocol::Reply& reply, std::string_view type,
                 std::initializer_list<std::pair<std::string_view, int>> fields) {
  reply.map(2);
  for (const Bytes text : std::initializer_list<Bytes>{"type", type, "spec"}) reply.bulk(text);
  reply.map(fields.size());
  for (const auto& [name, value] : fields) {
    reply.bulk(name);
    reply.integer(value);
  }
}

}  // namespace

std::vector<KeySpec> keySpecsOf(const Registered& command) {
  const KeyPositions& keys = command.keys;
  std::vector<KeySpec> specs;
  const auto addRange = [&](int first, int last) {
    specs.push_back(
        {KeySpec::Search::Range, specs.empty(), first, last < 0 ? last : last - first, keys.step});
  };
  if (const KeyUses uses = keyUsesOf(command); uses.first != uses.others && keys.first != keys.last) {
    addRange(keys.first, keys.first);
    addRange(keys.first + keys.step, keys.last);
  } else if (keys.first != 0) {
    addRange(keys.first, keys.last);
  }
  if (keys.countAt != 0) specs.push_back({KeySpec::Search::Counted, specs.empty(), keys.countAt});
  if (keys.finder) specs.push_back({KeySpec::Search::Unknown, specs.empty()});
  return specs;
}

void writeKeyFlags(protocol::Reply& reply, const Registered& command, bool ofFirstKey) {
  const KeyUses uses = keyUsesOf(command);
  const unsigned use = ofFirstKey ? uses.first : uses.others;
  reply.set(std::popcount(use));
  for (std::size_t bit = 0; bit < std::size(keyUseNames); ++bit)
    if ((use >> bit & 1U) != 0) reply.status(keyUseNames[bit]);
}

void writeKeySpecs(protocol::Reply& reply, const Registered& command) {
  const std::vector<KeySpec> specs = keySpecsOf(command);
  reply.set(specs.size());
  for (const KeySpec& spec : specs) {
    reply.map(3);
    reply.bulk("flags");
    writeKeyFlags(reply, command, spec.isFirst);

    reply.bulk("begin_search");
    if (spec.search == KeySpec::Search::Unknown)
      writeSearch(reply, "unknown", {});
    else
      writeSearch(reply, "index", {{"index", spec.index}});

    reply.bulk("find_keys");
    if (spec.search == KeySpec::Search::Range)
      writeSearch(reply, "range", {{"lastkey", spec.last}, {"keystep", spec.step}, {"limit", 0}});
    else if (spec.search == KeySpec::Search::Counted)
      writeSearch(reply, "keynum", {{"keynumidx", 0}, {"firstkey", 1}, {"keystep", 1}});
    else
      writeSearch(reply, "unknown", {});
  }
}

}  // namespace dictum::commands::introspection
