#include "platform/tools/gdb/connection.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>

#include "platform/support/error.hpp"
#include "platform/support/interruption.hpp"

namespace linxsim::gdb {
namespace {

constexpr int kFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;
constexpr int kStepMilliseconds = 200;

// In steps, so that a signal that comes just before the wait is not missed.
bool is_ready(const Descriptor& socket, short events, bool wait) {
  pollfd request{socket.get(), events, 0};
  while (wait && !interruption()) {
    if (::poll(&request, 1, kStepMilliseconds) > 0) return true;
  }
  return ::poll(&request, 1, 0) > 0;
}

void switch_on(const Descriptor& socket, int level, int option) {
  const int on = 1;
  setsockopt(socket.get(), level, option, &on, sizeof on);
}

bool may_try_again() { return errno == EINTR || errno == EAGAIN; }

}  // namespace

Connection::Connection(uint16_t port) : listener_(socket(AF_INET, SOCK_STREAM | kFlags, 0)) {
  sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  if (listener_) switch_on(listener_, SOL_SOCKET, SO_REUSEADDR);
  if (!listener_ || bind(listener_.get(), generic, size) != 0 || listen(listener_.get(), 1) != 0 ||
      getsockname(listener_.get(), generic, &size) != 0) {
    refuse("--gdb: cannot listen on 127.0.0.1:{}: {}", port, std::strerror(errno));
  }
  port_ = ntohs(address.sin_port);
}

bool Connection::accept(bool wait) {
  while (!client_ && is_ready(listener_, POLLIN, wait)) {
    client_ = Descriptor(accept4(listener_.get(), nullptr, nullptr, kFlags));
    if (!client_ && !may_try_again() && errno != ECONNABORTED) refuse("--gdb: {}", std::strerror(errno));
  }
  if (client_) switch_on(client_, IPPROTO_TCP, TCP_NODELAY);
  return static_cast<bool>(client_);
}

std::optional<std::string> Connection::receive(bool wait) {
  if (!is_ready(client_, POLLIN, wait)) return "";
  char bytes[4096];
  const ssize_t count = recv(client_.get(), bytes, sizeof bytes, 0);
  if (count > 0) return std::string(bytes, static_cast<size_t>(count));
  return count < 0 && may_try_again() ? std::optional<std::string>("") : std::nullopt;
}

void Connection::send(std::string_view bytes) {
  while (!bytes.empty() && is_ready(client_, POLLOUT, true)) {
    const ssize_t count = ::send(client_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0 && !may_try_again()) return;  // receive() finds out
    if (count > 0) bytes.remove_prefix(static_cast<size_t>(count));
  }
}

// Closing with bytes unread would reset the connection, and the last reply could be lost.
void Connection::hang_up() {
  shutdown(client_.get(), SHUT_WR);
  receive(false);
  client_ = {};
}

}  // namespace linxsim::gdb
