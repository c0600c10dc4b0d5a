// The stream types that hold active times, idempotence and released entries.

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "store/rdb/refusal.hpp"
#include "store/rdb/stream_reader.hpp"
#include "store/rdb/stream_writer.hpp"
#include "store/types/stream/stream.hpp"
#include "tests/store/rdb/samples.hpp"
#include "tests/store/rdb/spelling.hpp"

namespace dictum::test::spelling {
namespace {

using store::rdb::TypeCode;

class RdbStreamForms : public testing::Test {
 protected:
  /// A stream without entries, and a group with the pending entries 1-0, 2-0 and 3-0. A consumer owns 2-0.
  static std::string upToReleased() {
    const auto pending = [](int id, std::int64_t at) { return rawId(id, 0) + time(at) + bytes({id}); };
    return bytes({0, 0, 3, 0, 0, 0, 0, 0, 3, 1}) + string("g") + bytes({3, 0, 3, 3}) + pending(1, 0) +
           pending(2, 50) + pending(3, 0) + bytes({1}) + string("ann") + time(60) + time(50) + bytes({1}) +
           rawId(2, 0);
  }
  static std::string withoutGroups() { return bytes({0, 0, 3, 0, 0, 0, 0, 0, 3, 0}); }
  static std::string released() { return bytes({2}) + rawId(3, 0) + rawId(1, 0); }
  static std::string unusedIdempotence() { return bytes({0x40, 100, 0x40, 100, 0, 0, 0}); }
  static std::string producer(const char* name, const char* first, const char* second) {
    return string(name) + bytes({2}) + string(first) + bytes({2, 0}) + string(second) + bytes({1, 0});
  }

  store::OwnedEntry read(const std::string& body, TypeCode type) {
    store::rdb::Decoder in(body);
    store::rdb::Texts scratch;
    store::OwnedEntry entry = store::rdb::readStream(in, type, store_.environment(), scratch);
    EXPECT_TRUE(in.unread().empty());
    return entry;
  }

  /// Stops after every item, as a snapshot may.
  std::string writeInSlices(store::Entry& entry, TypeCode type) {
    const store::ReadHandle<store::Stream> stream(store_.environment(), entry.key(), &entry);
    store::rdb::Encoder out(false, store::rdb::LongTexts::Copied);
    out.startSlice(1);
    store::rdb::StreamWriter writer(out, *stream, type);
    std::string body;
    for (bool whole = false; !whole; out.startSlice(1)) {
      whole = writer(out);
      body += out.bytes().view();
    }
    return body;
  }

  /// Empty if the body is accepted.
  std::string refusalOf(const std::string& body) {
    try {
      read(body, TypeCode::StreamWithNacks);
      return "";
    } catch (const store::rdb::Refusal& refusal) {
      return refusal.what();
    }
  }

 private:
  SampleStore store_;
};

TEST_F(RdbStreamForms, EverythingIsWrittenAsItWasRead) {
  const std::string idempotence =
      bytes({5, 6, 2}) + producer("p", "b", "a") + producer("q", "a", "b") + bytes({9, 4});
  const std::string body = upToReleased() + released() + idempotence;
  const store::OwnedEntry entry = read(body, TypeCode::StreamWithNacks);
  EXPECT_EQ(entry->object()->features(), (store::Features{.streamIdempotence = true, .streamNacks = true}));
  EXPECT_EQ(writeInSlices(*entry, TypeCode::StreamWithNacks), body);

  const std::string older = withoutGroups() + idempotence;
  EXPECT_EQ(writeInSlices(*read(older, TypeCode::StreamWithIdempotence), TypeCode::StreamWithIdempotence),
            older);
}

TEST_F(RdbStreamForms, AStreamThatUsesNothingNewFitsTheOldTypeAgain) {
  const store::OwnedEntry entry = read(withoutGroups() + unusedIdempotence(), TypeCode::StreamWithNacks);
  EXPECT_EQ(entry->object()->features(), store::Features());
  EXPECT_EQ(writeInSlices(*entry, TypeCode::StreamWithHistory), withoutGroups());
  EXPECT_EQ(writeInSlices(*entry, TypeCode::StreamWithNacks), withoutGroups() + unusedIdempotence());
}

TEST_F(RdbStreamForms, ContradictionsAreRefused) {
  const auto releasing = [](int first, int second) {
    return upToReleased() + bytes({2}) + rawId(first, 0) + rawId(second, 0) + unusedIdempotence();
  };
  const std::string outOfRange = "a stream's IDMP-DURATION or IDMP-MAXSIZE is out of range";
  const std::pair<std::string, std::string> cases[] = {
      {releasing(1, 9), "a group has a released entry that is not pending"},
      {releasing(1, 2), "a group has a released entry that a consumer owns"},
      {releasing(1, 1), "a group has the same released entry twice"},
      {upToReleased() + bytes({0}) + unusedIdempotence(), "a group has a pending entry that no consumer has"},
      {withoutGroups() + bytes({0, 1, 0, 0, 0}), outOfRange},
      {withoutGroups() + bytes({1, 0x7f, 0xff, 0, 0, 0}), outOfRange},
      {withoutGroups() + bytes({1, 9, 2}) + producer("p", "a", "b") + producer("p", "c", "d"),
       "a stream has the same producer twice"},
      {withoutGroups() + bytes({1, 9, 1}) + producer("p", "a", "a"),
       "a stream's producer has the same idempotent ID twice"}};
  for (const auto& [body, cause] : cases) EXPECT_EQ(refusalOf(body), cause);
}

TEST_F(RdbStreamForms, ACutBodyOrAHugeCountIsRefused) {
  const std::string body =
      upToReleased() + released() + bytes({5, 6, 1}) + producer("p", "a", "b") + bytes({2, 0});
  for (std::size_t size = 0; size < body.size(); ++size)
    EXPECT_NE(refusalOf(body.substr(0, size)), "") << size;
  const std::string huge = bytes({0x81, 0x7f, 0, 0, 0, 0, 0, 0, 0});
  EXPECT_NE(refusalOf(upToReleased() + huge), "");
  EXPECT_NE(refusalOf(withoutGroups() + bytes({5, 6}) + huge), "");
  EXPECT_NE(refusalOf(withoutGroups() + bytes({5, 6, 1}) + string("p") + huge), "");
}

}  // namespace
}  // namespace dictum::test::spelling
