// Which calls leave the hands as they were.
#include "sw/tools/compiler/tiles/flow.h"

// The optimiser says `nofree` of an undefined function only if it knows it from the C library.
static bool is_from_library(lx_workspace* work, lx_pieces lines, const char* declaration) {
  const char* group = strrchr(declaration, '#');
  if (!group) return false;
  const char* start = lx_format(work, "attributes %.*s = ", (int)strcspn(group, " "), group);
  for (size_t i = lines.count; i-- > 0 && !lx_equal(lines.items[i], "}");) {
    if (lx_begins(lines.items[i], start)) return strstr(lines.items[i], " nofree ") != NULL;
  }
  return false;
}

static const char* callee_of(ir_module* module, const char* line) {
  module->line = line;
  return ir_parse_call(module, line).callee;
}

static bool may_push(ir_module* module, const char* line, const lx_names* tile_free) {
  if (!ir_is_call(line)) return false;
  const char* callee = callee_of(module, line);
  if (lx_begins(callee, "asm ")) return strcasestr(callee, "b.iot") != NULL;
  return !lx_names_find(tile_free, callee, strlen(callee));
}

// Every function that is defined counts as free until it is seen to reach one that is not.
lx_names tile_free_functions(ir_module* module, lx_pieces lines) {
  lx_names names = {0};
  LX_EACH(line, lines) {
    if (!lx_begins(*line, "define ") && !lx_begins(*line, "declare ")) continue;
    const char* name = callee_of(module, *line);
    if (lx_begins(*line, "define ") || lx_begins(name, "@llvm.") ||
        is_from_library(module->work, lines, *line))
      lx_names_set(module->work, &names, name, module);
  }
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    const char* name = "";
    LX_EACH(line, lines) {
      if (lx_begins(*line, "define ")) name = callee_of(module, *line);
      if (!lx_names_find(&names, name, strlen(name)) || !may_push(module, *line, &names)) continue;
      lx_names_set(module->work, &names, name, NULL);
      has_changed = true;
    }
  }
  return names;
}
