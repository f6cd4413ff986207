// Text in any of the usual encodings, turned into UTF-8 with LF.
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "sw/tools/text/text_file.h"

enum { SNIFFED_BYTES = 512 };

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

char* lx_put_utf8(char* out, uint32_t code) {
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
    if (!is_high) out = lx_put_utf8(out, is_low ? 0x10000 + ((high & 0x3FF) << 10 | (unit & 0x3FF)) : unit);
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
