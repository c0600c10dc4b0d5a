#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"

namespace dictum::server {

std::string withDecimals(double value, int decimals);

/// The lines of one section of INFO.
class InfoFields {
 public:
  explicit InfoFields(std::string& text) noexcept : text_(text) {}

  /// The value is the parts joined. A line break in it becomes a space.
  void add(std::string_view name, const auto&... parts) {
    beginLine(name);
    (addPart(parts), ...);
    text_ += "\r\n";
  }
  /// Two fields: the number, and `name_human` such as `1.50M`.
  void addBytes(std::string_view name, std::size_t bytes);
  void addDecimal(std::string_view name, double value, int decimals);

 private:
  void beginLine(std::string_view name);
  void addPart(std::string_view text);
  void addPart(char letter) { addPart({&letter, 1}); }
  void addPart(std::signed_integral auto number) { addNumber(static_cast<std::int64_t>(number)); }
  void addPart(std::unsigned_integral auto number) { addNumber(static_cast<std::uint64_t>(number)); }
  void addNumber(std::int64_t number);
  void addNumber(std::uint64_t number);

  std::string& text_;
};

/// INFO, which shows the fields that others count.
class Info {
 public:
  /// In the order that they are shown.
  enum class Section : std::uint8_t {
    Server,
    Clients,
    Memory,
    Persistence,
    Stats,
    Replication,
    Cpu,
    Modules,
    Commandstats,
    Errorstats,
    Latencystats,
    Cluster,
    Keyspace,
  };

  explicit Info(commands::CommandTable& table);

  /// Adds to a section, behind what is there.
  void add(Section section, std::function<void(InfoFields&)> write) {
    writers_.emplace(section, std::move(write));
  }
  /// Adds to a section, before what is there.
  void addInFront(Section section, std::function<void(InfoFields&)> write) {
    writers_.emplace_hint(writers_.lower_bound(section), section, std::move(write));
  }

  /// Whoever counts something says here how to start again, for CONFIG RESETSTAT.
  void onReset(std::function<void()> reset) { resets_.push_back(std::move(reset)); }
  void reset() const {
    for (const auto& reset : resets_) reset();
  }

  commands::Status info(commands::Call& call) const;

 private:
  std::multimap<Section, std::function<void(InfoFields&)>> writers_;
  std::vector<std::function<void()>> resets_;
};

}  // namespace dictum::server
