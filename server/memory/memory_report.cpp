#include "server/memory/memory_report.hpp"

#include <string_view>
#include <utility>

#include "server/config/option_table.hpp"
#include "server/system/process.hpp"
#include "store/memory/heap.hpp"

namespace dictum::server {

namespace {

void addPercent(InfoFields& fields, std::string_view name, SizeComparison sizes) {
  fields.add(name, withDecimals(100 * sizes.ratio(), 2), '%');
}

void addComparison(InfoFields& fields, std::string_view name, SizeComparison sizes) {
  fields.addDecimal(store::concat(name, "_ratio"), sizes.ratio(), 2);
  fields.add(store::concat(name, "_bytes"), sizes.difference());
}

}  // namespace

MemoryReport::MemoryReport(const Settings& settings, store::Store& store, commands::Clients& clients,
                           commands::Scripting& scripting, const store::MemoryLimit& limit, Cron& cron,
                           Info& info, std::function<std::size_t()> uncounted)
    : settings_(settings),
      store_(store),
      clients_(clients),
      scripting_(scripting),
      limit_(limit),
      uncounted_(std::move(uncounted)),
      startup_(store::heap::used() - scripting.memoryUsage()) {
  cron.everyTick([this] {
    notePeak();
    sample_.reset();
  });
  info.addInFront(Info::Section::Memory, [this](InfoFields& fields) { write(fields); });
  info.add(Info::Section::Stats,
           [&scripting](InfoFields& fields) { fields.add("evicted_scripts", scripting.evictedScripts()); });
  info.onReset([&scripting] { scripting.resetEvictedScripts(); });
}

void MemoryReport::notePeak() noexcept { peak_ = std::max(peak_, store::heap::used()); }

MemoryCensus MemoryReport::census() {
  sample_.reset();
  return recentCensus();
}

MemoryCensus MemoryReport::recentCensus() {
  constexpr std::size_t muchChange = std::size_t{256} << 10;
  notePeak();
  const std::size_t used = store::heap::used();
  if (!sample_ || std::max(used, sample_->used) - std::min(used, sample_->used) > muchChange)
    sample_ = {used, residentBytes(), store::pages::statistics().value_or(store::pages::Statistics())};
  MemoryCensus census{.used = used,
                      .peak = peak_,
                      .resident = sample_->resident,
                      .startup = startup_,
                      .buffers = uncounted_(),
                      .lua = scripting_.memoryUsage(),
                      .allocator = sample_->allocator};
  for (const auto& [id, client] : clients_.all()) {
    (client->role == commands::Client::Role::Replica ? census.replicas : census.clients) +=
        client->input.capacity() + client->detachedInput + client->output.capacity();
    census.buffers += client->inputSize() + client->output.size();
  }
  // The room in a buffer that was borrowed in this turn has not been counted yet.
  census.buffers = std::max(census.buffers, census.clients + census.replicas);
  for (int index = 0; index < store_.databaseCount(); ++index) {
    const store::Keyspace& keyspace = store_.database(index).keyspace();
    census.tables += keyspace.tableBytes();
    census.keys += keyspace.size();
  }
  return census;
}

void MemoryReport::write(InfoFields& fields) {
  const MemoryCensus now = recentCensus();
  fields.addBytes("used_memory", now.used);
  fields.addBytes("used_memory_rss", now.resident);
  fields.addBytes("used_memory_peak", now.peak);
  addPercent(fields, "used_memory_peak_perc", {now.used, now.peak});
  fields.add("used_memory_overhead", now.overhead());
  fields.add("used_memory_startup", now.startup);
  fields.add("used_memory_dataset", now.dataset());
  addPercent(fields, "used_memory_dataset_perc", {now.dataset(), now.sinceStartup()});
  fields.add("allocator_allocated", now.allocator.allocated);
  fields.add("allocator_active", now.allocator.active);
  fields.add("allocator_resident", now.allocator.resident);
  fields.addBytes("total_system_memory", systemMemoryBytes());
  fields.addBytes("used_memory_lua", now.lua);
  const commands::Scripting::Memory scripts = scripting_.memory();
  fields.add("used_memory_vm_eval", scripts.evalVm);
  fields.add("used_memory_vm_functions", scripts.functionsVm);
  fields.addBytes("used_memory_vm_total", scripts.evalVm + scripts.functionsVm);
  fields.add("used_memory_scripts_eval", scripts.evalCache);
  fields.add("used_memory_functions", scripts.functionsCache);
  fields.addBytes("used_memory_scripts", scripts.evalCache + scripts.functionsCache);
  fields.add("number_of_cached_scripts", scripting_.cachedScripts());
  fields.add("number_of_functions", scripting_.functionCount());
  fields.add("number_of_libraries", scripting_.libraryCount());
  fields.addBytes("maxmemory", settings_.maxMemory);
  fields.add("maxmemory_policy", findOption("maxmemory-policy")->get(settings_));
  addComparison(fields, "allocator_frag", {now.allocator.active, now.allocator.allocated});
  addComparison(fields, "allocator_rss", {now.allocator.resident, now.allocator.active});
  addComparison(fields, "rss_overhead", {now.resident, now.allocator.resident});
  addComparison(fields, "mem_fragmentation", {now.resident, now.used});
  fields.add("mem_not_counted_for_evict", std::min(limit_.uncounted(), now.used));
  fields.add("mem_clients_slaves", now.replicas);
  fields.add("mem_clients_normal", now.clients);
  fields.add("mem_allocator", store::heap::allocatorName());
  const store::Reclaimer& reclaimer = store_.environment().reclaimer;
  fields.add("lazyfree_pending_objects", reclaimer.pending());
  fields.add("lazyfreed_objects", reclaimer.freed());
}

}  // namespace dictum::server
