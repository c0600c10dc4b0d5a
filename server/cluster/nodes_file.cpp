#include "server/cluster/nodes_file.hpp"

#include <stdexcept>
#include <tuple>
#include <utility>

namespace dictum::server {

NodesFile::NodesFile(Files& files, std::string path) : files_(files), path_(std::move(path)) {
  const auto require = [this](std::error_code error) {
    if (error == std::errc::operation_would_block)
      throw std::runtime_error(path_ + " is in use by another node: give each its own cluster-config-file");
    if (error) throw std::system_error(error, "cannot use cluster-config-file " + path_);
  };
  Files::Opened opened = files_.openLocked(path_);
  require(opened.error);
  file_ = std::move(opened.value);
  const auto size = files_.size(path_);
  require(size.error);
  initialText_.resize(size.value);
  const auto read = file_->read(0, initialText_);
  require(read.error);
  initialText_.resize(read.value);
}

std::error_code NodesFile::save(std::string_view text, Survives survives) {
  const std::string temporary = path_ + ".tmp";
  auto [file, error] = files_.openLocked(temporary);
  if (error) return error;
  error = file->truncate(0);
  if (!error) error = file->write(text);
  if (!error && survives == Survives::PowerLoss) error = file->sync();
  if (!error) error = files_.rename(temporary, path_);
  if (error) {
    std::ignore = files_.remove(temporary);
    return error;
  }
  file_ = std::move(file);
  if (survives == Survives::PowerLoss) error = files_.syncFolder(folderOf(path_));
  synced_ = survives == Survives::PowerLoss && !error;
  return error;
}

std::error_code NodesFile::sync() {
  if (synced_) return {};
  std::error_code error = file_->sync();
  if (!error) error = files_.syncFolder(folderOf(path_));
  synced_ = !error;
  return error;
}

}  // namespace dictum::server
