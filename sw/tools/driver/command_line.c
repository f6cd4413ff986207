#include "sw/tools/driver/command_line.h"

#include <string.h>

#include "sw/tools/driver/words.h"

// Programs are static, at a fixed address, and compiled a file at a time.
static const char ignored_options[] =
    "-static -static-libgcc -no-pie -nopie -pie -rdynamic -pipe -fpic -fPIC -fpie -fPIE -fno-pic -fno-PIC "
    "-fno-pie -fno-PIE -flto -flto=* -fno-lto -ffat-lto-objects -fno-fat-lto-objects -fuse-ld=* -fexceptions "
    "-funwind-tables -fasynchronous-unwind-tables -fplt -fno-plt -m64 -mlittle-endian -mcmodel=* -pthread";

static const struct {
  const char* options;
  const char* cause;
} refused_options[] = {
    {"-shared -dynamiclib", "shared libraries are not supported; make an archive with ar"},
    {"-r", "partial linking is not supported; make an archive with ar"},
    {"-std=c++* -std=gnu++* -stdlib=* -lstdc++ -lc++", "C++ is not supported"},
    {"-fsanitize=*", "sanitizers are not supported"},
    {"-fopenmp*", "OpenMP is not supported; start other harts with secondary_main"},
    {"-p -pg --coverage -fprofile-* -ftest-coverage -fcoverage-mapping",
     "instrumented profiling is not supported; use `linxsim run --profile`"},
    {"-emit-llvm -gsplit-dwarf* -save-temps*", "this output is not supported"},
    {"-m* -target --target=* -arch --sysroot* -specs* --specs*",
     "the target is always LinxISA v0.4 with its own C library, and has no options"},
};

static const char clang_flags[] =
    "-O* -g* -W* -w -f* -std=* --std=* -ansi -pedantic* -v -H -P -C -CC -dM -dD -dI -MP -MG -undef "
    "-trigraphs "
    "-Qunused-arguments -nobuiltininc";

static const char* const clang_options_with_values[] = {
    "-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros", "-MT", "-MQ", "-Xclang"};

typedef struct {
  lx_word_reader reader;
  lx_command_line line;
  lx_language language;  // of -x
  bool whole_archive;
  bool is_verbose;
} parser;

static void add_input(parser* p, const char* path, lx_language language) {
  lx_workspace* work = p->reader.work;
  if (language == LX_FOR_LINKER) language = lx_source_named(work, path).language;
  *LX_PUSH(work, p->line.inputs) = (lx_source){path, language, p->whole_archive};
}

// The linker's words keep their place among the inputs, since --whole-archive applies to those after it.
static void take_linker_words(parser* p, lx_word_reader* reader) {
  const char* word = reader->words.items[reader->next++];
  const char* library = lx_option_value(reader, word, "-l");
  if (library) {
    add_input(p, library, LX_LIBRARY);
  } else if (word[0] != '-') {
    add_input(p, word, LX_FOR_LINKER);
  } else if (lx_word_matches(word, "--whole-archive --no-whole-archive")) {
    p->whole_archive = word[2] == 'w';
  } else {
    lx_take_linker_option(reader, word, &p->line.link);
  }
}

// Takes a whole run of -Wl, and -Xlinker, in which an option's value may come in the next one.
static bool take_for_linker(parser* p) {
  lx_word_reader* outer = &p->reader;
  lx_word_reader reader = {.work = outer->work};
  while (outer->next < outer->words.count &&
         lx_word_matches(outer->words.items[outer->next], "-Wl,* -Xlinker")) {
    const char* word = outer->words.items[outer->next++];
    if (word[1] == 'W') {
      lx_add_split_at_commas(reader.work, &reader.words, word + strlen("-Wl,"));
    } else {
      lx_words_add(reader.work, &reader.words, lx_option_value(outer, word, "-Xlinker"));
    }
    if (reader.words.count == 0) return true;
  }
  while (reader.next < reader.words.count) take_linker_words(p, &reader);
  return reader.words.count != 0;
}

static void take_for_assembler(parser* p, const char* words) {
  lx_word_reader reader = {.work = p->reader.work};
  lx_add_split_at_commas(reader.work, &reader.words, words);
  while (reader.next < reader.words.count) {
    const char* word = reader.words.items[reader.next++];
    const char* value = NULL;
    if ((value = lx_option_value(&reader, word, "--defsym"))) {
      lx_words_add(reader.work, &p->line.assembler_symbols, value);
    } else if ((value = lx_option_value(&reader, word, "-I"))) {
      lx_words_add(reader.work, &p->line.include_folders, value);
    } else if (!lx_word_matches(word, "--noexecstack --fatal-warnings -g --gdwarf*")) {
      LX_REFUSE(reader.work, "-Wa,%s: the assembler has no such option", word);
    }
  }
}

static bool take_last_step(lx_command_line* line, const char* word) {
  static const char* const options[] = {[LX_COMPILE] = "-c",
                                        [LX_TO_ASSEMBLY] = "-S",
                                        [LX_CHECK_SYNTAX] = "-fsyntax-only",
                                        [LX_PREPROCESS] = "-E -M -MM"};
  for (lx_last_step step = LX_COMPILE; step <= LX_PREPROCESS; step++) {
    if (!lx_word_matches(word, options[step])) continue;
    if (step > line->last_step) line->last_step = step;
    return word[1] != 'M';
  }
  return false;
}

static bool take_flag(parser* p, const char* word) {
  lx_command_line* line = &p->line;
  if (take_last_step(line, word) || lx_word_matches(word, ignored_options)) return true;
  if (lx_word_matches(word, "--help -h --version -dumpversion -dumpmachine -print-file-name=*")) {
    line->query = word;
  } else if (lx_word_matches(word, "-M -MM -MD -MMD")) {
    *(strchr(word, 'D') ? &line->writes_dependencies : &line->lists_dependencies) = true;
    lx_words_add(p->reader.work, &line->clang_options, word);
  } else if (lx_word_matches(word, "-nostdinc -nostdlibinc")) {
    line->no_standard_headers = true;
    lx_words_add(p->reader.work, &line->clang_options, word);
  } else if (lx_word_matches(word, "-nostdlib -nodefaultlibs -nolibc -nostartfiles")) {
    line->link.no_start_files |= lx_word_matches(word, "-nostdlib -nostartfiles");
    line->link.no_libraries |= !lx_word_matches(word, "-nostartfiles");
  } else if (lx_word_matches(word, "-Wa,*")) {
    take_for_assembler(p, word + strlen("-Wa,"));
  } else {
    return false;
  }
  return true;
}

static bool take_option_with_value(parser* p, const char* word) {
  lx_word_reader* reader = &p->reader;
  lx_command_line* line = &p->line;
  const char* value = NULL;
  for (size_t i = 0; i < sizeof clang_options_with_values / sizeof *clang_options_with_values; i++) {
    const char* name = clang_options_with_values[i];
    if (!(value = lx_option_value(reader, word, name))) continue;
    lx_words_add_all(reader->work, &line->clang_options, (const char*[]){name, value}, 2);
    if (strcmp(name, "-I") == 0) lx_words_add(reader->work, &line->include_folders, value);
    line->has_dependency_target |= name[1] == 'M';
    return true;
  }
  if ((value = lx_option_value(reader, word, "-o"))) {
    line->output = value;
  } else if ((value = lx_option_value(reader, word, "-MF"))) {
    line->dependency_file = value;
  } else if ((value = lx_option_value(reader, word, "-x"))) {
    p->language = lx_language_named(reader->work, value);
  } else if ((value = lx_option_value(reader, word, "-l"))) {
    add_input(p, value, LX_LIBRARY);
  }
  return value != NULL;
}

static void take_option(parser* p, const char* word) {
  lx_workspace* work = p->reader.work;
  if (take_flag(p, word)) return;
  for (size_t i = 0; i < sizeof refused_options / sizeof *refused_options; i++) {
    if (lx_word_matches(word, refused_options[i].options))
      LX_REFUSE(work, "%s: %s", word, refused_options[i].cause);
  }
  if (lx_word_matches(word, clang_flags)) {
    p->is_verbose |= strcmp(word, "-v") == 0;
    lx_words_add(work, &p->line.clang_options, word);
  } else if (lx_word_matches(word, "-L* -T* -e -u* -s -z --entry*")) {
    lx_take_linker_option(&p->reader, word, &p->line.link);
  } else if (!take_option_with_value(p, word)) {
    LX_REFUSE(work, "unknown option '%s'; see `linxsim cc --help`", word);
  }
}

lx_command_line lx_parse_command_line(lx_workspace* work, lx_words words) {
  parser p = {.reader = {work, lx_expand_response_files(work, words), 0}};
  while (p.reader.next < p.reader.words.count) {
    if (take_for_linker(&p)) continue;
    const char* word = p.reader.words.items[p.reader.next++];
    if (strcmp(word, "-") == 0) {
      add_input(&p, word, p.language == LX_FOR_LINKER ? LX_C : p.language);
    } else if (word[0] == '-') {
      take_option(&p, word);
    } else {
      add_input(&p, word, p.language);
    }
  }
  if (p.is_verbose && !p.line.query && p.line.inputs.count == 0) p.line.query = "--version";
  return p.line;
}
