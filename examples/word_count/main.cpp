// Prints how often each of its arguments occurs among them, in the order that they first do.

#include <cstdio>
#include <span>
#include <string>

#include "dict/map.hpp"

int main(int argc, char** argv) try {
  const auto words = std::span(argv, argc).subspan(1);
  dictum::Map<std::string, int> counts;
  for (const char* word : words) ++counts[word];

  for (const char* word : words) {
    if (const int* count = counts.find(word)) std::printf("%s %d\n", word, *count);
    counts.erase(word);
  }
} catch (const std::exception& failure) {
  std::fprintf(stderr, "word-count: %s\n", failure.what());
  return 1;
}
