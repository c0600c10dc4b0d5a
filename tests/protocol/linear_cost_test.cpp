// The work for a request grows in step with its size. These count work and never look at a clock.

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <string>

#include "protocol/buffer.hpp"
#include "protocol/request_parser.hpp"

namespace dictum::protocol {

namespace {

/// Text in pages of its own, which can be made to end the process if they are read.
class GuardedText {
 public:
  explicit GuardedText(std::string_view text)
      : size_(text.size()),
        bytes_(static_cast<char*>(
            ::mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {
    text.copy(bytes_, size_);
  }
  GuardedText(const GuardedText&) = delete;
  ~GuardedText() { ::munmap(bytes_, size_); }

  static std::size_t pageSize() { return ::sysconf(_SC_PAGESIZE); }
  std::string_view view() const noexcept { return {bytes_, size_}; }

  void hidePage(std::size_t page) {
    EXPECT_EQ(::mprotect(bytes_ + page * pageSize(), pageSize(), PROT_NONE), 0);
  }
  void showAll() { EXPECT_EQ(::mprotect(bytes_, size_, PROT_READ), 0); }

 private:
  std::size_t size_;
  char* bytes_;
};

std::string copiesOf(std::string_view text, std::size_t count) {
  std::string copies;
  while (count-- > 0) copies += text;
  return copies;
}

/// Feeds a request a byte at a time. Until the last, only its first page and its latest two can be read.
std::size_t wordsOfTrickled(std::string_view request) {
  const std::size_t pageSize = GuardedText::pageSize();
  GuardedText text(request);
  RequestParser parser;
  ParsedWords words;
  for (std::size_t arrived = 1; arrived < request.size(); ++arrived) {
    if (arrived % pageSize == 0 && arrived / pageSize > 2) text.hidePage(arrived / pageSize - 2);
    if (parser.parse(text.view().substr(0, arrived), SIZE_MAX, words).outcome !=
        RequestParser::Outcome::Incomplete)
      return 0;
  }
  text.showAll();
  parser.parse(text.view(), SIZE_MAX, words);
  return words.views.size();
}

/// How many bytes a buffer moves while `total` pass through it in small pieces, with `backlog` of them
/// waiting.
std::size_t bytesMoved(std::size_t total, std::size_t backlog) {
  constexpr std::string_view piece = "0123456789";
  Buffer buffer;
  std::size_t moved = 0;
  for (std::size_t passed = 0; passed < total; passed += piece.size()) {
    const std::string_view before = buffer.view();
    buffer.append(piece);
    if (buffer.view().data() != before.data()) moved += before.size();
    if (buffer.size() > backlog) buffer.consume(piece.size());
  }
  return moved;
}

}  // namespace

TEST(LinearCost, WhatHasArrivedOfARequestIsNotReadAgainWithEachByte) {
  EXPECT_EQ(wordsOfTrickled("*1\r\n$100000\r\n" + std::string(100'000, 'v') + "\r\n"), 1U);
  EXPECT_EQ(wordsOfTrickled("*10000\r\n" + copiesOf("$4\r\nword\r\n", 10'000)), 10'000U);
  EXPECT_EQ(wordsOfTrickled(copiesOf("word ", 10'000) + "\r\n"), 10'000U);
}

TEST(LinearCost, ARequestIsParsedWithoutReadingThePipelineBehindIt) {
  const std::string value(100, 'v');
  for (const std::string& request : {"*1\r\n$100\r\n" + value + "\r\n", value + "\r\n"}) {
    GuardedText pipeline(copiesOf(request, 2000));
    pipeline.hidePage(1);
    ParsedWords words;
    EXPECT_EQ(RequestParser().parse(pipeline.view(), SIZE_MAX, words).length, request.size());
  }
}

TEST(LinearCost, ABufferMovesEachByteAtMostTwiceOnAverage) {
  for (const std::size_t total : {100'000, 1'000'000})
    for (const std::size_t backlog : {total, total / 2, total / 10, std::size_t{250}})
      EXPECT_LE(bytesMoved(total, backlog), 2 * total) << total << " with a backlog of " << backlog;
}

}  // namespace dictum::protocol
