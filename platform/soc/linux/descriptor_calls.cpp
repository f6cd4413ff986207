#include <fcntl.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "platform/soc/linux/files.hpp"

namespace linxsim {
namespace {

constexpr uint64_t kChunk = 1 << 16;
constexpr uint64_t kMaxTransfer = 0x7FFFF000;

std::vector<abi::Span> one_span(const Call& call) {
  return {{call.args[1], std::min(call.args[2], kMaxTransfer)}};
}

std::vector<abi::Span> span_list(const Call& call) {
  constexpr uint64_t kMaxSpans = 1024;
  require(call.args[2] <= kMaxSpans, EINVAL);
  std::vector<abi::Span> spans(call.args[2]);
  call.read(call.args[1], spans.data(), spans.size() * sizeof(abi::Span));
  for (const abi::Span& span : spans) require(span.size <= kMaxTransfer, EINVAL);
  return spans;
}

void check_offset(const OpenFile& file, std::optional<uint64_t> offset) {
  require(!offset || !file.is_console(), ESPIPE);
  require(static_cast<int64_t>(offset.value_or(0)) >= 0, EINVAL);
}

// Calls move(address, size, bytes so far) on bounded pieces until one falls short. As on Linux, an error
// after some progress only shortens the count.
template <typename Move>
uint64_t transfer(const std::vector<abi::Span>& spans, Move move) {
  uint64_t total = 0;
  try {
    for (const abi::Span& span : spans) {
      for (uint64_t done = 0; done < span.size; done += kChunk) {
        const uint64_t wanted = std::min(kChunk, span.size - done);
        const auto [moved, more] = move(span.address + done, wanted, total);
        total += moved;
        if (moved < wanted || !more) return total;
      }
    }
  } catch (const CallError&) {
    if (total == 0) throw;
  }
  return total;
}

}  // namespace

const std::shared_ptr<OpenFile>& Files::file(int descriptor) const {
  const auto found = state_.descriptors.find(descriptor);
  require(found != state_.descriptors.end(), EBADF);
  return found->second.file;
}

int Files::install(std::shared_ptr<OpenFile> file, int lowest, bool close_on_exec) {
  require(lowest >= 0 && lowest < kMaxDescriptors, EINVAL);
  while (state_.descriptors.count(lowest)) ++lowest;
  require(lowest < kMaxDescriptors, EMFILE);
  state_.descriptors[lowest] = {std::move(file), close_on_exec};
  return lowest;
}

int64_t Files::read_spans(const Call& call, const std::vector<abi::Span>& spans,
                          std::optional<uint64_t> offset) {
  OpenFile& source = *file(call.integer(0));
  require(source.readable(), EBADF);
  check_offset(source, offset);
  const uint64_t start = offset.value_or(source.position);
  const uint64_t total = transfer(spans, [&](uint64_t address, uint64_t size, uint64_t done) {
    const std::string bytes = source.read(call.machine, state_.entropy, start + done, size);
    call.write(address, bytes.data(), bytes.size());
    const bool line_ended = source.is_console() && !bytes.empty() && bytes.back() == '\n';
    return std::pair{bytes.size(), !line_ended};
  });
  if (!offset) source.position += total;
  return static_cast<int64_t>(total);
}

int64_t Files::write_spans(const Call& call, const std::vector<abi::Span>& spans,
                           std::optional<uint64_t> offset) {
  OpenFile& sink = *file(call.integer(0));
  require(sink.writable(), EBADF);
  check_offset(sink, offset);
  const uint64_t start = sink.flags & abi::kAppend ? sink.status().size : offset.value_or(sink.position);
  const uint64_t total = transfer(spans, [&](uint64_t address, uint64_t size, uint64_t done) {
    std::string bytes(size, '\0');
    call.read(address, bytes.data(), size);
    return std::pair{sink.write(call.machine, start + done, bytes), true};
  });
  if (!offset) sink.position = start + total;
  return static_cast<int64_t>(total);
}

int64_t Files::read(const Call& call) { return read_spans(call, one_span(call), std::nullopt); }
int64_t Files::write(const Call& call) { return write_spans(call, one_span(call), std::nullopt); }
int64_t Files::readv(const Call& call) { return read_spans(call, span_list(call), std::nullopt); }
int64_t Files::writev(const Call& call) { return write_spans(call, span_list(call), std::nullopt); }
int64_t Files::pread(const Call& call) { return read_spans(call, one_span(call), call.args[3]); }
int64_t Files::pwrite(const Call& call) { return write_spans(call, one_span(call), call.args[3]); }
int64_t Files::preadv(const Call& call) { return read_spans(call, span_list(call), call.args[3]); }
int64_t Files::pwritev(const Call& call) { return write_spans(call, span_list(call), call.args[3]); }

int64_t Files::lseek(const Call& call) {
  OpenFile& target = *file(call.integer(0));
  require(!target.is_console(), ESPIPE);
  const int whence = call.integer(2);
  require(whence == SEEK_SET || whence == SEEK_CUR || whence == SEEK_END, EINVAL);
  const uint64_t origin = whence == SEEK_SET   ? 0
                          : whence == SEEK_CUR ? target.position
                                               : target.status().size;
  const auto position = static_cast<int64_t>(origin + call.args[1]);
  require(position >= 0, EINVAL);
  target.position = static_cast<uint64_t>(position);
  return position;
}

int64_t Files::close(const Call& call) { return state_.descriptors.erase(call.integer(0)) ? 0 : -EBADF; }

int64_t Files::dup(const Call& call) { return install(file(call.integer(0)), 0, false); }

int64_t Files::dup3(const Call& call) {
  const int target = call.integer(1);
  require(target != call.integer(0), EINVAL);
  require(target >= 0 && target < kMaxDescriptors, EBADF);
  const std::shared_ptr<OpenFile> source = file(call.integer(0));
  state_.descriptors.erase(target);
  return install(source, target, call.args[2] & abi::kCloseOnExec);
}

int64_t Files::fcntl(const Call& call) {
  constexpr unsigned kChangeable = abi::kAppend | abi::kNonBlocking;
  const std::shared_ptr<OpenFile> target = file(call.integer(0));
  Slot& slot = state_.descriptors[call.integer(0)];
  switch (call.integer(1)) {
    case F_DUPFD: return install(target, call.integer(2), false);
    case F_DUPFD_CLOEXEC: return install(target, call.integer(2), true);
    case F_GETFD: return slot.close_on_exec;
    case F_SETFD: slot.close_on_exec = call.args[2] & FD_CLOEXEC; return 0;
    case F_GETFL: return target->flags & (kChangeable | abi::kAccessMode);
    case F_SETFL: target->flags = (target->flags & ~kChangeable) | (call.args[2] & kChangeable); return 0;
    // No other process can hold a lock.
    case F_GETLK: call.store<int16_t>(call.args[2], F_UNLCK); return 0;
    case F_SETLK:
    case F_SETLKW: return 0;
    default: return -EINVAL;
  }
}

// The console is a terminal wherever the host's streams lead, so that a guest buffers the same in every run.
int64_t Files::ioctl(const Call& call) {
  enum { kGetAttributes = 0x5401, kSetAttributes, kSetAfterOutput, kSetAfterFlush, kGetWindowSize = 0x5413 };
  struct WindowSize {
    uint16_t rows = 24, columns = 80, width = 0, height = 0;
  };
  struct Attributes {
    uint32_t input = 0, output = 0, control = 0277, local = 02;  // eight bits, a line at a time
    uint8_t discipline = 0, characters[19] = {};
  };
  require(file(call.integer(0))->is_console(), ENOTTY);
  switch (call.integer(1)) {
    case kGetWindowSize: call.store(call.args[2], WindowSize{}); return 0;
    case kGetAttributes: call.store(call.args[2], Attributes{}); return 0;
    case kSetAttributes:
    case kSetAfterOutput:
    case kSetAfterFlush: return 0;
    default: return -ENOTTY;
  }
}

int64_t Files::fstat(const Call& call) {
  call.store(call.args[1], file(call.integer(0))->status());
  return 0;
}

int64_t Files::fsync(const Call& call) {
  return file(call.integer(0))->kind == OpenFile::Kind::kHost ? 0 : -EINVAL;
}

int64_t Files::ftruncate(const Call& call) {
  const OpenFile& target = *file(call.integer(0));
  require(target.kind == OpenFile::Kind::kHost, EINVAL);
  return checked(::ftruncate(target.host.get(), static_cast<off_t>(call.args[1])));
}

int64_t Files::getdents(const Call& call) {
  struct [[gnu::packed]] Header {
    uint64_t inode, next;
    uint16_t length;
    uint8_t type;
  };
  OpenFile& directory = *file(call.integer(0));
  require(directory.is_directory, ENOTDIR);
  if (directory.position == 0 || directory.entries.empty()) directory.list_entries();
  std::string records;
  uint64_t next = directory.position;
  for (; next < directory.entries.size(); ++next) {
    const OpenFile::Entry& entry = directory.entries[next];
    const auto length = static_cast<uint16_t>((sizeof(Header) + entry.name.size() + 8) & ~7U);
    if (records.size() + length > static_cast<uint32_t>(call.args[2])) break;
    const Header header{entry.inode, next + 1, length, entry.type};
    records.append(reinterpret_cast<const char*>(&header), sizeof header).append(entry.name);
    records.append(length - sizeof header - entry.name.size(), '\0');
  }
  require(!records.empty() || next >= directory.entries.size(), EINVAL);
  call.write(call.args[1], records.data(), records.size());
  directory.position = next;
  return static_cast<int64_t>(records.size());
}

// Every file is always ready; a read of the console then waits in no simulated time.
int64_t Files::ppoll(const Call& call) {
  require(call.args[1] <= kMaxDescriptors, EINVAL);
  std::vector<pollfd> requests(call.args[1]);
  call.read(call.args[0], requests.data(), requests.size() * sizeof(pollfd));
  int64_t ready = 0;
  for (pollfd& request : requests) {
    const int answer = state_.descriptors.count(request.fd) ? request.events & (POLLIN | POLLOUT) : POLLNVAL;
    request.revents = static_cast<short>(request.fd < 0 ? 0 : answer);
    ready += request.revents != 0;
  }
  call.write(call.args[0], requests.data(), requests.size() * sizeof(pollfd));
  if (ready == 0 && call.args[2] == 0) call.machine.hang("it polls for an event that cannot come");
  if (ready == 0 && call.args[2] != 0) call.machine.sleep(call.duration(2));
  return ready;
}

int64_t Files::getrandom(const Call& call) {
  const std::string bytes = state_.entropy.take(std::min(call.args[1], kChunk));
  call.write(call.args[0], bytes.data(), bytes.size());
  return static_cast<int64_t>(bytes.size());
}

}  // namespace linxsim
