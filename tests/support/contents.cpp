#include "tests/support/contents.hpp"

#include <algorithm>
#include <string>

namespace dictum::test {

namespace {

/// What each group has read, and which consumer holds which entry. Times are left out, and so is the lag,
/// which each server derives in its own way.
Resp groupsOf(Endpoint& server, const std::string& key) {
  Resp groups = emptyArray;
  for (Resp group : server.runWords({"XINFO", "GROUPS", key}).items) {
    std::ranges::find(group.items, Bulk("lag"))[1] = null;
    const std::string& name = group.field("name").text;
    Resp pending = server.runWords({"XPENDING", key, name, "-", "+", "1000000"});
    for (Resp& entry : pending.items) entry.items.at(2) = null;
    groups.items.push_back(Array{group, pending});
  }
  return groups;
}

/// Fields and values, and then the fields' deadlines if any has one. Redis 7.0 has no such deadlines.
Resp hashOf(Endpoint& server, const std::string& key, bool exactDeadlines) {
  Resp hash = server.runWords({"HGETALL", key}).sorted(2);
  Words request = {"HPEXPIRETIME", key, "FIELDS", std::to_string(hash.items.size() / 2)};
  for (std::size_t at = 0; at < hash.items.size(); at += 2) request.push_back(hash[at].text);
  Resp deadlines = server.runWords(request);
  const auto isTime = [](const Resp& deadline) { return deadline.integer() >= 0; };
  if (std::ranges::none_of(deadlines.items, isTime)) return hash;
  if (!exactDeadlines) std::ranges::replace_if(deadlines.items, isTime, ok);
  hash.items.push_back(deadlines);
  return hash;
}

Resp valueOf(Endpoint& server, const std::string& key, const std::string& type, bool exactDeadlines) {
  if (type == "string") return server.runWords({"GET", key});
  if (type == "hash") return hashOf(server, key, exactDeadlines);
  if (type == "set") return server.runWords({"SMEMBERS", key}).sorted();
  if (type == "list") return server.runWords({"LRANGE", key, "0", "-1"});
  if (type == "zset") return server.runWords({"ZRANGE", key, "0", "-1", "WITHSCORES"});
  const Resp info = server.runWords({"XINFO", "STREAM", key});
  return Array{server.runWords({"XRANGE", key, "-", "+"}), info.field("last-generated-id"),
               info.field("entries-added"), info.field("max-deleted-entry-id"), groupsOf(server, key)};
}

}  // namespace

Resp contentsOf(Endpoint& server, bool exactDeadlines, int databases) {
  Resp contents = emptyArray;
  while (databases-- > 0) {
    const std::string database = std::to_string(databases);
    server.runWords({"SELECT", database});
    for (const std::string& key : server.run("KEYS *").sorted().texts()) {
      const Resp type = server.runWords({"TYPE", key});
      const Resp deadline = server.runWords({"PEXPIRETIME", key});
      contents.items.push_back(Array{Bulk(database), Bulk(key), type,
                                     valueOf(server, key, type.text, exactDeadlines),
                                     exactDeadlines || deadline.integer() < 0 ? deadline : ok});
    }
  }
  return contents;
}

}  // namespace dictum::test
