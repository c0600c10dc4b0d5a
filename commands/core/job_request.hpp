#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/command.hpp"
#include "store/keyspace/environment.hpp"
#include "store/memory/shared_bytes.hpp"

namespace dictum::commands {

/// A job's own copy of its request, which outlasts the client's input. Large arguments are shared.
///
/// Invariant: each of `words_` lies in `text_` or in one of `largeArguments_`.
class JobRequest {
 public:
  /// `request` is the one that is running, so `environment` has its large arguments.
  JobRequest(store::Environment& environment, const Request& request);
  JobRequest(const JobRequest&) = delete;
  JobRequest& operator=(const JobRequest&) = delete;
  ~JobRequest();

  Request view() const noexcept { return {command_, Names(words_), length_}; }
  std::span<const store::SharedBytes> largeArguments() const noexcept { return largeArguments_; }

 private:
  bool isShared(std::string_view word) const noexcept;

  store::Reclaimer& reclaimer_;
  const Registered* command_;
  std::size_t length_;
  std::vector<store::SharedBytes> largeArguments_;
  std::string text_;
  std::vector<std::string_view> words_;
};

}  // namespace dictum::commands
