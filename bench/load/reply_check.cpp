#include "bench/load/reply_check.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "bench/load/number.hpp"
#include "bench/load/pattern.hpp"

namespace dictum::load {
namespace {

/// The start of `bytes`, fit to print on one line.
std::string excerpt(std::string_view bytes) {
  std::string text(bytes.substr(0, 100));
  std::ranges::replace_if(text, [](char c) { return c < ' ' || c > '~'; }, ' ');
  return "'" + text + "'";
}

[[noreturn]] void reject(std::string_view bytes, const std::string& expected) {
  throw std::runtime_error("wrong reply: got " + excerpt(bytes) + ", expected " + expected);
}

class ExactCheck final : public ReplyCheck {
 public:
  ExactCheck(Pattern pattern, std::size_t depth, std::size_t itemsPerRequest)
      : pattern_(std::move(pattern)), replies_(pattern_.copies(depth)), itemsPerRequest_(itemsPerRequest) {
    if (pattern_.itemCount() > itemsPerRequest)
      throw std::invalid_argument("the reply takes more items than the request");
  }

  void expect(std::size_t count, std::span<const Item> items) override {
    pattern_.fill(replies_, count, items, itemsPerRequest_);
    awaited_ = std::string_view(replies_).substr(0, count * pattern_.size());
  }

  bool accept(std::string_view bytes) override {
    if (!awaited_.starts_with(bytes)) {
      const std::size_t same = std::ranges::mismatch(bytes, awaited_).in1 - bytes.begin();
      reject(bytes.substr(same), excerpt(awaited_.substr(same)));
    }
    awaited_.remove_prefix(bytes.size());
    return awaited_.empty();
  }

 private:
  Pattern pattern_;
  std::string replies_;
  std::size_t itemsPerRequest_;
  std::string_view awaited_;
};

class TypeCheck final : public ReplyCheck {
 public:
  explicit TypeCheck(char type) : type_(type) {}

  void expect(std::size_t count, std::span<const Item> /*items*/) override { replies_ = count; }

  bool accept(std::string_view bytes) override {
    unread_ += bytes;
    std::string_view rest = unread_;
    while (const std::size_t size = acceptElement(rest)) rest.remove_prefix(size);
    unread_.erase(0, unread_.size() - rest.size());

    const bool complete = replies_ == 0 && elements_ == 0;
    if (complete && !unread_.empty()) reject(unread_, "nothing more");
    return complete;
  }

 private:
  /// Takes the line or bulk string that `bytes` start with and returns its size, or 0 if it is not all there.
  std::size_t acceptElement(std::string_view bytes) {
    const std::size_t lineEnd = bytes.find("\r\n");
    if (lineEnd == std::string_view::npos || (replies_ == 0 && elements_ == 0)) return 0;

    const char type = bytes.front();
    const bool nested = elements_ > 0;
    if (nested ? bytes.substr(0, 1).find_first_of("+:$*") != 0 : type != type_)
      reject(bytes, std::string("a value of type ") + type_);
    if (type != ':' && bytes.substr(1).starts_with("-1\r")) reject(bytes, "no null");
    const std::size_t length =
        type == '$' || type == '*'
            ? parseNumber<std::size_t>("a reply's length", bytes.substr(1, lineEnd - 1), 0)
            : 0;
    const std::size_t size = lineEnd + 2 + (type == '$' ? length + 2 : 0);
    if (size > bytes.size()) return 0;

    --(nested ? elements_ : replies_);
    if (type == '*') elements_ += length;
    return size;
  }

  char type_;
  std::string unread_;
  /// The replies that have not begun, and the elements that the one under way still lacks.
  std::size_t replies_ = 0;
  std::size_t elements_ = 0;
};

}  // namespace

std::unique_ptr<ReplyCheck> ReplyCheck::create(std::string_view reply, std::size_t depth,
                                               std::size_t itemsPerRequest) {
  if (reply == ":" || reply == "$" || reply == "*") return std::make_unique<TypeCheck>(reply.front());
  return std::make_unique<ExactCheck>(Pattern::reply(reply), depth, itemsPerRequest);
}

}  // namespace dictum::load
