#include "tests/support/fake_files.hpp"

#include <algorithm>
#include <utility>

namespace dictum::test {

using server::FileResult;
using server::folderOf;

namespace {

std::string plainPath(const std::string& path) { return path.starts_with("./") ? path.substr(2) : path; }

std::error_code notThere() { return std::make_error_code(std::errc::no_such_file_or_directory); }

}  // namespace

class FakeFiles::OpenFile final : public server::File {
 public:
  OpenFile(FakeFiles& disk, std::shared_ptr<Node> node, bool writable)
      : disk_(disk), node_(std::move(node)), restarts_(disk.restarts_), writable_(writable) {}

  std::error_code write(std::string_view bytes) override {
    const std::scoped_lock lock(disk_.mutex_);
    if (!writable_ || stale()) return badDescriptor();
    const std::error_code error = disk_.operate();
    const bool dead = disk_.crash_ && disk_.operations_ > *disk_.crash_;
    if (!dead) node_->bytes += bytes.substr(0, error ? bytes.size() / 2 : bytes.size());
    return error;
  }

  FileResult<std::size_t> read(std::uint64_t offset, std::span<char> room) override {
    const std::scoped_lock lock(disk_.mutex_);
    if (const auto error = stale() ? badDescriptor() : disk_.operate()) return {0, error};
    return {node_->bytes.copy(room.data(), room.size(), std::min(offset, node_->bytes.size())), {}};
  }

  std::error_code truncate(std::uint64_t size) override {
    const std::scoped_lock lock(disk_.mutex_);
    if (const auto error = !writable_ || stale() ? badDescriptor() : disk_.operate()) return error;
    node_->bytes.resize(size);
    return {};
  }

  std::error_code sync() override {
    std::unique_lock lock(disk_.mutex_);
    // What is written while it waits is not its to sync.
    std::string covered = node_->bytes;
    ++disk_.heldSyncs_;
    disk_.changed_.notify_all();
    disk_.changed_.wait(lock, [this] { return !disk_.holdsSyncs_; });
    --disk_.heldSyncs_;
    if (const auto error = stale() ? badDescriptor() : disk_.operate()) return error;
    if (disk_.syncError_) {
      ++disk_.failures_;
      return disk_.syncError_;
    }
    // A later sync may have overtaken this one.
    if (!node_->synced.starts_with(covered) || !node_->bytes.starts_with(node_->synced))
      node_->synced = std::move(covered);
    ++disk_.syncs_;
    return {};
  }

  void startWriteBack() noexcept override {}

 private:
  static std::error_code badDescriptor() { return std::make_error_code(std::errc::bad_file_descriptor); }
  bool stale() const noexcept { return restarts_ != disk_.restarts_; }

  FakeFiles& disk_;
  std::shared_ptr<Node> node_;
  int restarts_;
  bool writable_;
};

void FakeFiles::failAt(std::uint64_t operation, std::errc error) {
  const std::scoped_lock lock(mutex_);
  firstFailing_ = lastFailing_ = operations_ + operation;
  error_ = std::make_error_code(error);
}

void FakeFiles::failFrom(std::uint64_t operation, std::errc error) {
  const std::scoped_lock lock(mutex_);
  firstFailing_ = operations_ + operation;
  lastFailing_ = UINT64_MAX;
  error_ = std::make_error_code(error);
}

void FakeFiles::failSyncs(std::errc error) {
  const std::scoped_lock lock(mutex_);
  syncError_ = std::make_error_code(error);
}

void FakeFiles::heal() {
  const std::scoped_lock lock(mutex_);
  lastFailing_ = 0;
  syncError_ = {};
}

void FakeFiles::crashAt(std::uint64_t operation) {
  const std::scoped_lock lock(mutex_);
  crash_ = operations_ + operation;
}

void FakeFiles::restart(Loss loss) {
  const std::scoped_lock lock(mutex_);
  ++restarts_;
  crash_.reset();
  lastFailing_ = 0;
  syncError_ = {};
  if (loss == Loss::Nothing) return;

  if (loss == Loss::AllUnsynced || loss == Loss::UnsyncedNames) names_ = syncedNames_;
  for (auto name = names_.begin(); name != names_.end();)
    name = hasFolder(folderOf(name->first)) ? std::next(name) : names_.erase(name);
  for (const auto& [path, node] : names_) {
    if (loss == Loss::HalfOfUnsyncedBytes && node->bytes.starts_with(node->synced))
      node->bytes.resize((node->synced.size() + node->bytes.size()) / 2);
    else if (loss != Loss::UnsyncedNames)
      node->bytes = node->synced;
    node->synced = node->bytes;
  }
  syncedNames_ = names_;
}

void FakeFiles::holdSyncs() {
  const std::scoped_lock lock(mutex_);
  holdsSyncs_ = true;
}

void FakeFiles::releaseSyncs() {
  const std::scoped_lock lock(mutex_);
  holdsSyncs_ = false;
  changed_.notify_all();
}

void FakeFiles::awaitHeldSync() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return heldSyncs_ > 0; });
}

std::uint64_t FakeFiles::operations() const {
  const std::scoped_lock lock(mutex_);
  return operations_;
}

std::uint64_t FakeFiles::failures() const {
  const std::scoped_lock lock(mutex_);
  return failures_;
}

std::uint64_t FakeFiles::syncs() const {
  const std::scoped_lock lock(mutex_);
  return syncs_;
}

void FakeFiles::put(const std::string& path, const std::string& bytes) {
  const std::scoped_lock lock(mutex_);
  const std::string name = plainPath(path);
  syncedNames_[name] = names_[name] = std::make_shared<Node>(Node{false, bytes, bytes});
  for (std::string folder = folderOf(name); folder != "." && folder != "/"; folder = folderOf(folder))
    syncedNames_[folder] = names_[folder] = std::make_shared<Node>(Node{true, {}, {}});
}

std::optional<std::string> FakeFiles::contents(const std::string& path) const {
  const std::scoped_lock lock(mutex_);
  const auto found = names_.find(plainPath(path));
  return found == names_.end() ? std::nullopt : std::optional(found->second->bytes);
}

std::optional<std::string> FakeFiles::syncedContents(const std::string& path) const {
  const std::scoped_lock lock(mutex_);
  const auto found = names_.find(plainPath(path));
  return found == names_.end() ? std::nullopt : std::optional(found->second->synced);
}

std::vector<std::string> FakeFiles::paths() const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> paths;
  for (const auto& [path, node] : names_)
    if (!node->isFolder) paths.push_back(path);
  return paths;
}

std::error_code FakeFiles::operate() {
  ++operations_;
  const bool crashed = crash_ && operations_ >= *crash_;
  if (!crashed && (operations_ < firstFailing_ || operations_ > lastFailing_)) return {};
  ++failures_;
  return crashed ? std::make_error_code(std::errc::io_error) : error_;
}

std::error_code FakeFiles::operateIn(const std::string& folder) {
  if (const auto error = operate()) return error;
  return hasFolder(plainPath(folder)) ? std::error_code() : notThere();
}

std::error_code FakeFiles::operateOn(const std::string& path) {
  if (const auto error = operate()) return error;
  return names_.contains(plainPath(path)) ? std::error_code() : notThere();
}

bool FakeFiles::hasFolder(const std::string& path) const {
  const auto found = names_.find(path);
  return path == "." || (found != names_.end() && found->second->isFolder);
}

FakeFiles::Opened FakeFiles::create(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateIn(folderOf(path))) return {nullptr, error};
  std::shared_ptr<Node>& node = names_[plainPath(path)];
  if (!node) node = std::make_shared<Node>();
  if (node->isFolder) return {nullptr, std::make_error_code(std::errc::is_a_directory)};
  // The worst case: what the file had is lost at once.
  *node = {};
  return {std::make_unique<OpenFile>(*this, node, true), {}};
}

FakeFiles::Opened FakeFiles::open(const std::string& path, bool writable) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateOn(path)) return {nullptr, error};
  return {std::make_unique<OpenFile>(*this, names_.at(plainPath(path)), writable), {}};
}

FakeFiles::Opened FakeFiles::openToAppend(const std::string& path) { return open(path, true); }

FakeFiles::Opened FakeFiles::openToRead(const std::string& path) { return open(path, false); }

std::error_code FakeFiles::rename(const std::string& from, const std::string& to) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateOn(from)) return error;
  if (!hasFolder(folderOf(plainPath(to)))) return notThere();
  auto moved = names_.extract(plainPath(from));
  names_[plainPath(to)] = std::move(moved.mapped());
  return {};
}

std::error_code FakeFiles::remove(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateOn(path)) return error;
  names_.erase(plainPath(path));
  return {};
}

std::error_code FakeFiles::makeFolder(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateIn(folderOf(path))) return error;
  const auto made = names_.emplace(plainPath(path), std::make_shared<Node>(Node{true, {}, {}})).first;
  return made->second->isFolder ? std::error_code() : std::make_error_code(std::errc::file_exists);
}

std::error_code FakeFiles::syncFolder(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateIn(path)) return error;
  const auto inside = [&](const auto& name) { return folderOf(name.first) == plainPath(path); };
  std::erase_if(syncedNames_, inside);
  std::ranges::copy_if(names_, std::inserter(syncedNames_, syncedNames_.end()), inside);
  return {};
}

FileResult<std::vector<std::string>> FakeFiles::list(const std::string& folder) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateIn(folder)) return {{}, error};
  std::vector<std::string> names;
  for (const auto& [path, node] : names_)
    if (folderOf(path) == plainPath(folder)) names.push_back(path.substr(path.rfind('/') + 1));
  return {std::move(names), {}};
}

FileResult<std::uint64_t> FakeFiles::size(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (const auto error = operateOn(path)) return {0, error};
  return {names_.at(plainPath(path))->bytes.size(), {}};
}

}  // namespace dictum::test
