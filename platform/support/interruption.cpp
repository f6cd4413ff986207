#include "platform/support/interruption.hpp"

#include <csignal>
#include <cstring>
#include <ctime>
#include <initializer_list>

namespace linxsim {
namespace {

volatile std::sig_atomic_t caught = 0;
volatile std::time_t caught_at = 0;

// timeout(1) and some shells send one signal twice in quick succession, which must not count as insisting.
void note(int number) {
  if (!caught) {
    caught = number;
    caught_at = std::time(nullptr);
  } else if (std::time(nullptr) - caught_at > 1) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

void catch_interruptions() {
  struct sigaction action {};
  action.sa_handler = note;
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction previous {};
    sigaction(number, &action, &previous);
    if (number == SIGHUP && previous.sa_handler == SIG_IGN) std::signal(number, SIG_IGN);  // under nohup
  }
  std::signal(SIGPIPE, SIG_IGN);
}

int interruption() { return caught; }

std::string describe_signal(int number) {
  return "signal " + std::to_string(number) + " (" + strsignal(number) + ")";
}

}  // namespace linxsim
