// Source files: their comments, and the directives that include others or end them.
#include <unistd.h>

#include "sw/tools/as/assembler.h"

// In `t#1` and its like, also when a macro supplies either half, the sign starts no comment.
static bool is_queue_sign(const char* text, const char* at) {
  return at > text && (isalpha((unsigned char)at[-1]) || at[-1] == ')') &&
         (isdigit((unsigned char)at[1]) || at[1] == '\\');
}

// Taking these lines for comments would silently assemble every branch of a conditional.
static bool needs_preprocessor(const char* name, const char* sign) {
  static const char* const words[] = {"if", "ifdef", "ifndef", "define", "include"};
  const char* extension = strrchr(name, '.');
  if (!extension || strcmp(extension, ".S") != 0) return false;
  const size_t length = (size_t)(as_skip_name(sign + 1) - (sign + 1));
  for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
    if (strlen(words[i]) == length && memcmp(words[i], sign + 1, length) == 0) return true;
  }
  return false;
}

static _Noreturn void fail_in_text(assembler* as, as_origin origin, const char* text, const char* at,
                                   const char* cause) {
  for (; text < at; text++) {
    origin.position.line += *text == '\n';
    origin.position.column = *text == '\n' ? 1 : origin.position.column + 1;
  }
  as_fail_at(as, &origin, "%s", cause);
}

// Comments become blanks, so that lines and columns stay as they are.
static void strip_comments(assembler* as, char* text, as_origin origin) {
  for (char* at = text; *(at += strcspn(at, "\"';#/\xC2"));) {
    char* end = at;
    if (*at == '"' || *at == '\'') {
      at += as_skip_quoted(at) - at;
    } else if (strncmp(at, "\u00A0", 2) == 0) {  // the no-break space of code copied from a web page
      end = at + 2;
    } else if (at[0] == '/' && at[1] == '*') {
      end = strstr(at + 2, "*/");
      if (!end) fail_in_text(as, origin, text, at, "comment has no closing '*/'");
      end += 2;
    } else if ((at[0] == '/' && at[1] == '/') || (*at == '#' && !is_queue_sign(text, at))) {
      if (*at == '#' && (at == text || at[-1] == '\n') && needs_preprocessor(origin.position.file, at)) {
        fail_in_text(as, origin, text, at,
                     "this file needs the C preprocessor; compile it with 'linxsim cc'");
      }
      end = strchrnul(at, '\n');
    } else {
      if (*at == ';') *at = AS_SEPARATOR;
      at++;
    }
    for (; at < end; at++) *at = *at == '\n' ? '\n' : ' ';
  }
}

void as_run_file(assembler* as, const char* name, const char* text, const as_origin* caller) {
  const as_origin origin = {{name, 1, 1}, caller, NULL};
  const size_t size = strlen(text);
  if (!caller) as->origin = origin;
  as_charge_text(as, size);
  lx_buffer* stripped = as_empty_text(as);
  lx_append(as->work, stripped, text, size);
  strip_comments(as, stripped->items, origin);
  as_run_text(as, stripped->items, origin);
}

static const char* existing_path(assembler* as, const char* folder, size_t folder_length, const char* name) {
  const bool needs_slash = folder_length && folder[folder_length - 1] != '/';
  const char* path =
      lx_format(as->work, "%.*s%s%s", (int)folder_length, folder, needs_slash ? "/" : "", name);
  return access(path, F_OK) == 0 ? path : NULL;
}

// Beside the including file, then in the include directories, then in the current one.
static const char* find_file(assembler* as, const char* name) {
  if (as->options->no_include_files) return NULL;
  const char* includer = as->origin.position.file;
  const char* slash = strrchr(includer, '/');
  const char* path = NULL;
  if (name[0] != '/') {
    path = existing_path(as, includer, slash ? (size_t)(slash + 1 - includer) : 0, name);
    for (size_t i = 0; !path && i < as->options->include_dir_count; i++) {
      path = existing_path(as, as->options->include_dirs[i], strlen(as->options->include_dirs[i]), name);
    }
  }
  return path ? path : existing_path(as, "", 0, name);
}

static lx_contents read_included(assembler* as, const char* name_at, const char* path, bool as_text) {
  for (size_t i = 0; i < as->options->output_count; i++) {
    if (lx_same_file(path, as->options->outputs[i]))
      AS_FAIL(as, name_at, "%s: an output would overwrite this included file", path);
  }
  lx_contents contents;
  lx_error error;
  const bool ok = as_text ? lx_read_text_file(path, LX_MAX_SOURCE_BYTES, &contents, &error)
                          : lx_read_file(path, LX_MAX_FILE_BYTES, &contents, &error);
  if (!ok) AS_FAIL(as, name_at, "%s", error.text);
  return lx_workspace_adopt(as->work, contents);
}

static void include(assembler* as, int unused) {
  (void)unused;
  const char* name_at = as->at;
  const char* name = as_take_string(as).items;
  const char* path = find_file(as, name);
  const as_origin* caller = as_origin_of(as, as->statement);
  if (path) {
    as_run_file(as, path, read_included(as, name_at, path, true).data, caller);
    return;
  }
  const lx_embedded_file* file = lx_runtime_includes;
  while (file->name && strcmp(file->name, name) != 0) file++;
  if (!file->name) AS_FAIL(as, name_at, "cannot find '%s'", name);
  as_run_file(as, lx_format(as->work, "<runtime>/include/%s", name), file->text, caller);
}

static void include_binary(assembler* as, int unused) {
  (void)unused;
  const char* name_at = as->at;
  const char* name = as_take_string(as).items;
  const char* path = find_file(as, name);
  if (!path) AS_FAIL(as, name_at, "cannot find '%s'", name);
  const lx_contents contents = read_included(as, name_at, path, false);
  const int64_t size = (int64_t)contents.size;
  const int64_t skip =
      as_accept(as, ',') && as_peek(as) != ',' ? as_take_constant(as, "the offset", 0, size) : 0;
  const int64_t count =
      as_accept(as, ',') ? as_take_constant(as, "the byte count", 0, size - skip) : size - skip;
  as_emit(as, contents.data + skip, (uint64_t)count);
}

static void end(assembler* as, int unused) {
  (void)unused;
  as->has_ended = true;
}

static void stop_with_error(assembler* as, int unused) {
  (void)unused;
  as_fail_at(as, &as->origin, "%s", as_peek(as) ? as_take_string(as).items : "stopped by .error");
}

static void option(assembler* as, int unused) {
  (void)unused;
  const char* at = as->at;
  const char* name = as_take_name(as, "an option");
  if (strcasecmp(name, "relax") == 0 || strcasecmp(name, "norelax") == 0) {
    as->relaxes = strcasecmp(name, "relax") == 0;
  } else if (strcasecmp(name, "ior_in_order") == 0 || strcasecmp(name, "ior_by_brackets") == 0) {
    as->fills_ior_in_order = strcasecmp(name, "ior_in_order") == 0;
  } else if (strcasecmp(name, "index_as_written") == 0 || strcasecmp(name, "index_scaled") == 0) {
    as->takes_index_as_written = strcasecmp(name, "index_as_written") == 0;
  } else {
    AS_FAIL(as, at,
            "expected relax, norelax, ior_in_order, ior_by_brackets, index_as_written or index_scaled");
  }
}

const as_directive as_file_directives[] = {
    {".include", include, 0},
    {".incbin", include_binary, 0},
    {".end", end, 0},
    {".error", stop_with_error, 0},
    {".err", stop_with_error, 0},
    {".option", option, 0},
    {".ident", as_skip_rest, 0},
    {".addrsig", as_skip_rest, 0},
    {".addrsig_sym", as_skip_rest, 0},
    {".attribute", as_skip_rest, 0},
    {".cg_profile", as_skip_rest, 0},
    {".warning", as_skip_rest, 0},
    {".print", as_skip_rest, 0},
    {NULL, NULL, 0},
};
