#pragma once

#include <string_view>

#include "commands/core/errors.hpp"
#include "protocol/reply.hpp"

namespace dictum::store {
struct WrongType;
}

namespace dictum::commands {

/// How a command ended: with its reply written, or with an error that the dispatcher is to write.
class [[nodiscard]] Status {
 public:
  constexpr Status() = default;
  constexpr Status(protocol::Replied) noexcept {}
  constexpr Status(Error error) noexcept : error_(error.text) {}
  constexpr Status(const store::WrongType&) noexcept : Status(errors::wrongType) {}

  constexpr bool failed() const noexcept { return !error_.empty(); }
  constexpr std::string_view error() const noexcept { return error_; }

 private:
  std::string_view error_;
};

}  // namespace dictum::commands
