#include "server/config/replace_file.hpp"

#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstddef>
#include <iterator>

#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

/// As a hardened service is: not root, and killed if it tries to give a file away.
bool becomeConfined() {
  constexpr uid_t nobody = 65534;
  sock_filter rules[] = {{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
                         {BPF_JMP | BPF_JEQ | BPF_K, 0, 1, SYS_fchown},
                         {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_KILL_PROCESS},
                         {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW}};
  const sock_fprog filter{std::size(rules), rules};
  return (::geteuid() != 0 || ::setuid(nobody) == 0) && ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         ::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

}  // namespace

TEST(ReplaceFile, WorksInAServiceThatMayNotChangeOwners) {
  const TemporaryFolder folder;
  ASSERT_EQ(::chmod(folder.path().c_str(), 0777), 0);
  writeFile(folder / "a.conf", "old");
  const auto replaceConfined = [&] {
    // By a relative name, as the folders above may be closed to that user.
    if (::chdir(folder.path().c_str()) != 0 || !becomeConfined()) ::_exit(1);
    server::replaceFile("a.conf", "new");
    ::_exit(0);
  };
  EXPECT_EXIT(replaceConfined(), testing::ExitedWithCode(0), "");
  EXPECT_EQ(readFile(folder / "a.conf"), "new");
}

}  // namespace dictum::test
