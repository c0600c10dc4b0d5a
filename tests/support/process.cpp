#include "tests/support/process.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <thread>

#include "tests/support/socket.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

/// GTEST_SKIP only returns from the function that it stands in.
[[noreturn]] void skipTest(const std::string& reason) {
  [&] { GTEST_SKIP() << reason; }();
  throw testing::AssertionException({testing::TestPartResult::kSkip, __FILE__, __LINE__, reason.c_str()});
}

}  // namespace

std::string dictumServerPath() {
  const char* other = std::getenv("DICTUM_SOAK_SERVER");
  return other ? std::filesystem::absolute(other).string() : DICTUM_SERVER_PATH;
}

std::string sourcePath(const std::string& relative) { return DICTUM_SOURCE_DIR "/" + relative; }

std::string peerProgram(const std::string& name) {
  std::string path = sourcePath("build/peers/" + name.substr(0, name.find('-')) + "/bin/" + name);
  if (std::filesystem::exists(path)) return path;
  const std::string reason = name + " is missing; scripts/peers installs it";
  if (std::getenv("DICTUM_REQUIRE_PEERS")) throw std::runtime_error(reason);
  skipTest(reason);
}

std::string readFile(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

void writeFile(const std::string& path, const std::string& content) {
  std::ofstream(path, std::ios::binary) << content;
}

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

std::uint16_t freePort() { return Socket::onFreePort().port(); }

TemporaryFolder::TemporaryFolder() : path_(std::filesystem::temp_directory_path() / "dictum-test-XXXXXX") {
  if (!::mkdtemp(path_.data())) throw std::system_error(errno, std::generic_category(), "mkdtemp");
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Process::Process(const Words& command, const std::string& input) {
  writeFile(folder_ / "input", input);
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);

  id_ = ::fork();
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (id_ > 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (::chdir(folder_.path().c_str()) == 0) {
    ::dup2(::open("input", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    ::dup2(::open("output", O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600), STDOUT_FILENO);
    ::dup2(STDOUT_FILENO, STDERR_FILENO);
    ::execvp(arguments.front(), arguments.data());
  }
  ::perror(arguments.front());
  ::_exit(127);
}

Process::~Process() {
  signal(SIGKILL);
  if (!exitCode_) ::waitpid(id_, nullptr, 0);
}

std::string Process::output() const { return readFile(folder_ / "output"); }

bool Process::comesToSay(std::string_view text) const {
  return eventually([&] { return contains(output(), text); });
}

bool Process::running() {
  if (int status = 0; !exitCode_ && ::waitpid(id_, &status, WNOHANG) == id_)
    exitCode_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return !exitCode_;
}

void Process::signal(int number) {
  if (running()) ::kill(id_, number);
}

int Process::wait() {
  if (!eventually([this] { return !running(); })) signal(SIGKILL);
  return exitCode_.value_or(128 + SIGKILL);
}

std::string serverProgram(Server::Kind kind) {
  switch (kind) {
    case Server::Kind::Dictum: return dictumServerPath();
    case Server::Kind::Redis: return peerProgram("redis-server");
    case Server::Kind::Valkey: return peerProgram("valkey-server");
    case Server::Kind::Redis70: break;
  }
  return "redis-server";
}

Server::Server(const Words& arguments, Kind kind) : kind_(kind) {
  // Another test may take the port between the probe and the start.
  for (int attempt = 0; attempt < 3; ++attempt) {
    port_ = freePort();
    Words command = {serverProgram(kind)};
    command.insert(command.end(), arguments.begin(), arguments.end());
    command.insert(command.end(), {"--port", std::to_string(port_), "--bind", "127.0.0.1", "--logfile", ""});
    if (std::ranges::count(arguments, "--save") == 0) command.insert(command.end(), {"--save", ""});
    if (const char* elements = std::getenv("DICTUM_TEST_SLICE_ELEMENTS"); elements && kind == Kind::Dictum)
      command.insert(command.end(), {"--slice-elements", elements});
    process_.emplace(command);
    const auto settled = [this] {
      return !process_->running() ||
             process_->output().find("Ready to accept connections") != std::string::npos;
    };
    if (eventually(settled) && process_->running()) return;
  }
  throw std::runtime_error("the server did not start:\n" + process_->output());
}

Server::~Server() {
  if (kind_ != Kind::Dictum || crashed_) return;
  process_->signal(SIGTERM);
  EXPECT_EQ(process_->wait(), 0) << process_->output();
}

void Server::crash() {
  crashed_ = true;
  process_->signal(SIGKILL);
  process_->wait();
}

}  // namespace dictum::test
