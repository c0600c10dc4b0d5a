#include "server/persistence/loading/snapshot_load.hpp"

#include <utility>

#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

SnapshotLoad::SnapshotLoad(Files& files, std::string path, store::Store& store,
                           commands::Scripting& scripting, Options options)
    : name_(std::move(path)), store_(store), scripting_(scripting) {
  const auto size = files.size(name_);
  Files::Opened file = size.error ? Files::Opened{nullptr, size.error} : files.openToRead(name_);
  if (file.error)
    fail(store::concat("Cannot open ", name_, ": ", file.error.message()));
  else
    begin(std::move(file.value), size.value, std::move(options));
}

SnapshotLoad::SnapshotLoad(std::shared_ptr<File> file, std::uint64_t size, std::string name,
                           store::Store& store, commands::Scripting& scripting, Options options)
    : name_(std::move(name)), store_(store), scripting_(scripting) {
  begin(std::move(file), size, std::move(options));
}

void SnapshotLoad::begin(std::shared_ptr<File> file, std::uint64_t size, Options options) {
  checksOnly_ = options.checksOnly;
  options.sourceSize = size_ = size;
  loader_.emplace(source_.emplace(std::move(file)), store_, options);
}

Load::Progress SnapshotLoad::step() {
  constexpr std::size_t bytesPerStep = std::size_t{64} << 10;
  if (!loader_) return Progress::Failed;
  const store::rdb::Progress progress = loader_->step(bytesPerStep);
  if (progress == store::rdb::Progress::More) return Progress::More;
  if (progress == store::rdb::Progress::Failed)
    return failAt(name_, loader_->failure().offset, loader_->failure().cause);
  const auto refusal =
      checksOnly_ ? scripting_.checkLibraries(libraries()) : scripting_.replaceLibraries(libraries());
  if (refusal) return failAt(name_, loader_->offset(), "a library of functions is refused (", *refusal, ')');
  return Progress::Done;
}

Load::Progress SnapshotLoad::readLeadingFields() {
  if (!loader_) return Progress::Failed;
  // A step of one byte reads one record.
  for (std::size_t fields = 0; loader_->auxiliary().size() == fields; ++fields)
    if (loader_->step(1) == store::rdb::Progress::Failed)
      return failAt(name_, loader_->failure().offset, loader_->failure().cause);
  return Progress::Done;
}

std::optional<std::string> SnapshotLoad::auxiliary(std::string_view name) const {
  if (!loader_) return std::nullopt;
  const auto field = loader_->auxiliary().find(name);
  return field == loader_->auxiliary().end() ? std::nullopt : std::optional(field->second);
}

std::int64_t SnapshotLoad::memoryOfWriter() const {
  return store::parseInteger(auxiliary("used-mem").value_or("")).value_or(0);
}

}  // namespace dictum::server
