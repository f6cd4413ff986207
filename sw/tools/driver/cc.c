// linxsim cc: takes each input as far as the command line asks.
#include <linxsim/version.h>

#include <string.h>
#include <sys/stat.h>

#include "sw/tools/as/assemble.h"
#include "sw/tools/driver/command_line.h"
#include "sw/tools/driver/driver.h"
#include "sw/tools/driver/encoding.h"
#include "sw/tools/driver/library.h"
#include "sw/tools/driver/translate.h"

static const char help[] =
    "Compile C and assembly, and link them with the C library\n"
    "Usage: linxsim cc [OPTIONS] FILE...\n\n"
    "A FILE is C (.c), assembly (.s, or .S to preprocess), an object, an archive, or @FILE with more "
    "arguments.\n\n"
    "  -o FILE                      The output (default: a.out, NAME.o or NAME.s)\n"
    "  -c  -S  -E                   Stop at an object, at Linx assembly, or after preprocessing\n"
    "  -O0 to -O3  -Os  -g          Optimise; add debugging information\n"
    "  -I  -D  -U  -include  -std=  -W...  -f...  -M...  -x\n"
    "                               As in GCC and Clang\n"
    "  -l NAME  -L FOLDER           Link the archive libNAME.a; look for it here\n"
    "  -e SYMBOL  -T...  -Wl,...    Options of the linker\n"
    "  -nostdlib  -nostartfiles     Link without the C library, or without its _start\n"
    "  -print-file-name=libc.a      Build the C library if need be, and print its path\n"
    "  --version\n";

static void answer(lx_workspace* work, const char* query) {
  const char* file = strchr(query, '=');
  if (file) {
    puts(strcmp(file, "=libc.a") == 0    ? lx_c_library(work)
         : strcmp(file, "=include") == 0 ? lx_c_headers(work)
                                         : file + 1);
  } else if (strcmp(query, "-dumpmachine") == 0) {
    puts("linx64-unknown-elf");
  } else if (strstr(query, "version")) {
    printf("%s%d.%d.%d\n", query[1] == '-' ? "linxsim cc " : "", LINXSIM_VERSION_MAJOR, LINXSIM_VERSION_MINOR,
           LINXSIM_VERSION_PATCH);
  } else {
    fputs(help, stdout);
  }
}

static bool is_source(const lx_source* input) { return input->language > LX_LIBRARY; }

static const char* with_extension(lx_workspace* work, const char* path, const char* extension) {
  const char* dot = strrchr(path, '.');
  const size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
  return lx_format(work, "%.*s%s", (int)stem, path, extension);
}

// "-" is standard output.
static const char* output_of(lx_workspace* work, const lx_command_line* line, const lx_source* input) {
  if (line->lists_dependencies && line->dependency_file) return line->dependency_file;
  if (line->output) return line->output;
  if (line->last_step >= LX_CHECK_SYNTAX) return "-";
  if (line->last_step == LX_LINK) return "a.out";
  return with_extension(work, basename(input->path), line->last_step == LX_COMPILE ? ".o" : ".s");
}

static const char* dependency_file_of(lx_workspace* work, const lx_command_line* line,
                                      const lx_source* input) {
  if (!line->writes_dependencies || line->lists_dependencies || input->language == LX_ASSEMBLY) return NULL;
  if (line->dependency_file) return line->dependency_file;
  return with_extension(work, line->output ? line->output : basename(input->path), ".d");
}

static void check_output(lx_workspace* work, const lx_command_line* line, const char* output) {
  if (!output || strcmp(output, "-") == 0) return;
  LX_EACH(input, line->inputs) {
    if (lx_same_file(output, input->path)) LX_REFUSE(work, "%s: the output would overwrite an input", output);
  }
  LX_EACH(word, line->clang_options) {
    if (word != line->clang_options.items && strcmp(word[-1], "-include") == 0 && lx_same_file(output, *word))
      LX_REFUSE(work, "%s: the output would overwrite an input", output);
  }
  const char* own = line->last_step == LX_PREPROCESS    ? ".i .s "
                    : line->last_step == LX_TO_ASSEMBLY ? ".s .asm "
                                                        : "";
  lx_refuse_to_overwrite_source(work, output, own);
}

static void check_files(lx_workspace* work, const lx_command_line* line) {
  if (line->inputs.count == 0) LX_REFUSE(work, "no input files; see `linxsim cc --help`");
  size_t source_count = 0;
  LX_EACH(input, line->inputs) {
    source_count += is_source(input);
    if (input->language == LX_HEADER && line->last_step < LX_CHECK_SYNTAX)
      LX_REFUSE(work, "%s: precompiled headers are not supported", input->path);
    if (input->language == LX_FOR_LINKER && line->last_step != LX_LINK) {
      fprintf(stderr, "linxsim: warning: %s is not used, since it is no source file and nothing is linked\n",
              input->path);
    }
    if (!is_source(input) && line->last_step != LX_LINK) continue;
    const char* output = output_of(work, line, input);
    const char* others[] = {is_source(input) ? dependency_file_of(work, line, input) : NULL,
                            line->last_step == LX_LINK ? line->link.map_file : NULL};
    check_output(work, line, output);
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
      check_output(work, line, others[i]);
      if (others[i] && output[0] != '-' &&
          (strcmp(others[i], output) == 0 || lx_same_file(others[i], output)))
        LX_REFUSE(work, "%s: it is named for two outputs", output);
    }
  }
  if (line->output && source_count > 1 && line->last_step != LX_LINK)
    LX_REFUSE(work, "-o names one file, but -c, -S and -E make one for each of the %zu sources",
              source_count);
}

static void write_output(lx_workspace* work, const char* path, const void* bytes, size_t size) {
  if (strcmp(path, "-") == 0) {
    fwrite(bytes, 1, size, stdout);
  } else if (!lx_write_file(path, bytes, size, work->error)) {
    lx_unwind(work);
  }
}

// Clang may have to read a source more than once, which a pipe does not allow.
static lx_source made_rereadable(lx_workspace* work, lx_source input) {
  struct stat status;
  const char* path = strcmp(input.path, "-") == 0 ? "/dev/stdin" : input.path;
  if (path == input.path && stat(path, &status) == 0 && S_ISREG(status.st_mode)) return input;
  lx_buffer text = {0};
  if (path == input.path) {
    const lx_contents contents = lx_workspace_read(work, path, LX_MAX_SOURCE_BYTES);
    lx_append(work, &text, contents.data, contents.size);
  } else {
    char part[BUFSIZ];
    for (size_t size = 0; (size = fread(part, 1, sizeof part, stdin));) {
      if (text.count > LX_MAX_SOURCE_BYTES)
        LX_REFUSE(work, "standard input is larger than the limit of 64 MiB");
      lx_append(work, &text, part, size);
    }
  }
  input.path = lx_memory_file(work, text.items, text.count);
  return input;
}

static lx_translation translation_for(lx_workspace* work, const lx_command_line* line, lx_source source) {
  lx_translation how = {.assembler = {.include_dirs = line->include_folders.items,
                                      .include_dir_count = line->include_folders.count,
                                      .defines = line->assembler_symbols.items,
                                      .define_count = line->assembler_symbols.count,
                                      .outputs = &line->output,
                                      .output_count = line->output != NULL}};
  if (source.language == LX_ASSEMBLY) return how;
  lx_clang_path(work);
  lx_words_add_all(work, &how.clang_options, line->clang_options.items, line->clang_options.count);
  lx_add_encoding_options(work, source.path, &how.clang_options);
  if (!line->no_standard_headers) lx_add_header_options(work, &how.clang_options);
  return how;
}

// The object, if it is to be linked.
static lx_object* take_steps(lx_workspace* work, const lx_command_line* line, const lx_translation* how,
                             lx_source source, const char* output) {
  if (line->last_step >= LX_TO_ASSEMBLY) {
    if (source.language == LX_ASSEMBLY) return NULL;
    const char* action = line->last_step == LX_CHECK_SYNTAX ? "-fsyntax-only" : "-E";
    const lx_contents text = line->last_step == LX_TO_ASSEMBLY ? lx_source_to_assembly(work, how, source)
                                                               : lx_run_front_end(work, how, source, action);
    if (line->last_step != LX_CHECK_SYNTAX) write_output(work, output, text.data, text.size);
    return NULL;
  }
  if (line->last_step == LX_LINK) return lx_source_to_object(work, how, source);
  const lx_contents file = lx_source_to_elf(work, how, source);
  write_output(work, output, file.data, file.size);
  return NULL;
}

static lx_object* translate(lx_workspace* work, const lx_command_line* line, const lx_source* input) {
  work->subject = input->path;
  const lx_source source = made_rereadable(work, *input);
  lx_translation how = translation_for(work, line, source);
  const char* output = output_of(work, line, input);
  const char* dependency_file = dependency_file_of(work, line, input);
  if (!dependency_file) return take_steps(work, line, &how, source, output);
  const char* dependencies = lx_memory_file(work, NULL, 0);
  const bool is_own_target = line->output && line->last_step != LX_PREPROCESS;
  const char* target = is_own_target ? output : with_extension(work, basename(input->path), ".o");
  lx_words_add_all(work, &how.clang_options, (const char*[]){"-MF", dependencies, "-MQ", target},
                   line->has_dependency_target ? 2 : 4);
  lx_object* object = take_steps(work, line, &how, source, output);
  const lx_contents rule = lx_workspace_read(work, dependencies, LX_MAX_SOURCE_BYTES);
  write_output(work, dependency_file, rule.data, rule.size);
  return object;
}

static void run(lx_workspace* work, void* argument) {
  work->subject = "cc";
  const lx_command_line line = lx_parse_command_line(work, *(const lx_words*)argument);
  if (line.query) {
    answer(work, line.query);
    return;
  }
  check_files(work, &line);
  lx_link_inputs to_link = {0};
  LX_EACH(input, line.inputs) {
    lx_object* object = is_source(input) ? translate(work, &line, input) : NULL;
    *LX_PUSH(work, to_link) = (lx_link_input){*input, object};
  }
  if (line.last_step != LX_LINK) return;
  const char* output = output_of(work, &line, line.inputs.items);
  const lx_buffer file = lx_link_executable(work, &line.link, to_link, output);
  write_output(work, output, file.items, file.count);
}

bool lx_cc(const char* const* words, size_t word_count, lx_error* error) {
  return lx_with_workspace(run, &(lx_words){(const char**)words, word_count, word_count}, error);
}
