#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "store/text/concat.hpp"

namespace dictum::server::markdown {

inline std::string code(std::string_view text) { return store::concat('`', text, '`'); }

inline std::string tableRow(std::initializer_list<std::string_view> cells) {
  std::string row = "|";
  for (const std::string_view cell : cells) {
    row += ' ';
    for (const char letter : cell) row.append(letter == '|' ? "\\" : "") += letter;
    row += " |";
  }
  return row + '\n';
}

inline std::string tableHead(std::initializer_list<std::string_view> titles) {
  std::string head = tableRow(titles) + '|';
  for (std::size_t column = 0; column < titles.size(); ++column) head += "---|";
  return head + '\n';
}

}  // namespace dictum::server::markdown
