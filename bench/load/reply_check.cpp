#include "bench/load/reply_check.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "bench/load/pattern.hpp"
#include "bench/load/value_reader.hpp"

namespace dictum::load {
namespace {

constexpr char pushType = '>';
constexpr char anyType = '?';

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
    const bool wasAwaiting = !awaited_.empty();
    if (push_.busy()) push_.read(bytes);
    while (!awaited_.starts_with(bytes)) {
      const std::size_t same = std::ranges::mismatch(bytes, awaited_).in1 - bytes.begin();
      bytes.remove_prefix(same);
      awaited_.remove_prefix(same);
      if (bytes.front() != pushType) rejectReply(bytes, awaited_);
      push_.read(bytes);
    }
    awaited_.remove_prefix(bytes.size());
    return wasAwaiting && awaited_.empty();
  }

 private:
  Pattern pattern_;
  std::string replies_;
  std::size_t itemsPerRequest_;
  std::string_view awaited_;
  ValueReader push_;
};

class TypeCheck final : public ReplyCheck {
 public:
  explicit TypeCheck(std::string types) : types_(std::move(types)) {}

  void expect(std::size_t count, std::span<const Item> /*items*/) override {
    awaited_ = count * types_.size();
    received_ = 0;
  }

  bool accept(std::string_view bytes) override {
    const bool wasAwaiting = received_ < awaited_;
    while (!bytes.empty()) {
      if (!reader_.busy()) begin(bytes);
      reader_.read(bytes);
      if (reader_.busy() || type_ == pushType) continue;
      if (type_ != anyType && reader_.sawNull()) rejectReply("a null", std::string(1, type_));
      ++received_;
    }
    return wasAwaiting && received_ == awaited_;
  }

 private:
  void begin(std::string_view bytes) {
    type_ = bytes.front() == pushType ? pushType : types_[received_ % types_.size()];
    if (type_ != pushType && received_ == awaited_) rejectReply(bytes, "");
    if (type_ != anyType && type_ != bytes.front()) rejectReply(bytes, std::string(1, type_));
  }

  std::string types_;
  ValueReader reader_;
  /// What the value under way has to be.
  char type_ = anyType;
  std::size_t awaited_ = 0;
  std::size_t received_ = 0;
};

}  // namespace

std::unique_ptr<ReplyCheck> ReplyCheck::create(std::string_view reply, std::size_t depth,
                                               std::size_t itemsPerRequest) {
  std::string types(reply);
  std::erase(types, ' ');
  if (!types.empty() && types.find_first_not_of("+:$*?") == std::string::npos)
    return std::make_unique<TypeCheck>(std::move(types));
  return std::make_unique<ExactCheck>(Pattern::reply(reply), depth, itemsPerRequest);
}

}  // namespace dictum::load
