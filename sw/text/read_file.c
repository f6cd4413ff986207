#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sw/text/text_file.h"

enum { FIRST_CHUNK = 4096, WRITER_WAIT_MS = 2000, SNIFFED_BYTES = 512 };

void lx_contents_free(lx_contents* contents) {
  free(contents->data);
  *contents = (lx_contents){0};
}

static bool too_large(const char* path, size_t limit, lx_error* error) {
  const bool whole_mib = limit % (1U << 20) == 0;
  return lx_fail(error, "%s: larger than the limit of %zu %s", path, whole_mib ? limit >> 20 : limit,
                 whole_mib ? "MiB" : "bytes");
}

static bool read_all(int fd, const char* path, size_t expected, size_t limit, lx_contents* contents,
                     lx_error* error) {
  size_t capacity = 0;
  for (;;) {
    if (contents->size == capacity) {
      capacity = capacity ? 2 * capacity : expected + FIRST_CHUNK;
      if (capacity > limit) capacity = limit + 1;
      char* grown = realloc(contents->data, capacity + 1);
      if (!grown) return lx_fail(error, "%s: out of memory", path);
      contents->data = grown;
    }
    const ssize_t got = read(fd, contents->data + contents->size, capacity - contents->size);
    if (got == 0) break;
    if (got > 0) {
      contents->size += (size_t)got;
      if (contents->size > limit) return too_large(path, limit, error);
    } else if (errno != EAGAIN || poll(&(struct pollfd){fd, POLLIN, 0}, 1, -1) < 0) {
      return lx_fail(error, "%s: cannot read: %s", path, strerror(errno));
    }
  }
  contents->data[contents->size] = '\0';
  return true;
}

static bool read_opened(int fd, const char* path, size_t limit, lx_contents* contents, lx_error* error) {
  struct stat status;
  if (fstat(fd, &status) != 0) return lx_fail(error, "%s: cannot read: %s", path, strerror(errno));
  if (S_ISDIR(status.st_mode)) return lx_fail(error, "%s: is a directory, not a file", path);
  const size_t expected = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
  if (expected > limit) return too_large(path, limit, error);
  // A pipe reads as empty until its writer has opened it.
  const bool silent =
      S_ISFIFO(status.st_mode) && poll(&(struct pollfd){fd, POLLIN, 0}, 1, WRITER_WAIT_MS) == 0;
  if (!read_all(fd, path, expected, limit, contents, error)) return false;
  if (silent && contents->size == 0) return lx_fail(error, "%s: is a pipe that nothing writes to", path);
  return true;
}

bool lx_read_file(const char* path, size_t limit, lx_contents* contents, lx_error* error) {
  *contents = (lx_contents){0};
  const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  if (fd < 0) return lx_fail(error, "%s: cannot open: %s", path, strerror(errno));
  const bool ok = read_opened(fd, path, limit, contents, error);
  close(fd);
  if (!ok) lx_contents_free(contents);
  return ok;
}

typedef enum { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;

// Without a BOM, UTF-16 shows by the zero half of each ASCII character.
static encoding detect_encoding(const lx_contents* contents) {
  const uint8_t* bytes = (const uint8_t*)contents->data;
  if (contents->size < 2) return UTF8;
  if (bytes[0] == 0xFF && bytes[1] == 0xFE) return UTF16_LITTLE;
  if (bytes[0] == 0xFE && bytes[1] == 0xFF) return UTF16_BIG;
  const size_t sniffed = contents->size < SNIFFED_BYTES ? contents->size : SNIFFED_BYTES;
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < sniffed; i++) zeros[i & 1] += bytes[i] == 0;
  if (zeros[1] > sniffed / 16 + 4 * zeros[0]) return UTF16_LITTLE;
  if (zeros[0] > sniffed / 16 + 4 * zeros[1]) return UTF16_BIG;
  return UTF8;
}

static char* put_utf8(char* out, uint32_t code) {
  static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
  int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *out++ = (char)(lead[tail] | code >> (6 * tail));
  while (tail-- > 0) *out++ = (char)(0x80 | (code >> (6 * tail) & 0x3F));
  return out;
}

static bool convert_utf16(const char* name, lx_contents* contents, bool big, lx_error* error) {
  if (contents->size % 2) return lx_fail(error, "%s: not a text file, or UTF-16 that is cut short", name);
  const uint8_t* bytes = (const uint8_t*)contents->data;
  char* text = malloc(contents->size / 2 * 3 + 1);
  if (!text) return lx_fail(error, "%s: out of memory", name);
  char* out = text;
  uint32_t high = 0;
  for (size_t i = 0; i < contents->size; i += 2) {
    const uint32_t unit = bytes[i + big] | (uint32_t)bytes[i + !big] << 8;
    const bool is_high = (unit & 0xFC00) == 0xD800;
    const bool is_low = (unit & 0xFC00) == 0xDC00;
    if (is_low != (high != 0) || (is_high && i + 2 == contents->size)) {
      free(text);
      return lx_fail(error, "%s: not a text file: invalid UTF-16 at byte %zu", name, i);
    }
    if (!is_high) out = put_utf8(out, is_low ? 0x10000 + ((high & 0x3FF) << 10 | (unit & 0x3FF)) : unit);
    high = is_high ? unit : 0;
  }
  free(contents->data);
  *out = '\0';
  *contents = (lx_contents){text, (size_t)(out - text)};
  return true;
}

static bool normalize_lines(const char* name, lx_contents* contents, lx_error* error) {
  const char* in = contents->data;
  const char* end = in + contents->size;
  char* out = contents->data;
  size_t line = 1;
  if (strncmp(in, "\xEF\xBB\xBF", 3) == 0) in += 3;
  for (; in < end; in++) {
    if (*in == '\0') return lx_fail(error, "%s: not a text file: NUL character in line %zu", name, line);
    if (*in == '\r' && in[1] == '\n') continue;
    *out = (char)(*in == '\r' ? '\n' : *in);
    line += *out++ == '\n';
  }
  *out = '\0';
  contents->size = (size_t)(out - contents->data);
  return true;
}

bool lx_decode_text(const char* name, lx_contents* contents, lx_error* error) {
  const encoding found = detect_encoding(contents);
  const bool ok = (found == UTF8 || convert_utf16(name, contents, found == UTF16_BIG, error)) &&
                  normalize_lines(name, contents, error);
  if (!ok) lx_contents_free(contents);
  return ok;
}

bool lx_read_text_file(const char* path, size_t limit, lx_contents* contents, lx_error* error) {
  return lx_read_file(path, limit, contents, error) && lx_decode_text(path, contents, error);
}
