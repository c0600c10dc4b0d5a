#include "commands/core/job_request.hpp"

#include <algorithm>
#include <utility>

#include "store/keyspace/scratch.hpp"

namespace dictum::commands {

JobRequest::JobRequest(store::Environment& environment, const Request& request)
    : reclaimer_(environment.reclaimer),
      command_(request.command),
      length_(request.length),
      largeArguments_(environment.largeArguments.begin(), environment.largeArguments.end()),
      words_(request.words.words().begin(), request.words.words().end()) {
  for (const std::string_view word : words_)
    if (!isShared(word)) text_ += word;
  std::size_t at = 0;
  for (std::string_view& word : words_) {
    if (isShared(word)) continue;
    word = std::string_view(text_).substr(at, word.size());
    at += word.size();
  }
}

JobRequest::~JobRequest() {
  std::size_t bytes = 0;
  for (const store::SharedBytes& argument : largeArguments_) bytes += argument.size();
  store::freeBuffers(reclaimer_, std::move(largeArguments_), bytes);
}

bool JobRequest::isShared(std::string_view word) const noexcept {
  return word.size() >= store::SharedBytes::smallest &&
         std::ranges::any_of(largeArguments_,
                             [&](const auto& large) { return large.view().data() == word.data(); });
}

}  // namespace dictum::commands
