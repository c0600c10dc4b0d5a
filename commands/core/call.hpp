#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/arguments.hpp"
#include "commands/core/client.hpp"
#include "commands/core/command.hpp"
#include "commands/core/effects.hpp"
#include "commands/core/footprint.hpp"
#include "commands/core/status.hpp"
#include "commands/core/wait.hpp"
#include "protocol/reply.hpp"
#include "store/keyspace/store.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

class BlockedClients;
class Job;

/// Whether those who only read a key go on while a job is still changing it.
enum class Readers : std::uint8_t {
  GoOn,
  /// Only those of a stream that may look at its consumer groups wait.
  OfGroupsWait,
};

/// What a reply is as a whole. The first byte of its RESP form tells that.
enum class ReplyType : std::uint8_t { Integer, Bulk, Array, Set, Map };

/// What the dispatcher lends to every call.
struct CallContext {
  store::Store& store;
  Effects& effects;
  BlockedClients& blocked;
  /// The text of the latest error that was put together at run time.
  std::string error;
  /// How many calls are under way: more than one inside EXEC or a script.
  int depth = 0;
  /// The job whose slice is running, if any.
  Job* job = nullptr;
  /// A command over more elements than this becomes a job, unless jobs are suspended.
  std::size_t mostInline = SIZE_MAX;
  bool jobsSuspended = false;
  /// From a handler that asks for a job.
  std::vector<KeyShape> patterns;
};

/// One run of a command: all that its handler may touch.
class Call {
 public:
  Call(CallContext& context, Client& caller, const Request& request) noexcept
      : Call(context, caller, request, caller.output) {}
  Call(CallContext& context, Client& caller, const Request& request, protocol::Buffer& output) noexcept
      : args(request.words, request.command->nameWords),
        reply(output, caller.version),
        db(*caller.database),
        client(caller),
        command(*request.command),
        context_(context) {}

  Arguments args;
  protocol::Reply reply;
  store::Database& db;
  Client& client;
  const Registered& command;

  store::Store& store() const noexcept { return context_.store; }
  store::Environment& environment() const noexcept { return db.environment(); }
  /// Whether the server is a node of a cluster.
  bool inCluster() const noexcept { return store().database(0).slotIndex() != nullptr; }
  /// It stands still for a whole command, transaction or script.
  store::Millis now() const noexcept { return environment().now; }

  /// An error put together from integers and texts, each of which counts up to its first NUL. It is valid
  /// until the next one is made.
  Error error(const auto&... parts) const {
    context_.error = store::concat(errorPart(parts)...);
    return {context_.error};
  }
  Error wrongArity() const { return error(wrongArityError(command)); }
  /// For arguments that a subcommand does not take, where its arity cannot say so.
  Error misusedSubcommand() const {
    const Words words = args.request().words();
    return error("ERR unknown subcommand or wrong number of arguments for '", words[1], "'. Try ",
                 store::upperCase(words[0]), " HELP.");
  }
  Error invalidExpireTime() const { return error("ERR invalid expire time in '", command.name, "' command"); }

  // A `Write` command that changed anything leaves as an effect just as it came. If running it again might
  // give other data, the handler instead emits what would give the same, after it has made the change.

  /// Whether effects go anywhere. A handler asks only to save the work of a long one.
  bool replicating() const noexcept { return context_.effects.active(); }
  /// Emits one effect of texts, names and integers.
  void replicateAs(const auto&... words) {
    if (replicating()) [[unlikely]]
      replicate(std::array{effectWord(words).view()...});
  }
  void replicate(Words words) {
    if (command.renamed && words[0].data() == args.request().words()[0].data()) [[unlikely]]
      emitUnderOwnName(words);
    else
      context_.effects.emit(db.index(), words);
    replicated_ = true;
  }
  bool replicated() const noexcept { return replicated_; }

  /// Replies with the string that a key holds. A large one is sent from where it lies, where that can be
  /// done. It is for a command that only reads, and that takes back nothing of its reply.
  protocol::Replied replyWithString(const store::Entry& entry) {
    const std::string_view text = entry.bytes();
    if (text.size() >= store::SharedBytes::smallest) [[unlikely]]
      return replyWithLargeString(entry);
    return reply.bulk(text);
  }

  /// The same for a part of that string, which is at least `SharedBytes::smallest`. Returns false, and has
  /// not replied, if it must be copied.
  [[gnu::noinline]] bool sendInPlace(const store::Entry& entry, std::string_view part);

  /// Replies with a text that may be many MB long. A job copies it piece by piece.
  protocol::Replied replyWithLongText(std::string_view text) {
    return context_.job ? reply.bulkInParts(text) : reply.bulk(text);
  }

  // A handler whose work is long asks to be run again as a *job*, before it has changed anything. It then
  // runs in slices, with other clients served in between, while the keys of its row stay as they are. It
  // yields as its reply grows, and at `pace`. Until `commit`, any yield may throw `store::Interrupted`.

  /// Whether so much work should be a job, and may be one: not inside a transaction, a script, a replay or a
  /// job. An element stands for some tens or hundreds of nanoseconds.
  bool isLong(std::size_t elements) const { return elements > context_.mostInline && mayStartJob(); }
  bool isLong(std::size_t elements, std::size_t bytes) const {
    return isLong(elements + bytes / store::Pacer::bytesPerElement);
  }
  /// For work on all of a value, or on that many of a collection's elements.
  bool isLong(const store::Value& value, std::size_t part = SIZE_MAX) const {
    const store::Entry* const entry = value.entry();
    return entry != nullptr && (!entry->embedsValue() || context_.mostInline < mostEmbeddedElements) &&
           isLong(workOn(*entry, part));
  }
  Status runAsJob();
  /// The job also pins the keys that match `read`.
  Status runAsJob(std::vector<KeyShape> read);
  static bool asksForJob(Status status) noexcept { return status.error() == wantsJob.text; }

  store::Pacer& pacer() const noexcept { return environment().pacer; }
  void pace(std::size_t elements = 1) const { pacer().step(elements); }
  /// For a read that works before it replies, or writes its header last: no error can follow, and the reply
  /// is of this type. A job may then send its first byte early, to learn whether its client is still there.
  void promise(ReplyType type) const {
    if (context_.job) [[unlikely]]
      promiseForJob(type);
  }
  /// As `replicate`, for an effect that takes long to write. It comes before `commit`, and leaves there.
  void prepareEffect(Words words);
  /// Comes before the first change to a key. A job waits here for a snapshot or a pause, and is let in by the
  /// gate once more. It does not yield from then on.
  void commit() const {
    if (context_.job) [[unlikely]]
      commitJob();
  }
  /// For the rest of a change that has been recorded and emitted. A job replies first, and then does `work`
  /// in slices with its keys still pinned, so that must own what it needs and touch only the inside of
  /// objects. With `Readers::GoOn` they must look finished already.
  void afterwards(Readers readers, std::invocable<store::Pacer&> auto work) const {
    if (context_.job) [[unlikely]]
      settleAfterwards(readers, std::move(work));
    else
      work(pacer());
  }
  /// For a job that cannot be run twice: if it is interrupted from now on, this is its reply.
  void failIfInterrupted(Error error) const;

  /// False inside a transaction, script or replay.
  bool mayBlock() const noexcept { return context_.depth == 1 && !environment().replaying; }
  /// Makes the client wait and then run the request again. A timeout, or a call that may not block, replies
  /// with a null array.
  Status block(const Wait& wait);

 private:
  /// No error that a script or a client can cause has a line break first.
  static constexpr Error wantsJob{"\njob"};
  /// A value that lies in its entry has fewer elements than this, so it is a job only in tests.
  static constexpr std::size_t mostEmbeddedElements = 1024;

  [[gnu::noinline]] bool mayStartJob() const noexcept;
  static std::size_t workOn(const store::Entry& entry, std::size_t part) noexcept;
  void promiseForJob(ReplyType type) const;
  void commitJob() const;
  void settleAfterwards(Readers readers, std::function<void(store::Pacer&)> work) const;
  [[gnu::noinline]] protocol::Replied replyWithLargeString(const store::Entry& entry);
  /// Whoever reads the effect need not know the same aliases.
  void emitUnderOwnName(Words words);

  static std::string_view errorPart(std::string_view text) noexcept {
    return text.substr(0, text.find('\0'));
  }
  static auto errorPart(std::integral auto number) noexcept { return number; }

  struct Text {
    std::string_view text;
    std::string_view view() const noexcept { return text; }
  };
  static Text effectWord(Name name) noexcept { return {name.bytes}; }
  static store::IntegerText effectWord(std::integral auto number) noexcept {
    return store::IntegerText(static_cast<std::int64_t>(number));
  }

  CallContext& context_;
  bool replicated_ = false;
};

namespace detail {
template <class Owner>
Owner* ownerOf(Status (Owner::*)(Call&));
template <class Owner>
Owner* ownerOf(Status (Owner::*)(Call&) const);
}  // namespace detail

/// The handler that calls a member function, on the object that was passed to `CommandTable::add` with its
/// row.
template <auto Member>
Status method(Call& call) {
  return (static_cast<decltype(detail::ownerOf(Member))>(call.command.owner)->*Member)(call);
}

}  // namespace dictum::commands
