#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/scripting/scripting.hpp"
#include "server/persistence/disk/file_source.hpp"
#include "server/persistence/disk/files.hpp"
#include "server/persistence/loading/load.hpp"
#include "store/keyspace/store.hpp"
#include "store/rdb/loader.hpp"

namespace dictum::server {

/// Loads the RDB data with which a file begins. Its keys are added to the store, and at the end its libraries
/// replace those that there are. With `checksOnly` it changes nothing, and fails wherever a load would.
class SnapshotLoad final : public Load {
 public:
  using Options = store::rdb::Loader::Options;

  /// Opens the file; if it cannot, the first step fails. It finds `options.sourceSize` itself.
  SnapshotLoad(Files& files, std::string path, store::Store& store, commands::Scripting& scripting,
               Options options = {});
  /// For a file of `size` bytes that is open. A failure calls it `name`.
  SnapshotLoad(std::shared_ptr<File> file, std::uint64_t size, std::string name, store::Store& store,
               commands::Scripting& scripting, Options options);

  Progress step() override;
  /// Once it is done, this is the offset at which the RDB data ended.
  std::uint64_t bytesLoaded() const noexcept override { return loader_ ? loader_->offset() : 0; }
  std::uint64_t bytesInAll() const noexcept override { return size_; }
  std::uint64_t keysLoaded() const noexcept override { return loader_ ? loader_->keysLoaded() : 0; }
  std::uint64_t keysExpired() const noexcept override { return loader_ ? loader_->keysExpired() : 0; }
  std::int64_t memoryOfWriter() const override;

  /// Once it is done: the code of the libraries of functions in the file.
  const std::vector<std::string>& libraries() const noexcept { return loader_->libraries(); }
  /// Once it is done: the version of the file.
  store::rdb::Version version() const noexcept { return loader_->version(); }
  /// Instead of `step`: reads only the auxiliary fields with which the file begins.
  [[nodiscard]] Progress readLeadingFields();
  /// An auxiliary field that has been read, such as `repl-id`.
  std::optional<std::string> auxiliary(std::string_view name) const;

 private:
  void begin(std::shared_ptr<File> file, std::uint64_t size, Options options);

  std::string name_;
  store::Store& store_;
  commands::Scripting& scripting_;
  bool checksOnly_ = false;
  std::uint64_t size_ = 0;
  std::optional<FileSource> source_;
  std::optional<store::rdb::Loader> loader_;
};

}  // namespace dictum::server
