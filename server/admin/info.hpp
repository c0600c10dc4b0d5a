#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::server {

/// The lines of one section of INFO.
class InfoFields {
 public:
  explicit InfoFields(std::string& text) noexcept : text_(text) {}

  /// The value is the parts joined. A line break in it becomes a space.
  void add(std::string_view name, const auto&... parts) { addLine(name, store::concat(parts...)); }
  /// Two fields: the number, and `name_human` such as `1.50M`.
  void addBytes(std::string_view name, std::size_t bytes);
  void addDecimal(std::string_view name, double value, int decimals);

 private:
  void addLine(std::string_view name, std::string value);

  std::string& text_;
};

/// INFO, which shows the sections that others have added.
class Info {
 public:
  enum class Shown : std::uint8_t { ByDefault, OnRequest };

  explicit Info(commands::CommandTable& table);

  void addSection(std::string_view title, std::function<void(InfoFields&)> write,
                  Shown shown = Shown::ByDefault) {
    sections_.push_back({title, std::move(write), shown});
  }

  commands::Status info(commands::Call& call) const;

 private:
  struct Section {
    std::string_view title;
    std::function<void(InfoFields&)> write;
    Shown shown;
  };

  std::vector<Section> sections_;
};

}  // namespace dictum::server
