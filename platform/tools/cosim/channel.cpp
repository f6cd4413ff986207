#include "platform/tools/cosim/channel.hpp"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cerrno>
#include <cstring>
#include <thread>

#include "platform/support/interruption.hpp"

namespace linxsim {
namespace {

constexpr size_t kChunkBytes = 1 << 16;
constexpr auto kConnectPatience = std::chrono::seconds(2);

void check_signals() {
  if (interruption()) refuse("interrupted by {}", describe_signal(interruption()));
}

// After a call that failed: whether it only has to be made again.
bool try_again() {
  const bool passing = errno == EINTR || errno == EAGAIN;
  check_signals();
  return passing;
}

// A signal may come just before a call blocks, so none blocks for long.
Descriptor with_timeouts(Descriptor socket) {
  const timeval timeout{0, 200000};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(socket.get(), SOL_SOCKET, option, &timeout, sizeof timeout);
  return socket;
}

Descriptor open_socket() {
  Descriptor made(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (!made) refuse("cannot make a socket: {}", std::strerror(errno));
  return with_timeouts(std::move(made));
}

sockaddr_un address_of(const std::string& path) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (path.size() >= sizeof address.sun_path)
    refuse("{}: too long for a socket's path: the limit is {} bytes", path, sizeof address.sun_path - 1);
  path.copy(address.sun_path, path.size());
  return address;
}

std::optional<struct stat> status_of(const std::string& path) {
  struct stat status {};
  if (lstat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

}  // namespace

Channel::Channel(Descriptor socket) : socket_(with_timeouts(std::move(socket))), chunk_(kChunkBytes, '\0') {}

Channel Channel::connect_to(const std::string& path) {
  const sockaddr_un address = address_of(path);
  for (const auto deadline = Clock::now() + kConnectPatience;;) {
    Descriptor socket = open_socket();
    if (connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
      return Channel(std::move(socket));
    const int error = errno;
    const bool may_come = try_again() || error == ENOENT || error == ECONNREFUSED;
    if (!may_come || Clock::now() > deadline)
      refuse("{}: cannot connect to a runner: {}", path, std::strerror(error));
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

bool Channel::try_flush() {
  while (!outgoing_.empty()) {
    const ssize_t sent = send(socket_.get(), outgoing_.data(), outgoing_.size(), MSG_NOSIGNAL);
    if (sent >= 0) {
      outgoing_.erase(0, static_cast<size_t>(sent));
    } else if (!try_again()) {
      outgoing_.clear();
      return false;
    }
  }
  return true;
}

void Channel::flush() {
  if (!try_flush()) refuse("failed to send: the peer has closed the connection");
}

void Channel::end_sending() {
  send(socket_.get(), outgoing_.data(), outgoing_.size(), MSG_NOSIGNAL);
  outgoing_.clear();
  shutdown(socket_.get(), SHUT_WR);
}

std::optional<std::string_view> Channel::receive(Clock::time_point deadline) {
  for (;;) {
    if (const auto line = incoming_.next()) return line;
    flush();
    if (incoming_.closed()) return std::nullopt;
    check_signals();
    const ssize_t got = recv(socket_.get(), chunk_.data(), chunk_.size(), 0);
    if (got > 0) {
      incoming_.append({chunk_.data(), static_cast<size_t>(got)});
    } else if (got == 0 || !try_again()) {
      incoming_.close();
    } else if (Clock::now() > deadline) {
      return std::nullopt;
    }
  }
}

Listener::Listener(std::string path) : path_(std::move(path)), socket_(open_socket()) {
  const sockaddr_un address = address_of(path_);
  if (const auto old = status_of(path_)) {
    if (!S_ISSOCK(old->st_mode)) refuse("{}: exists and is not a socket, so it is left alone", path_);
    unlink(path_.c_str());
  }
  if (bind(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(socket_.get(), 1) != 0) {
    refuse("{}: cannot listen on this socket: {}", path_, std::strerror(errno));
  }
  if (const auto made = status_of(path_)) inode_ = made->st_ino;
}

Listener::~Listener() {
  const auto now = status_of(path_);
  if (now && S_ISSOCK(now->st_mode) && now->st_ino == inode_) unlink(path_.c_str());
}

Channel Listener::accept() {
  for (;;) {
    Descriptor client(accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC));
    if (client) return Channel(std::move(client));
    if (!try_again()) refuse("{}: cannot accept a connection: {}", path_, std::strerror(errno));
  }
}

}  // namespace linxsim
