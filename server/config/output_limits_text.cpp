#include "server/config/output_limits_text.hpp"

#include <vector>

#include "server/config/value_type.hpp"
#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

commands::OutputLimit* limitOfClass(commands::OutputLimits& limits, std::string_view name) {
  if (name == "normal") return &limits.normal;
  if (name == "replica" || name == "slave") return &limits.replica;
  return name == "pubsub" ? &limits.subscriber : nullptr;
}

}  // namespace

std::optional<std::string_view> readOutputLimits(std::string_view text, commands::OutputLimits& limits) {
  const std::vector<std::string> words = splitAtSpaces(store::lowerCase(text));
  if (words.size() % 4 != 0) return "Wrong number of arguments in buffer limit configuration.";
  for (std::size_t at = 0; at < words.size(); at += 4) {
    commands::OutputLimit* const limit = limitOfClass(limits, words[at]);
    if (!limit) return "Invalid client class specified in buffer limit configuration.";
    const auto hard = parseMemory(words[at + 1]);
    const auto soft = parseMemory(words[at + 2]);
    const auto seconds = store::parseInteger(words[at + 3]);
    if (!hard || !soft || !seconds || *seconds < 0 || *seconds > takes::int32Max)
      return "Error in hard, soft or soft_seconds setting in buffer limit configuration.";
    *limit = {static_cast<std::size_t>(*hard), static_cast<std::size_t>(*soft), *seconds};
  }
  return std::nullopt;
}

std::string outputLimitsText(const commands::OutputLimits& limits) {
  const auto textOf = [](const commands::OutputLimit& limit) {
    return store::concat(limit.hard, ' ', limit.soft, ' ', limit.softSeconds);
  };
  return store::concat("normal ", textOf(limits.normal), " slave ", textOf(limits.replica), " pubsub ",
                       textOf(limits.subscriber));
}

}  // namespace dictum::server
