// The few shapes of IR that only the tile pass takes apart.
#include <ctype.h>
#include <stdlib.h>

#include "sw/tools/compiler/tiles/flow.h"

const char* tile_replace(lx_workspace* work, const char* text, const char* old, const char* replacement) {
  lx_buffer result = {0};
  for (const char* found; (found = strstr(text, old)); text = found + strlen(old)) {
    lx_append(work, &result, text, (size_t)(found - text));
    lx_append(work, &result, replacement, strlen(replacement));
  }
  lx_append(work, &result, text, strlen(text));
  return result.items;
}

const char* tile_result_of(lx_workspace* work, const char* line) {
  return lx_begins(line, "  %") ? lx_between(work, line, "  ", " = ") : NULL;
}

const char* tile_instruction_of(const char* line) {
  const char* equals = lx_begins(line, "  %") ? strstr(line, " = ") : NULL;
  return equals ? equals + strlen(" = ") : line + strspn(line, " ");
}

lx_pieces tile_phi_entries(lx_workspace* work, const char* line) {
  lx_pieces entries = lx_split_outside_brackets(work, strstr(line, " [ "), ',');
  while (entries.count && *entries.items[entries.count - 1] != '[') entries.count--;
  return entries;
}

size_t tile_read_reference(const char* at, size_t* number) {
  if (*at != '$') return 0;
  const bool has_braces = at[1] == '{';
  if (!isdigit((unsigned char)at[1 + has_braces])) return 0;
  char* end = NULL;
  *number = strtoul(at + 1 + has_braces, &end, 10);
  return (size_t)(end - at) + (has_braces && strchr(end, '}') ? strcspn(end, "}") + 1 : 0);
}

// What the optimiser has made has no place of its own, so the next line with one stands in for it.
void tile_refuse(const tile_function* function, size_t line, const char* cause) {
  ir_module* module = function->module;
  lx_source_position position = {0};
  for (; !position.line && !lx_equal(function->lines.items[line], "}"); line++) {
    module->line = function->lines.items[line];
    position = ir_position(module);
  }
  module->line = function->lines.items[function->header];
  if (!position.line) position = ir_position(module);
  if (!position.line) LX_REFUSE(module->work, "%s: error: %s", module->unit->source, cause);
  LX_REFUSE(module->work, "%s:%u: error: %s", position.file, position.line, cause);
}

// The callee is: asm [sideeffect] "TEXT", "CONSTRAINTS".
tile_asm tile_parse_asm(const tile_function* function, size_t line) {
  lx_workspace* work = function->work;
  function->module->line = function->lines.items[line];
  tile_asm statement = {.call = ir_parse_call(function->module, function->module->line)};
  const lx_pieces strings = lx_split_outside_brackets(work, statement.call.callee, ',');
  statement.text = lx_between(work, strings.items[0], "\"", "\"");
  statement.constraints =
      lx_split_outside_brackets(work, lx_between(work, strings.items[1], "\"", "\""), ',');
  LX_EACH(constraint, statement.constraints) {
    if (**constraint != '=') break;
    if (strchr(*constraint, '*'))
      tile_refuse(function, line, "asm with tiles cannot have an output in memory");
    statement.result_count++;
  }
  return statement;
}
