#include "platform/tools/sweep/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>

#include "platform/support/descriptor.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {

pid_t start_process(const char* executable, const std::vector<std::string>& argv, int output) {
  constexpr int kCannotStart = 127;
  std::vector<const char*> pointers = c_strings(argv);
  pointers.push_back(nullptr);
  std::signal(SIGCHLD, SIG_DFL);  // ignored, as a parent may leave it, it would lose the exit status
  const pid_t parent = getpid(), child = fork();
  if (child < 0) refuse("cannot start {}: {}", argv.front(), std::strerror(errno));
  if (child > 0) return child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(kCannotStart);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execvp(executable, const_cast<char* const*>(pointers.data()));
  dprintf(STDERR_FILENO, "cannot start %s: %s\n", pointers.front(), std::strerror(errno));
  _exit(kCannotStart);
}

Finished run_process(const std::vector<std::string>& argv) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) refuse("cannot start {}: {}", argv.front(), std::strerror(errno));
  const Descriptor reader(ends[0]);
  const pid_t child = start_process(argv.front().c_str(), argv, Descriptor(ends[1]).get());
  std::string output;
  char chunk[4096];
  for (ssize_t size; (size = read(reader.get(), chunk, sizeof chunk)) != 0 && (size > 0 || errno == EINTR);) {
    if (size > 0) output.append(chunk, size);
  }
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return {status == 0, output};
}

}  // namespace linxsim
