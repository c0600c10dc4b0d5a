#include <gtest/gtest.h>

#include <cstddef>
#include <memory>
#include <thread>

#include "commands/core/call.hpp"
#include "commands/core/jobs.hpp"
#include "commands/engine.hpp"
#include "store/memory/heap.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::test {
namespace {

class MemoryOfAJob : public testing::Test {
 public:
  static constexpr std::size_t valueBytes = std::size_t{8} << 20;

  /// Builds a result while another thread frees as much, as the reclaimer does with a replaced value.
  commands::Status build(commands::Call& call) const {
    if (call.isLong(valueBytes)) return call.runAsJob();
    const auto release = [](void* block) { store::heap::release(block, valueBytes); };
    const std::shared_ptr<void> result(store::heap::allocate(valueBytes), release);
    std::thread([&] {
      release(replaced);
      store::heap::publish();
    }).join();
    call.pace(valueBytes);
    return call.reply.ok();
  }

  void* replaced = store::heap::allocate(valueBytes);
};

// What is missing from this count would be evicted for.
TEST_F(MemoryOfAJob, IsNotLoweredByWhatAnotherThreadFrees) {
  using namespace commands;
  static constexpr Command rows[] = {
      {"build", method<&MemoryOfAJob::build>, Arity{1}, ReadOnly, noKeys, "", ""}};
  LocalEngine local;
  local.engine().table().add(Group::Server, rows, static_cast<MemoryOfAJob*>(this));
  local.sliceEvery(1);
  LocalClient client = local.connect();
  client.leaveJobsAlone();
  client.send("BUILD");
  EXPECT_GT(local.engine().dispatcher().jobs().heldBytes(), valueBytes / 2);
  while (local.runSlice()) {
  }
  EXPECT_EQ(client.receive(), ok);
}

}  // namespace
}  // namespace dictum::test
