#include "server/loading/snapshot_load.hpp"

#include <utility>

#include "commands/scripting/scripting.hpp"
#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

SnapshotLoad::SnapshotLoad(Files& files, std::string path, commands::Engine& engine, Options options)
    : path_(std::move(path)), engine_(engine), checksOnly_(options.checksOnly) {
  const auto size = files.size(path_);
  Files::Opened file = size.error ? Files::Opened{nullptr, size.error} : files.openToRead(path_);
  if (file.error) {
    failure_ = store::concat("Cannot open ", path_, ": ", file.error.message());
    return;
  }
  options.sourceSize = size_ = size.value;
  loader_.emplace(source_.emplace(std::move(file.value)), engine.store(), options);
}

Load::Progress SnapshotLoad::step() {
  constexpr std::size_t bytesToAStep = std::size_t{64} << 10;
  if (!loader_) return Progress::Failed;
  const store::rdb::Progress progress = loader_->step(bytesToAStep);
  if (progress == store::rdb::Progress::More) return Progress::More;
  if (progress == store::rdb::Progress::Failed)
    return fail(loader_->failure().offset, loader_->failure().cause);
  if (checksOnly_) return Progress::Done;
  if (const auto refusal = engine_.scripting().replaceLibraries(loader_->libraries()))
    return fail(loader_->offset(), "a library of functions is refused (" + *refusal + ')');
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

Load::Progress SnapshotLoad::fail(std::uint64_t offset, std::string_view cause) {
  failure_ = store::concat("Cannot load ", path_, " at offset ", offset, ": ", cause);
  return Progress::Failed;
}

}  // namespace dictum::server
