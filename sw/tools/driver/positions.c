#include "sw/tools/driver/positions.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sw/tools/elf/object.h"

static const char* next_line(const char* at) {
  at = strchrnul(at, '\n');
  return at + (*at == '\n');
}

// The string whose opening quote is at `*at`, which moves past it.
static const char* take_string(lx_workspace* work, const char** at) {
  lx_buffer text = {0};
  const char* c = *at + 1;
  for (; *c && *c != '"' && *c != '\n'; c++) {
    char byte = *c;
    if (*c == '\\' && isdigit((unsigned char)c[1]) && c[2] && c[3]) {
      byte = (char)((c[1] - '0') << 6 | (c[2] - '0') << 3 | (c[3] - '0'));
      c += 3;
    } else if (*c == '\\' && c[1]) {
      byte = *++c;
    }
    lx_append(work, &text, &byte, 1);
  }
  *at = c + (*c == '"');
  return text.items ? text.items : "";
}

// A marker, `# 12 "file"`, gives the place of the line after it.
static lx_position by_markers(lx_workspace* work, const char* source, const char* text, unsigned long line) {
  lx_position place = {source, 1, 0};
  for (const char* at = text; *at && line > 1; at = next_line(at), line--) {
    char* end = NULL;
    const unsigned long number = strncmp(at, "# ", 2) == 0 ? strtoul(at + 2, &end, 10) : 0;
    place.line++;
    if (!end || end == at + 2 || strncmp(end, " \"", 2) != 0) continue;
    const char* name = end + 1;
    place = (lx_position){take_string(work, &name), (uint32_t)number, 0};
  }
  return place;
}

void lx_trace_preprocessed_error(lx_workspace* work, const char* source, const char* text) {
  const char* rest = lx_format(work, "%s", work->error->text);
  work->error->text[0] = '\0';
  for (const char* found = NULL; (found = strstr(rest, LX_GENERATED ":"));) {
    char* end = NULL;
    const lx_position place = by_markers(work, source, text, strtoul(found + sizeof LX_GENERATED, &end, 10));
    lx_error_append(work->error, "%.*s%s:%u", (int)(found - rest), rest, place.file, place.line);
    rest = end;
  }
  lx_error_append(work->error, "%s", rest);
}

static const char* after_directive(const char* line, const char* name) {
  line += strspn(line, " \t");
  const size_t length = strlen(name);
  return strncmp(line, name, length) == 0 && isblank((unsigned char)line[length]) ? line + length : NULL;
}

// `.file 1 "folder" "name"` may lack the folder.
static const char* numbered_file(lx_workspace* work, const char* text, unsigned long number) {
  for (const char* line = text; *line; line = next_line(line)) {
    const char* at = after_directive(line, ".file");
    char* end = NULL;
    if (!at || strtoul(at, &end, 10) != number || end == at) continue;
    const char* name = NULL;
    for (at = end; *(at += strspn(at, " \t")) == '"';) name = take_string(work, &at);
    return name;
  }
  return NULL;
}

void lx_trace_compiled_error(lx_workspace* work, const char* source, const char* text) {
  const char* message = lx_format(work, "%s", work->error->text);
  const char* found = strstr(message, LX_GENERATED ":");
  if (!found) return;
  char* end = NULL;
  unsigned long line = strtoul(found + sizeof LX_GENERATED, &end, 10);
  const char* cause = found == message ? end + strspn(end, ":0123456789") : message;
  cause += *cause == ' ';
  const char* location = NULL;
  const char* at = text;
  for (; *at && line > 1; at = next_line(at), line--) {
    if (after_directive(at, ".loc")) location = after_directive(at, ".loc");
  }
  const char* file = location ? numbered_file(work, text, strtoul(location, &end, 10)) : NULL;
  const char* place = file ? lx_format(work, "%s:%lu", file, strtoul(end, NULL, 10)) : source;
  at += strspn(at, " \t");
  lx_fail(work->error, "%s: %.*s\n  in the assembly: %.*s", place, (int)strcspn(cause, "\n"), cause,
          (int)strcspn(at, "\n"), at);
}
