#include "server/persistence/aof/aof_load.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <system_error>
#include <tuple>
#include <utility>

#include "server/persistence/loading/snapshot_load.hpp"
#include "store/rdb/version.hpp"

namespace dictum::server {

namespace {

/// The copy, and its name, are on disk when this succeeds.
std::error_code copyTail(Files& files, const std::string& from, std::uint64_t offset, const std::string& to) {
  const auto [source, notOpened] = files.openToRead(from);
  if (notOpened) return notOpened;
  const auto [copy, notCreated] = files.create(to);
  if (notCreated) return notCreated;
  for (std::vector<char> buffer(std::size_t{64} << 10);;) {
    const auto [count, notRead] = source->read(offset, buffer);
    if (notRead) return notRead;
    if (count == 0) break;
    if (const std::error_code error = copy->write({buffer.data(), count})) return error;
    offset += count;
  }
  if (const std::error_code error = copy->sync()) return error;
  return files.syncFolder(folderOf(to));
}

}  // namespace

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
  std::array<char, store::rdb::headerSize> start{};
  const auto [count, notRead] = file_->read(0, start);
  if (notRead) return failAt(part().path, 0, notRead.message());
  const bool namedAsSnapshot = part().isBase && part().path.ends_with(".base.rdb");
  if (namedAsSnapshot && count == 0)
    logger_.warning(part().path, " is empty, which no snapshot is. The data that it held is missing.");
  if (count == 0 || (!store::rdb::startsAsRdb({start.data(), count}) && !namedAsSnapshot))
    return beginRequests(0);

  // A request that follows may have found a key alive, and may have taken its deadline away.
  current_ = std::make_unique<SnapshotLoad>(
      files_, part().path, dispatcher_.store(), scripting_,
      SnapshotLoad::Options{.dropsExpired = false,
                            .verifiesChecksum = options_.verifiesChecksum,
                            .skipsUnsupportedKeys = options_.skipsUnsupportedKeys,
                            .warn = [this](std::string_view sentence) { logger_.warning(sentence); },
                            .hidesKeyNames = options_.hidesKeyNames});
  return Progress::More;
}

Load::Progress AofLoad::beginRequests(std::uint64_t offset) {
  auto requests = std::make_unique<RequestsLoad>(std::move(file_), part().path, offset, table_, dispatcher_,
                                                 client_, logger_);
  requests_ = requests.get();
  current_ = std::move(requests);
  return Progress::More;
}

Load::Progress AofLoad::endPart() {
  const std::uint64_t end = current_->bytesLoaded();
  const RequestsLoad::Tail tail = std::exchange(requests_, nullptr)->tail();
  if (tail != RequestsLoad::Tail::None && cutTail(tail) == Progress::Failed) return Progress::Failed;
  current_.reset();
  bytesBefore_ += end;
  ++index_;
  return Progress::More;
}

/// A rewrite lists its incremental file a moment before the writes go over to it.
bool AofLoad::atEndOfAof() const {
  const auto later = std::span(parts_).subspan(index_ + 1);
  return later.empty() ||
         (!part().isBase && std::ranges::all_of(later, [](const auto& part) { return part.size == 0; }));
}

Load::Progress AofLoad::cutTail(RequestsLoad::Tail tail) {
  using Tail = RequestsLoad::Tail;
  constexpr std::string_view torn = "the file ends in the middle of a request or transaction";
  const std::string& path = part().path;
  const std::uint64_t offset = current_->bytesLoaded();
  if (tail != Tail::Annotation) {
    if (!atEndOfAof()) return failAt(path, offset, torn, ", and is not the last of the AOF");
    if (!options_.cutsTornTail)
      return failAt(path, offset, torn, ". Set aof-load-truncated to yes to cut that off");
  }

  const auto [copy, notKept] = tail == Tail::Doubtful ? keepAside(offset) : FileResult<std::string>();
  if (notKept)
    return failAt(path, offset, torn, ", which cannot be copied to ", copy, ": ", notKept.message());
  auto [file, error] = files_.openToAppend(path);
  if (!error) error = file->truncate(offset);
  if (!error) error = file->sync();
  if (error) return failAt(path, offset, torn, ", which cannot be cut off: ", error.message());
  if (tail == Tail::Annotation) return Progress::More;

  logger_.warning(path,
                  " ended in the middle of a request or transaction, as a crash can leave it. Its last ",
                  current_->bytesInAll() - offset, " bytes, from offset ", offset,
                  ", have been cut off, because aof-load-truncated is yes.");
  if (tail == Tail::Doubtful)
    logger_.warning(
        "Those bytes seem to contain further requests, so they have been kept in ", copy,
        ". If they are not part of one value, the file was damaged and their writes are missing.");
  return Progress::More;
}

FileResult<std::string> AofLoad::keepAside(std::uint64_t offset) {
  std::string name;
  for (int number = 1;; ++number) {
    name = store::concat(part().path, ".cut-", number);
    const auto [taken, error] = files_.exists(name);
    if (error) return {name, error};
    if (!taken) break;
  }
  const std::error_code error = copyTail(files_, part().path, offset, name);
  if (error) std::ignore = files_.remove(name);
  return {name, error};
}

}  // namespace dictum::server
