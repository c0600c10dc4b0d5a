#include "server/cluster/nodes_file.hpp"

#include <cstddef>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "store/rdb/checksum.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

std::uint64_t checksumOfNodes(std::string_view text) noexcept { return store::rdb::checksum(0, text); }

// The first line of `nodes.conf.recent` has the checksum of the rest, and then those of the texts that it may
// be found beside.
std::string ownChecksumField(std::string_view text) {
  return store::concat("# crc=", checksumOfNodes(text), ';');
}
std::string besideField(std::uint64_t checksum) { return store::concat(" beside=", checksum, ';'); }

void requireUsable(std::error_code error, const std::string& path) {
  if (error == std::errc::operation_would_block)
    throw std::runtime_error(path + " is in use by another node: give each its own cluster-config-file");
  if (error) throw std::system_error(error, "cannot use cluster-config-file " + path);
}

std::string wholeTextOf(Files& files, File& file, const std::string& path) {
  const auto size = files.size(path);
  requireUsable(size.error, path);
  std::string text(size.value, '\0');
  const auto read = file.read(0, text);
  requireUsable(read.error, path);
  text.resize(read.value);
  return text;
}

}  // namespace

NodesFile::NodesFile(Files& files, std::string path)
    : files_(files), path_(std::move(path)), recentPath_(path_ + ".recent") {
  Files::Opened opened = files_.openLocked(path_);
  requireUsable(opened.error, path_);
  file_ = std::move(opened.value);
  initialText_ = wholeTextOf(files_, *file_, path_);
  checksumInPlace_ = checksumOfNodes(initialText_);
  readRecent();
}

void NodesFile::readRecent() {
  const Files::Opened opened = files_.openToRead(recentPath_);
  if (opened.error == std::errc::no_such_file_or_directory) return;
  requireUsable(opened.error, recentPath_);
  recentExists_ = true;
  const std::string recent = wholeTextOf(files_, *opened.value, recentPath_);
  const std::size_t lineEnd = recent.find('\n');
  if (lineEnd == std::string::npos) return;
  const std::string_view firstLine = std::string_view(recent).substr(0, lineEnd);
  const std::string_view text = std::string_view(recent).substr(lineEnd + 1);
  if (firstLine.starts_with(ownChecksumField(text)) &&
      firstLine.find(besideField(checksumInPlace_)) != std::string_view::npos)
    initialText_ = text;
}

std::error_code NodesFile::save(std::string_view text, Survives survives) {
  if (survives == Survives::ProcessCrash && !nextSaveWaits_) return saveRecent(text);
  // This text replaces the thread's, whatever has become of that.
  std::ignore = awaitSync();
  unsynced_.reset();
  return finish(replace(text));
}

std::error_code NodesFile::saveRecent(std::string_view text) {
  const std::string temporary = recentPath_ + ".tmp";
  auto [file, error] = files_.create(temporary);
  if (!error)
    error = file->write(store::concat(ownChecksumField(text), besideField(checksumInPlace_),
                                      job_ ? besideField(checksumOnItsWay_) : "", '\n', text));
  if (!error) error = files_.rename(temporary, recentPath_);
  if (error) {
    std::ignore = files_.remove(temporary);
    nextSaveWaits_ = true;
    return error;
  }
  recentExists_ = true;
  unsynced_ = text;
  return {};
}

std::error_code NodesFile::syncInBackground() {
  if (job_ && !job_->done()) return {};
  if (const std::error_code error = awaitSync()) return error;
  if (!unsynced_) return {};
  checksumOnItsWay_ = checksumOfNodes(*unsynced_);
  // This stays if no thread can be started.
  background_.error = std::make_error_code(std::errc::resource_unavailable_try_again);
  job_.emplace([this, text = std::move(*unsynced_)] { background_ = replace(text); }, [] {});
  unsynced_.reset();
  return {};
}

std::error_code NodesFile::awaitSync() {
  if (!job_) return {};
  std::ignore = job_->await();
  job_.reset();
  return finish(std::exchange(background_, {}));
}

/// Runs on either thread.
NodesFile::Replacement NodesFile::replace(std::string_view text) const {
  const std::string temporary = path_ + ".tmp";
  auto [file, error] = files_.openLocked(temporary);
  if (error) return {0, nullptr, error};
  error = file->truncate(0);
  if (!error) error = file->write(text);
  if (!error) error = file->sync();
  if (!error) error = files_.rename(temporary, path_);
  if (error) {
    std::ignore = files_.remove(temporary);
    return {0, nullptr, error};
  }
  return {checksumOfNodes(text), std::move(file), files_.syncFolder(folderOf(path_))};
}

std::error_code NodesFile::finish(Replacement replacement) {
  if (replacement.file) {
    file_ = std::move(replacement.file);
    checksumInPlace_ = replacement.checksum;
  }
  nextSaveWaits_ = static_cast<bool>(replacement.error);
  if (!replacement.error && !unsynced_ && std::exchange(recentExists_, false))
    std::ignore = files_.remove(recentPath_);
  return replacement.error;
}

}  // namespace dictum::server
