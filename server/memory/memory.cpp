#include "server/memory/memory.hpp"

#include <utility>

#include "commands/diagnostics/diagnostics.hpp"
#include "commands/engine.hpp"
#include "server/memory/compaction.hpp"
#include "server/memory/eviction.hpp"
#include "server/memory/huge_page_upkeep.hpp"
#include "server/memory/memory_commands.hpp"
#include "server/memory/memory_report.hpp"
#include "server/memory/slab_upkeep.hpp"

namespace dictum::server {

struct Memory::Parts {
  Parts(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
        std::function<std::size_t()> uncounted)
      : slabUpkeep(cron),
        hugePageUpkeep(cron),
        eviction(engine.dispatcher(), engine.diagnostics().latency(), cron, info, logger, uncounted),
        report(settings, engine.store(), engine.clients(), engine.scripting(), eviction.limit(), cron, info,
               std::move(uncounted)),
        compaction(engine.store(), cron, info),
        commands(engine.table(), report) {}

  SlabUpkeep slabUpkeep;
  HugePageUpkeep hugePageUpkeep;
  Eviction eviction;
  MemoryReport report;
  Compaction compaction;
  MemoryCommands commands;
};

Memory::Memory(const Settings& settings, commands::Engine& engine, Cron& cron, Info& info, Logger& logger,
               std::function<std::size_t()> uncounted)
    : parts_(std::make_unique<Parts>(settings, engine, cron, info, logger, std::move(uncounted))) {}

Memory::~Memory() = default;

void Memory::apply(const Settings& settings) {
  parts_->eviction.apply(settings);
  parts_->compaction.apply(settings);
  parts_->hugePageUpkeep.disable(settings.disablesHugePages);
}

}  // namespace dictum::server
