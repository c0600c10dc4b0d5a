#pragma once

#include <string_view>

#include "store/text/concat.hpp"

namespace dictum::commands::introspection {

/// Whether `word` is in a list that has spaces between its words.
inline bool isAmong(std::string_view word, std::string_view list) {
  return store::concat(' ', list, ' ').find(store::concat(' ', word, ' ')) != std::string::npos;
}

}  // namespace dictum::commands::introspection
