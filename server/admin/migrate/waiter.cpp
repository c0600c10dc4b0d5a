#include "server/admin/migrate/waiter.hpp"

#include <poll.h>
#include <sys/timerfd.h>

#include <algorithm>
#include <climits>
#include <utility>

namespace dictum::server {

namespace {

/// False also if a signal cuts it short.
bool pollOne(int descriptor, short events, Waiter::Timeout timeout) noexcept {
  pollfd watched{descriptor, events, 0};
  return ::poll(&watched, 1, static_cast<int>(timeout.count())) > 0;
}

}  // namespace

void Waiter::wakeLoopWith(Watch watch) {
  watch_ = std::move(watch);
  timer_ =
      Descriptor(orThrow(::timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK), "timerfd_create"));
  watch_(timer_.get());
}

bool Waiter::isReady(int descriptor, short events) noexcept {
  return pollOne(descriptor, events, Timeout(0));
}

bool Waiter::await(int descriptor, short events, Timeout timeout, store::Pacer& pacer) {
  Clock::time_point now = Clock::now();
  const Clock::time_point deadline = now + std::min(timeout, Timeout(INT_MAX));
  for (; !isReady(descriptor, events); now = Clock::now()) {
    if (now >= deadline) return false;
    const bool mayYield = pacer.inJob() && watch_;
    if (mayYield) wakeLoopBy(deadline, now);
    if (mayYield && pacer.idle()) continue;
    if (pollOne(descriptor, events, std::chrono::ceil<Timeout>(deadline - now))) break;
  }
  return true;
}

/// The timer is left as it is if it goes off early enough, so a series of short waits sets it only once.
void Waiter::wakeLoopBy(Clock::time_point deadline, Clock::time_point now) noexcept {
  if (alarm_ > now && alarm_ <= deadline) return;
  alarm_ = deadline;
  const auto seconds = std::chrono::floor<std::chrono::seconds>(deadline - now);
  const itimerspec once{
      .it_interval = {},
      .it_value = {seconds.count(), std::chrono::nanoseconds(deadline - now - seconds).count()}};
  ::timerfd_settime(timer_.get(), 0, &once, nullptr);
}

}  // namespace dictum::server
