#include "server/loop/event_loop.hpp"

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <sys/eventfd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <utility>

#include "server/loop/listeners.hpp"
#include "server/network/handshakes.hpp"
#include "server/network/turn.hpp"

namespace dictum::server {

using namespace std::chrono_literals;

/// All of the loop, kept out of the header so that Asio's are not included with it.
///
/// Asio's handlers only note what is due, and `run` does it. So no command runs inside a handler, and a busy
/// script may poll Asio from `serveOthers`.
class EventLoop::Parts {
 public:
  Parts(const Settings& settings, commands::CommandTable& table, commands::Dispatcher& dispatcher,
        commands::Clients& clients, Connections& connections, Cron& cron, Logger& logger)
      : settings_(settings),
        dispatcher_(dispatcher),
        environment_(dispatcher.store().environment()),
        cron_(cron),
        handshakes_(settings, connections, logger),
        listeners_(context_, settings, connections, handshakes_, logger),
        sockets_(context_, orThrow(::dup(connections.readiness()), "dup")),
        turn_(connections, table, dispatcher, clients, settings),
        turnWhileBusy_(connections, table, dispatcher, clients, settings) {
    connections.interruptAt(wakeEvent_.get());
    cron_.onWake([this] { ::eventfd_write(wakeEvent_.get(), 1); });
    cron_.everySecond([this] { handshakes_.everySecond(); });
    awaitSignal();
  }

  void run() {
    while (!stopping_) {
      const bool clientsBusy = serveClients();
      if (signal_ != 0 && !stopping_) turn_.runOverdue();
      passOnSignal();
      if (stopping_) return;
      if (std::exchange(cronDue_, false)) {
        cron_.tick();
        scheduleCron();
      }
      handshakes_.advance();
      cron_.doChores();
      watchDeadlines();
      if (clientsBusy || turn_.pending() || cron_.behind() || handshakes_.behind() || stopping_)
        context_.poll();
      else
        sleep();
    }
  }

  Listeners& listeners() noexcept { return listeners_; }
  void stop() noexcept { stopping_ = true; }
  void onSignal(std::function<void(int)> handler) { signalHandler_ = std::move(handler); }

  bool serveOthers() {
    turn_.yieldTo(turnWhileBusy_);
    context_.poll();
    handshakes_.advance();
    turnWhileBusy_.run();
    passOnSignal();
    return !stopping_;
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// Runs turns for about a millisecond. Returns false if it stopped earlier: the clients had nothing more,
  /// or a new one is connecting, or cron has been woken.
  bool serveClients() {
    const auto end = Clock::now() + 1ms;
    // After a turn the next request tends to be near, and waiting for it here takes half the system calls
    // that waiting in Asio does.
    for (auto timeout = 0ms; turn_.run(timeout);) {
      const auto now = Clock::now();
      if (now >= end || stopping_) return true;
      timeout = timeoutAt(now);
    }
    return false;
  }

  /// How long a turn may wait for a client: as long as it can without making a timer a millisecond late. For
  /// a wait that ends before its next tick the kernel sets a hardware timer, which under a hypervisor costs a
  /// tenth of a round trip.
  std::chrono::milliseconds timeoutAt(Clock::time_point now) const {
    // A job that has just begun has not told cron yet.
    if (cron_.behind() || handshakes_.behind() || environment_.pins != nullptr) return 0ms;
    auto timeout = std::chrono::ceil<std::chrono::milliseconds>(cronTimer_.expiry() - now);
    if (const store::Deadline next = dispatcher_.nextDeadline())
      timeout = std::min(timeout, std::chrono::milliseconds(*next - environment_.now));
    return std::clamp(timeout, 1ms, 10ms);
  }

  void sleep() {
    if (!std::exchange(awaitingSockets_, true))
      sockets_.async_wait(asio::posix::descriptor_base::wait_read,
                          [this](std::error_code) { awaitingSockets_ = false; });
    context_.run_one();
  }

  void awaitSignal() {
    signals_.async_wait([this](std::error_code error, int number) {
      if (!error) signal_ = number;
    });
  }

  void passOnSignal() {
    if (signal_ == 0 || stopping_) return;
    signalHandler_(std::exchange(signal_, 0));
    awaitSignal();
  }

  void scheduleCron() {
    cronTimer_.expires_after(std::chrono::microseconds(1s) / settings_.hz);
    cronTimer_.async_wait([this](std::error_code) { cronDue_ = true; });
  }

  /// Ends the waits and the pause that are over, and sees to it that the loop wakes for the next.
  void watchDeadlines() {
    if (!dispatcher_.nextDeadline()) return;
    dispatcher_.fireDeadlines();
    const store::Deadline next = dispatcher_.nextDeadline();
    // Cron wakes the loop at least once a second.
    if (!next || *next - environment_.now > 1000 || next == alarm_) return;
    alarm_ = next;
    deadlineTimer_.expires_after(std::chrono::milliseconds(*next - environment_.now + 1));
    deadlineTimer_.async_wait([this](std::error_code error) {
      if (!error) alarm_.reset();
    });
  }

  const Settings& settings_;
  commands::Dispatcher& dispatcher_;
  const store::Environment& environment_;
  Cron& cron_;

  asio::io_context context_{1};
  asio::signal_set signals_{context_, SIGTERM, SIGINT};
  asio::steady_timer cronTimer_{context_};
  asio::steady_timer deadlineTimer_{context_};
  /// Each write to it is an event of its own, so it is never read.
  Descriptor wakeEvent_{orThrow(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "eventfd")};
  Handshakes handshakes_;
  Listeners listeners_;
  asio::posix::stream_descriptor sockets_;
  Turn turn_;
  /// Serves the other clients while a script is past `busy-reply-threshold`.
  Turn turnWhileBusy_;

  std::function<void(int)> signalHandler_ = [this](int) { stop(); };
  int signal_ = 0;
  /// What `deadlineTimer_` is set for.
  store::Deadline alarm_;
  bool awaitingSockets_ = false;
  bool cronDue_ = true;
  bool stopping_ = false;
};

EventLoop::EventLoop(const Settings& settings, commands::CommandTable& table,
                     commands::Dispatcher& dispatcher, commands::Clients& clients, Connections& connections,
                     Cron& cron, Logger& logger)
    : parts_(std::make_unique<Parts>(settings, table, dispatcher, clients, connections, cron, logger)) {}

EventLoop::~EventLoop() = default;

const std::vector<std::string>& EventLoop::boundAddresses() const noexcept {
  return parts_->listeners().boundAddresses();
}

void EventLoop::setTlsPort(std::int64_t port) { parts_->listeners().setTlsPort(port); }

void EventLoop::addBusPort(std::int64_t port, const std::function<void(Descriptor)>& take,
                           std::function<std::size_t()> linksNeeded) {
  parts_->listeners().addBusPort(port, take, std::move(linksNeeded));
}

void EventLoop::run() { parts_->run(); }

void EventLoop::stop() noexcept { parts_->stop(); }

void EventLoop::onSignal(std::function<void(int)> handler) { parts_->onSignal(std::move(handler)); }

bool EventLoop::serveOthers() { return parts_->serveOthers(); }

}  // namespace dictum::server
