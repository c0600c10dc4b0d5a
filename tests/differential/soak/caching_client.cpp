#include "tests/differential/soak/caching_client.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <iterator>

#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

constexpr std::size_t cachedReadsPerRound = 10;
constexpr std::size_t mostCacheEntries = 60;

/// The order of a set or a map does not count.
std::size_t digestOfReply(const Resp& reply) {
  const std::hash<std::string> hash;
  std::size_t digest = hash(reply.kind + reply.text);
  const std::size_t width = reply.kind == '%' ? 2 : 1;
  for (std::size_t at = 0; at < reply.items.size(); at += width) {
    const std::string place = reply.kind == '*' ? std::to_string(at) : "";
    digest += hash(place + ' ' + reply[at].text + ' ' + reply[at + width - 1].text);
  }
  return digest;
}

bool tellsOfMissingKey(const Resp& reply) {
  return reply.kind == ':' ? reply.text == "0" : reply.kind != '$' && reply.items.empty();
}

}  // namespace

void CachingClient::send() {
  unanswered_.clear();
  for (const Route* route : routes_)
    std::ranges::move(reads_.draw(cachedReadsPerRound, *route), std::back_inserter(unanswered_));
  talk([&] {
    if (!tracked_) connect();
    tracked_->sendBytes(bytesOfPipeline(unanswered_));
  });
}

void CachingClient::receiveAndCheck() {
  if (!tracked_) return;
  talk([&] {
    fillCache();
    checkCache();
  });
}

void CachingClient::connect() {
  for (auto* connection : {&tracked_, &checker_}) {
    *connection = routes_[0]->connect(server_, true, "cache");
    (*connection)->require({"HELLO", "3"});
    if (routes_[0]->inCluster()) (*connection)->require({"READONLY"});
  }
  tracked_->require(wordsOf(broadcast_ ? "CLIENT TRACKING on BCAST PREFIX app:" : "CLIENT TRACKING on"));
  // Or else no cached key would ever be evicted.
  checker_->require({"CLIENT", "NO-TOUCH", "on"});
}

void CachingClient::talk(const std::function<void()>& exchange) {
  if (routes_[0]->survives(exchange)) return;
  tracked_.reset();
  cache_.clear();
}

Resp CachingClient::nextReply() {
  for (;;) {
    Resp reply = tracked_->receive();
    if (reply.kind != '>') return reply;
    if (reply[1].isNull()) cache_.clear();
    for (const Resp& key : reply[1].items) tally_.add("cache entries invalidated", cache_.erase(key.text));
  }
}

void CachingClient::fillCache() {
  for (const Words& request : unanswered_) {
    const Resp reply = nextReply();
    if (!reply.isError())
      cache_.insert_or_assign(request[1], Entry{request, digestOfReply(reply), tellsOfMissingKey(reply)});
  }
  while (cache_.size() > mostCacheEntries)
    cache_.erase(std::next(cache_.begin(), static_cast<std::ptrdiff_t>(reads_.below(cache_.size()))));
}

void CachingClient::checkCache() {
  const std::map<std::string, Entry> entries = cache_;
  Pipeline requests;
  for (const auto& [key, entry] : entries) requests.push_back(entry.request);
  checker_->sendBytes(bytesOfPipeline(requests));

  Words doubtful;
  for (const auto& [key, entry] : entries) {
    if (digestOfReply(checker_->receive()) == entry.digest)
      tally_.add("cache entries found fresh");
    else
      doubtful.push_back(key);
  }
  for (const std::string& key : doubtful) awaitInvalidation(key, entries.at(key));
}

/// The message may lag, as an expired key is hidden before it is removed.
void CachingClient::awaitInvalidation(const std::string& key, const Entry& entry) {
  Resp current = null;
  const auto isResolved = [&] {
    if (!cache_.contains(key)) return true;
    tracked_->send("PING");
    nextReply();
    if (!cache_.contains(key)) return true;
    current = checker_->runWords(entry.request);
    if (!current.isError()) return digestOfReply(current) == entry.digest;
    // Nothing is said of a missing key when its slot leaves. Other errors say nothing of the key.
    const bool hasLeft = current.text.starts_with("MOVED ") || current.text.starts_with("ASK ");
    if (hasLeft && entry.missing) cache_.erase(key);
    return !hasLeft || entry.missing;
  };
  if (testing::Test::HasFailure() || eventually(isResolved)) return;
  ADD_FAILURE() << "server " << server_ << " has left a stale entry for " << entry.request[0] << ' ' << key
                << (entry.missing ? ", cached as missing" : "") << (broadcast_ ? ", with BCAST" : "")
                << ". It now gives " << testing::PrintToString(current).substr(0, 300);
}

}  // namespace dictum::test
