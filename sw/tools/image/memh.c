#include "sw/tools/image/memh.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { QUOTED_CHARACTERS = 40 };

// Consecutive bytes, kept at `start` of the reader's buffer.
typedef struct {
  uint64_t address;
  size_t start;
  size_t size;
} run;

typedef struct {
  lx_workspace* work;
  const char* name;
  const char* text;
  LX_LIST(run) runs;
  lx_buffer bytes;
} reader;

static bool starts_comment(const char* at) { return at[0] == '#' || (at[0] == '/' && at[1] == '/'); }

static const char* next_token(const char* at) {
  while (isspace((unsigned char)*at) || starts_comment(at))
    at = starts_comment(at) ? strchrnul(at, '\n') : at + 1;
  return at;
}

static const char* token_end(const char* at) {
  while (*at && !isspace((unsigned char)*at) && !starts_comment(at)) at++;
  return at;
}

static _Noreturn void refuse_token(const reader* r, const char* token, const char* cause) {
  size_t line = 1;
  const char* line_start = r->text;
  for (const char* c = r->text; c < token; c++) {
    if (*c != '\n') continue;
    line++;
    line_start = c + 1;
  }
  const ptrdiff_t length = token_end(token) - token;
  LX_REFUSE(r->work, "%s:%zu:%td: '%.*s' %s", r->name, line, token - line_start + 1,
            length < QUOTED_CHARACTERS ? (int)length : QUOTED_CHARACTERS, token, cause);
}

static bool parse_hex(const char* at, const char* end, ptrdiff_t max_digits, uint64_t* value) {
  if (at[0] == '0' && tolower((unsigned char)at[1]) == 'x') at += 2;
  if (at >= end || end - at > max_digits) return false;
  for (*value = 0; at < end; at++) {
    if (!isxdigit((unsigned char)*at)) return false;
    *value = *value << 4 | (unsigned)(*at <= '9' ? *at - '0' : (*at | 0x20) - 'a' + 10);
  }
  return true;
}

static void read_token(reader* r, const char* token, const char* end) {
  uint64_t value = 0;
  if (*token == '@') {
    if (!parse_hex(token + 1, end, 16, &value)) refuse_token(r, token, "is not a 64-bit hexadecimal address");
    *LX_PUSH(r->work, r->runs) = (run){value, r->bytes.count, 0};
    return;
  }
  if (!parse_hex(token, end, 2, &value)) refuse_token(r, token, "is not one hexadecimal byte");
  if (r->runs.count == 0) refuse_token(r, token, "comes before the first @address");
  run* last = &r->runs.items[r->runs.count - 1];
  if (!lx_range_fits(last->address, ++last->size)) refuse_token(r, token, "lies beyond the address space");
  *LX_PUSH(r->work, r->bytes) = (char)value;
}

static int by_address(const void* left, const void* right) {
  const run* a = left;
  const run* b = right;
  return (a->address > b->address) - (a->address < b->address);
}

static int by_start(const void* left, const void* right) {
  const run* a = left;
  const run* b = right;
  return (a->start > b->start) - (a->start < b->start);
}

// Joins runs that touch or overlap; as with $readmemh, the later byte wins.
static void merge_runs(reader* r, lx_program* program) {
  run* runs = r->runs.items;
  qsort(runs, r->runs.count, sizeof *runs, by_address);
  for (size_t first = 0, next = 0; first < r->runs.count; first = next) {
    const uint64_t address = runs[first].address;
    uint64_t end = address;
    for (; next < r->runs.count && runs[next].address <= end; next++) {
      if (runs[next].address + runs[next].size > end) end = runs[next].address + runs[next].size;
    }
    if (end == address) continue;
    uint8_t* bytes = lx_allocate(r->work, end - address);
    qsort(runs + first, next - first, sizeof *runs, by_start);
    for (size_t i = first; i < next; i++) {
      memcpy(bytes + (runs[i].address - address), r->bytes.items + runs[i].start, runs[i].size);
    }
    *LX_PUSH(r->work, program->segments) =
        (lx_segment){address,       address,       bytes,
                     end - address, end - address, LX_SEGMENT_READ | LX_SEGMENT_WRITE | LX_SEGMENT_EXECUTE};
  }
}

bool lx_looks_like_memh(const char* text) { return *next_token(text) == '@'; }

lx_program lx_read_memh(lx_workspace* work, const char* name, const char* text) {
  reader r = {.work = work, .name = name, .text = text};
  for (const char* token = next_token(text); *token;) {
    const char* end = token_end(token);
    read_token(&r, token, end);
    token = next_token(end);
  }
  if (r.bytes.count == 0) LX_REFUSE(work, "%s: memory image holds no bytes", name);
  lx_program program = {.name = name, .entry = LX_DEFAULT_BASE, .is_memh = true};
  merge_runs(&r, &program);
  return program;
}
