#include "tests/differential/soak/pace.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <string>
#include <thread>
#include <utility>

namespace dictum::test {

namespace {

using CpuTime = std::chrono::duration<double>;

int numberInEnvironment(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text ? std::stoi(text) : otherwise;
}

CpuTime cpuTimeOfProcess(pid_t process) {
  clockid_t clock{};
  timespec time{};
  if (::clock_getcpuclockid(process, &clock) == 0) ::clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

CpuTime cpuTimeOfEndedChildren() {
  rusage usage{};
  ::getrusage(RUSAGE_CHILDREN, &usage);
  return std::chrono::seconds(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         std::chrono::microseconds(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

}  // namespace

Pace::Pace()
    : duration_(numberInEnvironment("DICTUM_SOAK_SECONDS", 0)),
      shareOfACore_(numberInEnvironment("DICTUM_SOAK_CPU", 33) / 100.0 / 2) {}

bool Pace::reportIsDue() {
  const int now = minute();
  return std::exchange(reportedMinute_, now) != now;
}

void Pace::rest(const std::vector<pid_t>& servers) const {
  // Idle servers take time too, and must not bring the load to a stop.
  constexpr CpuTime longestRest(1.5);
  if (timeIsUp()) return;
  CpuTime used = cpuTimeOfProcess(0) + cpuTimeOfEndedChildren();
  for (const pid_t server : servers) used += cpuTimeOfProcess(server);
  std::this_thread::sleep_for(std::min(used / shareOfACore_ - elapsed(), longestRest));
}

}  // namespace dictum::test
