// What a GET and a SET cost from socket to socket, in counts that no noise can change.

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <string>

#include "commands/engine.hpp"
#include "server/network/turn.hpp"
#include "store/memory/slab_allocator.hpp"

namespace dictum::test {
namespace {

/// All that this thread has ever taken from jemalloc, by any path; null without jemalloc.
const std::uint64_t* allocatedBytes() {
  using Control = int (*)(const char*, void*, std::size_t*, void*, std::size_t);
  const auto control = reinterpret_cast<Control>(::dlsym(RTLD_DEFAULT, "mallctl"));
  const std::uint64_t* counter = nullptr;
  std::size_t size = sizeof counter;
  if (control) control("thread.allocatedp", static_cast<void*>(&counter), &size, nullptr, 0);
  return counter;
}

/// All that this thread has ever taken from its slabs.
std::uint64_t slabBytesAllocated() {
  std::uint64_t bytes = 0;
  for (unsigned sizeClass = 1; sizeClass < store::size_classes::count; ++sizeClass)
    bytes += store::SlabAllocator::ofThisThread().usage(sizeClass).allocations *
             store::size_classes::sizeOf(sizeClass);
  return bytes;
}

class HotPath : public testing::Test, commands::Clock, public commands::EffectSink {
 protected:
  static constexpr int depth = 200;

  struct Cost {
    std::uint64_t bytesAllocated;
    std::uint64_t socketCalls;
    std::uint64_t looksAtTheClock;
  };

  void SetUp() override {
    if (!allocated) GTEST_SKIP() << "This build has no jemalloc.";
    std::array<int, 2> ends{};
    server::orThrow(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), "socketpair");
    connections.adopt(server::Descriptor(ends[0]), {});
    clientEnd = server::Descriptor(ends[1]);
    // Buffers and tables reach their sizes, and a command's first calls are all timed.
    for (int round = 0; round < 10; ++round) {
      costOf("SET", "key:");
      costOf("GET", "key:");
    }
  }

  /// Of one pipeline. Keys and values have 16 bytes.
  Cost costOf(const std::string& command, const std::string& prefix) {
    const bool sets = command == "SET";
    std::string requests;
    for (int i = 0; i < depth; ++i)
      requests += store::concat('*', sets ? 3 : 2, "\r\n$3\r\n", command, "\r\n$16\r\n", prefix,
                                100'000'000'000 + i, "\r\n", sets ? "$16\r\nsixteen bytes...\r\n" : "");
    ::send(clientEnd.get(), requests.data(), requests.size(), 0);

    connections.counters() = {};
    clockReads_ = 0;
    const std::uint64_t before = slabBytesAllocated() + *allocated;
    turn.run();
    const Cost cost{slabBytesAllocated() + *allocated - before,
                    connections.counters().reads + connections.counters().writes, clockReads_};

    std::array<char, 65536> replies{};
    EXPECT_EQ(::read(clientEnd.get(), replies.data(), replies.size()), depth * (sets ? 5 : 23));
    return cost;
  }

  std::chrono::microseconds now() const noexcept override {
    ++clockReads_;
    return std::chrono::hours(1);
  }
  void write(const commands::Unit&) override {}

 private:
  mutable std::uint64_t clockReads_ = 0;

 protected:
  const std::uint64_t* allocated = allocatedBytes();
  server::Settings settings;
  server::Logger log{"", server::LogLevel::Nothing};
  commands::Engine engine{*this, 1, SipHash{1, 2}, 3};
  server::Connections connections{settings, engine.dispatcher(), engine.clients(),
                                  std::make_unique<server::PlainTransport>(), log};
  server::Turn turn{connections, engine.table(), engine.dispatcher(), engine.clients(), settings};
  server::Descriptor clientEnd;
};

TEST_F(HotPath, APipelineTakesOneReadOneWriteNoMemoryAndFewLooksAtTheClock) {
  for (const std::string command : {"GET", "SET"}) {
    const Cost cost = costOf(command, "key:");
    EXPECT_EQ(cost.bytesAllocated, 0) << command;
    EXPECT_EQ(cost.socketCalls, 2) << command;
    EXPECT_LE(cost.looksAtTheClock, depth / 8) << command;
  }
}

TEST_F(HotPath, PassingASetOnTakesNoMemory) {
  engine.dispatcher().effects().attach(*this, commands::Audience::All);
  costOf("SET", "key:");
  EXPECT_EQ(costOf("SET", "key:").bytesAllocated, 0);
}

TEST_F(HotPath, ANewKeyTakesOneBlockOf40Bytes) {
  engine.store().database(0).reserve(100'000, 0);
  while (engine.store().database(0).rehashSlice()) {
  }
  EXPECT_EQ(costOf("SET", "new:").bytesAllocated, 40 * depth);
}

}  // namespace
}  // namespace dictum::test
