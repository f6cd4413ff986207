#include "sw/tools/driver/translate.h"

#include <stdlib.h>
#include <unistd.h>

#include "sw/tools/as/assemble.h"
#include "sw/tools/compiler/clang.h"
#include "sw/tools/compiler/compile.h"
#include "sw/tools/driver/positions.h"
#include "sw/tools/elf/elf_file.h"

// A section that is not loaded, by which `run` knows that an object is for the C library.
#define MARKER ".linxsim.c"

const char* lx_clang_path(lx_workspace* work) {
  const char* given = getenv("PATH");
  for (char* folders = lx_format(work, "%s", given ? given : "/bin:/usr/bin"); folders;) {
    const char* folder = strsep(&folders, ":");
    const char* path = lx_format(work, "%s/" LX_CLANG, *folder ? folder : ".");
    if (access(path, X_OK) == 0) return path;
  }
  LX_REFUSE(work, "compiling C needs Clang 19, which is not on PATH; install the Debian package " LX_CLANG);
}

static lx_words options_for(lx_workspace* work, const lx_translation* how, lx_source source) {
  lx_words options = {0};
  lx_words_add_all(work, &options, how->clang_options.items, how->clang_options.count);
  const char* language = source.language == LX_ASSEMBLY_WITH_CPP ? "assembler-with-cpp"
                         : source.language == LX_PREPROCESSED_C  ? "cpp-output"
                                                                 : "c";
  lx_words_add_all(work, &options, (const char*[]){"-Qunused-arguments", "-x", language}, 3);
  return options;
}

lx_contents lx_run_front_end(lx_workspace* work, const lx_translation* how, lx_source source,
                             const char* action) {
  lx_clang_options options = {0};
  lx_add_clang_options(work, &options, lx_clang_target_options);
  const lx_words given = options_for(work, how, source);
  LX_EACH(word, given) * LX_PUSH(work, options) = *word;
  *LX_PUSH(work, options) = action;
  const lx_clang_result result = lx_run_clang(work, options, source.path, NULL);
  fputs(result.diagnostics, stderr);
  if (!result.succeeded) LX_REFUSE(work, "%s: could not be compiled", source.path);
  return (lx_contents){(char*)result.output, strlen(result.output)};
}

static lx_contents compile(lx_workspace* work, lx_words options, const char* path) {
  static const char marker[] = "\n\t.section " MARKER ",\"\",@progbits\n\t.byte 1\n";
  const char* output = lx_memory_file(work, NULL, 0);
  if (!lx_compile_c(path, options.items, options.count, output, work->error) ||
      !lx_write_file(output, marker, strlen(marker), work->error)) {  // a memory file is appended to
    lx_unwind(work);
  }
  return lx_workspace_read(work, output, LX_MAX_FILE_BYTES);
}

lx_contents lx_source_to_assembly(lx_workspace* work, const lx_translation* how, lx_source source) {
  if (source.language == LX_ASSEMBLY_WITH_CPP) return lx_run_front_end(work, how, source, "-E");
  return compile(work, options_for(work, how, source), source.path);
}

static lx_buffer elf_of(lx_workspace* work, const lx_translation* how, lx_object* object) {
  LX_EACH(symbol, object->symbols) {
    if (how->defines_weakly && symbol->binding == STB_GLOBAL && symbol->kind == LX_IN_SECTION)
      symbol->binding = STB_WEAK;
  }
  return lx_elf_from_object(work, object);
}

typedef struct {
  const char* text;
  const lx_translation* how;
  const char* output;
} assembly;

static void assemble_to_file(lx_workspace* work, void* argument) {
  const assembly* job = argument;
  work->subject = LX_GENERATED;
  const lx_buffer file =
      elf_of(work, job->how, lx_assemble(work, LX_GENERATED, job->text, &job->how->assembler));
  if (!lx_write_file(job->output, file.items, file.count, work->error)) lx_unwind(work);
}

// Only code with a line table says which line of C it comes from.
static _Noreturn void refuse_compiled(lx_workspace* work, const lx_translation* how, lx_source source,
                                      assembly job) {
  lx_words options = options_for(work, how, source);
  lx_words_add_all(work, &options, (const char*[]){"-w", "-gline-tables-only"}, 2);
  assembly with_lines = job;
  with_lines.text = compile(work, options, source.path).data;
  const bool fails_too = !lx_with_workspace(assemble_to_file, &with_lines, work->error);
  lx_trace_compiled_error(work, source.path, fails_too ? with_lines.text : job.text);
  lx_unwind(work);
}

static lx_object* assemble_file(lx_workspace* work, const lx_translation* how, const char* path) {
  const lx_contents contents = lx_workspace_read(work, path, LX_MAX_SOURCE_BYTES);
  return lx_assemble(work, path, lx_workspace_decode(work, path, contents.data, contents.size),
                     &how->assembler);
}

lx_contents lx_source_to_elf(lx_workspace* work, const lx_translation* how, lx_source source) {
  work->subject = source.path;
  if (source.language == LX_ASSEMBLY) {
    const lx_buffer file = elf_of(work, how, assemble_file(work, how, source.path));
    return (lx_contents){file.items, file.count};
  }
  // An .include is looked for beside the source, whose name the generated text does not have.
  lx_words folders = {0};
  const char* slash = strrchr(source.path, '/');
  if (slash) lx_words_add(work, &folders, lx_copy(work, source.path, (size_t)(slash + 1 - source.path)));
  lx_words_add_all(work, &folders, how->assembler.include_dirs, how->assembler.include_dir_count);
  lx_translation beside = *how;
  beside.assembler.include_dirs = folders.items;
  beside.assembler.include_dir_count = folders.count;

  assembly job = {lx_source_to_assembly(work, how, source).data, &beside, lx_memory_file(work, NULL, 0)};
  if (!lx_with_workspace(assemble_to_file, &job, work->error)) {
    if (source.language != LX_ASSEMBLY_WITH_CPP) refuse_compiled(work, how, source, job);
    lx_trace_preprocessed_error(work, source.path, job.text);
    lx_unwind(work);
  }
  return lx_workspace_read(work, job.output, LX_MAX_FILE_BYTES);
}

lx_object* lx_source_to_object(lx_workspace* work, const lx_translation* how, lx_source source) {
  work->subject = source.path;
  if (source.language == LX_ASSEMBLY) return assemble_file(work, how, source.path);
  const lx_elf_file file = lx_elf_open(work, source.path, lx_source_to_elf(work, how, source));
  return lx_elf_read_object(&file);
}

bool lx_needs_c_library(const lx_object* object) {
  LX_EACH(section, object->sections) {
    if (strcmp(section->name, MARKER) == 0) return true;
  }
  return false;
}
