#include "server/replication/replica/handshake.hpp"

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "protocol/reply.hpp"
#include "server/config/value_type.hpp"
#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

using Kind = Handshake::Outcome::Kind;

Handshake::Outcome failure(const auto&... parts) {
  return {.kind = Kind::Failed, .fault = store::concat(parts...)};
}

bool wantsLogin(std::string_view reply) {
  return reply.starts_with("-NOAUTH") || reply.starts_with("-NOPERM");
}

/// Whether an error says that the primary cannot serve a replica now, rather than that it has no PSYNC.
bool isTemporary(std::string_view reply) {
  return reply.starts_with("-NOMASTERLINK") || reply.starts_with("-LOADING") || reply.starts_with("-BUSY") ||
         reply.starts_with("-MASTERDOWN") || reply.starts_with("-NOAUTH");
}

}  // namespace

std::optional<std::string> takeLine(protocol::Buffer& input) {
  constexpr std::size_t longest = 1024;
  input.consume(std::min(input.size(), input.view().find_first_not_of("\r\n")));
  const std::string_view front = input.view().substr(0, longest);
  const std::size_t end = front.find('\n');
  if (end == std::string_view::npos && front.size() < longest) return std::nullopt;
  std::string line(front.substr(0, end));
  input.consume(std::min(line.size() + 1, front.size()));
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

Handshake::Handshake(const Settings& settings, std::optional<Position> resume, protocol::Buffer& output,
                     bool failsOver)
    : settings_(settings), resume_(std::move(resume)), output_(output), failsOver_(failsOver) {
  assert(resume_ || !failsOver);
  send(Request::Ping, {"PING"});
}

void Handshake::send(Request request, std::initializer_list<std::string_view> words) {
  protocol::Reply(output_, protocol::Version::Resp2).bulks(words);
  awaited_.push_back(request);
}

void Handshake::introduce() {
  if (!settings_.primaryPassword.empty()) {
    if (settings_.primaryUser.empty())
      send(Request::Auth, {"AUTH", settings_.primaryPassword});
    else
      send(Request::Auth, {"AUTH", settings_.primaryUser, settings_.primaryPassword});
  }
  // Whoever is told of this port, such as Sentinel or a primary that fails over, connects as this link does.
  std::int64_t port = settings_.tlsReplication && settings_.tlsPort != 0 ? settings_.tlsPort : settings_.port;
  if (settings_.replicaAnnouncePort != 0) port = settings_.replicaAnnouncePort;
  send(Request::Replconf, {"REPLCONF", "listening-port", std::to_string(port)});
  if (!settings_.replicaAnnounceIp.empty())
    send(Request::Replconf, {"REPLCONF", "ip-address", settings_.replicaAnnounceIp});
  send(Request::Replconf, {"REPLCONF", "capa", "eof", "capa", "psync2"});
  // Without this, Valkey sends a format that cannot hold TTLs on hash fields. Redis refuses it, harmlessly.
  send(Request::Replconf, {"REPLCONF", "version", "9.1.0"});
}

void Handshake::askForStream() {
  // PSYNC names the first byte that is wanted, counted from 1.
  if (failsOver_)
    send(Request::Psync, {"PSYNC", resume_->id, std::to_string(resume_->offset + 1), "FAILOVER"});
  else if (resume_)
    send(Request::Psync, {"PSYNC", resume_->id, std::to_string(resume_->offset + 1)});
  else
    send(Request::Psync, {"PSYNC", "?", "-1"});
}

Handshake::Outcome Handshake::read(protocol::Buffer& input) {
  while (const auto reply = takeLine(input)) {
    assert(!awaited_.empty());
    Outcome outcome = take(awaited_.front(), *reply);
    if (outcome.kind != Kind::Pending) return outcome;
    awaited_.pop_front();
    // Redis refuses a PSYNC while it has replies to send.
    if (awaited_.empty()) askForStream();
  }
  return {};
}

Handshake::Outcome Handshake::take(Request request, std::string_view reply) {
  switch (request) {
    case Request::Ping:
      if (!reply.starts_with('+') && !wantsLogin(reply)) return failure("it answered PING with ", reply);
      introduce();
      break;
    case Request::Auth:
      // The rest of an error may quote the request.
      if (!reply.starts_with('+'))
        return failure("it refused masterauth with ", reply.substr(0, reply.find(' ')));
      break;
    // A primary that does not know an option does without it.
    case Request::Replconf: break;
    case Request::Psync: return takeAnswerToPsync(reply);
  }
  return {};
}

Handshake::Outcome Handshake::takeAnswerToPsync(std::string_view reply) {
  if (reply.starts_with('-') && !isTemporary(reply) && !failsOver_) {
    protocol::Reply(output_, protocol::Version::Resp2).bulks(std::initializer_list<std::string_view>{"SYNC"});
    return {.kind = Kind::FullSync, .position = {randomReplicationId(), 0}, .knowsOffsets = false};
  }
  const std::vector<std::string> words = splitAtSpaces(reply);
  const bool namesId = words.size() > 1 && words[1].size() == idLength;
  if (resume_ && reply == "+CONTINUE") return {Kind::Continue, *resume_};
  if (resume_ && namesId && words[0] == "+CONTINUE") return {Kind::Continue, {words[1], resume_->offset}};
  if (namesId && words.size() == 3 && words[0] == "+FULLRESYNC")
    if (const auto offset = store::parseInteger(words[2]); offset >= 0)
      return {Kind::FullSync, {words[1], static_cast<Offset>(*offset)}};
  return failure("it answered PSYNC with ", reply);
}

}  // namespace dictum::server
