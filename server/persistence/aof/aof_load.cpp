#include "server/persistence/aof/aof_load.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <utility>

#include "server/persistence/aof/requests_load.hpp"
#include "server/persistence/loading/snapshot_load.hpp"

namespace dictum::server {

AofLoad::AofLoad(Files& files, std::vector<AofFolder::Part> parts, commands::CommandTable& table,
                 commands::Dispatcher& dispatcher, commands::Scripting& scripting, commands::Client& client,
                 Logger& logger, Options options)
    : files_(files),
      parts_(std::move(parts)),
      table_(table),
      dispatcher_(dispatcher),
      scripting_(scripting),
      client_(client),
      logger_(logger),
      options_(options) {}

Load::Progress AofLoad::step() {
  if (index_ == parts_.size()) return Progress::Done;
  if (!current_) return beginPart();
  const Progress progress = current_->step();
  keysLoaded_ = std::max(keysLoaded_, current_->keysLoaded());
  if (progress == Progress::Failed) return fail(current_->failure());
  if (progress == Progress::More) return progress;
  return file_ ? beginRequests(current_->bytesLoaded()) : endPart();
}

std::uint64_t AofLoad::bytesLoaded() const noexcept {
  return bytesBefore_ + (current_ ? current_->bytesLoaded() : 0);
}

std::uint64_t AofLoad::bytesInAll() const noexcept {
  std::uint64_t bytes = 0;
  for (const AofFolder::Part& part : parts_) bytes += part.size;
  return bytes;
}

Load::Progress AofLoad::beginPart() {
  auto [file, notOpened] = files_.openToRead(part().path);
  if (notOpened) return failAt(part().path, 0, notOpened.message());
  file_ = std::move(file);
  std::array<char, 5> start{};
  const auto [count, notRead] = file_->read(0, start);
  if (notRead) return failAt(part().path, 0, notRead.message());
  if (std::string_view(start.data(), count) != "REDIS" &&
      !(part().isBase && part().path.ends_with(".base.rdb")))
    return beginRequests(0);

  // A request that follows may have found a key alive, and may have taken its deadline away.
  current_ = std::make_unique<SnapshotLoad>(
      files_, part().path, dispatcher_.store(), scripting_,
      SnapshotLoad::Options{.dropsExpired = false, .verifiesChecksum = options_.verifiesChecksum});
  return Progress::More;
}

Load::Progress AofLoad::beginRequests(std::uint64_t offset) {
  current_ = std::make_unique<RequestsLoad>(std::move(file_), part().path, offset, table_, dispatcher_,
                                            client_, logger_);
  return Progress::More;
}

Load::Progress AofLoad::endPart() {
  const std::uint64_t end = current_->bytesLoaded();
  if (end < current_->bytesInAll() && cutTail(end) == Progress::Failed) return Progress::Failed;
  current_.reset();
  bytesBefore_ += end;
  ++index_;
  return Progress::More;
}

/// A rewrite lists its incremental file a moment before the writes go over to it.
bool AofLoad::atEndOfLog() const {
  const auto later = std::span(parts_).subspan(index_ + 1);
  return later.empty() ||
         (!part().isBase && std::ranges::all_of(later, [](const auto& part) { return part.size == 0; }));
}

Load::Progress AofLoad::cutTail(std::uint64_t offset) {
  constexpr std::string_view torn = "the file ends in the middle of a request or transaction";
  if (!atEndOfLog()) return failAt(part().path, offset, torn, ", and is not the last of the log");
  if (!options_.cutsTornTail)
    return failAt(part().path, offset, torn, ". Set aof-load-truncated to yes to cut that off");

  auto [file, error] = files_.openToAppend(part().path);
  if (!error) error = file->truncate(offset);
  if (!error) error = file->sync();
  if (error) return failAt(part().path, offset, torn, ", which cannot be cut off: ", error.message());
  logger_.warning(part().path,
                  " ended in the middle of a request or transaction, as a crash can leave it. Its last ",
                  current_->bytesInAll() - offset, " bytes, from offset ", offset,
                  ", have been cut off, because aof-load-truncated is yes.");
  return Progress::More;
}

}  // namespace dictum::server
