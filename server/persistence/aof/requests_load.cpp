#include "server/persistence/aof/requests_load.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "dict/check.hpp"
#include "protocol/request_parser.hpp"

namespace dictum::server {

namespace {

constexpr std::size_t requestBytesPerStep = std::size_t{64} << 10;

/// The length of the request at the front, which is added to `words`; 0 if it is not whole.
std::size_t wholeRequestLength(std::string_view bytes, protocol::ParsedWords& words) {
  using Parser = protocol::RequestParser;
  words.clear();
  const auto [outcome, length] = Parser().parse(bytes, std::numeric_limits<std::int64_t>::max(), words);
  return outcome == Parser::Outcome::Complete ? length : 0;
}

}  // namespace

RequestsLoad::RequestsLoad(std::unique_ptr<File> file, std::string path, std::uint64_t offset,
                           commands::CommandTable& table, commands::Dispatcher& dispatcher,
                           commands::Client& client, Logger& logger)
    : file_(std::move(file)),
      path_(std::move(path)),
      logger_(logger),
      replay_(dispatcher, table, client,
              {.audience = commands::Audience::None,
               .onSkipped = std::bind_front(&RequestsLoad::warnOfSkippedRequest, this)}),
      window_(requestBytesPerStep),
      applied_(offset),
      read_(offset) {
  client.role = commands::Client::Role::Primary;
  client.database = &dispatcher.store().database(0);
}

Load::Progress RequestsLoad::step() {
  using Outcome = commands::Replay::Outcome;
  const auto [count, error] = file_->read(read_, window_);
  if (error) return failAt(path_, read_, error.message());
  if (count == 0) return Progress::Done;
  take({window_.data(), count});

  const commands::Replay::Progress progress = replay_.apply(input_.view());
  check(progress.outcome != Outcome::Waits, "no snapshot waits for a key that an AOF has made");
  if (progress.outcome == Outcome::Failed) return failAt(path_, applied_ + progress.faultAt, progress.fault);
  input_.consume(progress.applied);
  applied_ += progress.applied;
  return Progress::More;
}

void RequestsLoad::warnOfSkippedRequest(std::size_t position, std::string_view fault) {
  constexpr std::size_t mostWarnings = 10;
  if (++skippedRequests_ > mostWarnings) return;
  logger_.warning(path_, " at offset ", applied_ + position, ": ", fault, ". It is skipped",
                  skippedRequests_ == mostWarnings ? ", and further ones are not logged." : ".");
}

/// Zeros count as input only once something follows them. No request ends with one.
void RequestsLoad::take(std::string_view bytes) {
  const std::size_t zerosBefore = read_ - applied_ - input_.size();
  read_ += bytes.size();
  const std::size_t last = bytes.find_last_not_of('\0');
  if (last == std::string_view::npos) return;
  input_.commit(std::fill_n(input_.prepare(zerosBefore + last + 1), zerosBefore, '\0'));
  input_.append(bytes.substr(0, last + 1));
}

RequestsLoad::Tail RequestsLoad::tail() const {
  std::string_view torn = input_.view();
  if (applied_ == read_) return Tail::None;
  if (torn.starts_with('#') && applied_ + torn.size() == read_) return Tail::Annotation;
  protocol::ParsedWords words;
  while (const std::size_t length = wholeRequestLength(torn, words)) torn.remove_prefix(length);
  return torn.find("\r\n*") == std::string_view::npos ? Tail::Torn : Tail::Doubtful;
}

}  // namespace dictum::server
