#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sw/tools/driver/link.h"

// They change nothing that a program can see. Archives are always searched as one group.
static const char ignored_options[] =
    "--start-group --end-group -( -) --gc-sections --no-gc-sections --as-needed --no-as-needed -static "
    "-Bstatic "
    "-Bdynamic --build-id* --no-undefined --fatal-warnings --warn-* --no-warn-* --relax --no-relax --sort-* "
    "--hash-style=* --cref --nmagic -n -O* -E --export-dynamic -no-pie --no-pie -v --print-memory-usage";

// ld reads it as hexadecimal, with or without 0x.
static uint64_t address_of(lx_workspace* work, const char* option, const char* text) {
  char* end = NULL;
  errno = 0;
  const uint64_t address = strtoull(text, &end, 16);
  if (!isxdigit((unsigned char)*text) || *end || errno || address == 0)
    LX_REFUSE(work, "%s: '%s' is not a hexadecimal address above 0", option, text);
  return address;
}

static const char* value_of_either(lx_word_reader* reader, const char* word, const char* first,
                                   const char* second) {
  const char* value = lx_option_value(reader, word, first);
  return value ? value : lx_option_value(reader, word, second);
}

void lx_take_linker_option(lx_word_reader* reader, const char* word, lx_link_options* options) {
  lx_workspace* work = reader->work;
  const char* value = NULL;
  if (lx_word_matches(word, ignored_options) || lx_option_value(reader, word, "-z")) return;
  if (lx_word_matches(word, "-s --strip-all -S --strip-debug")) {
    options->strips_debugging = true;
    options->strips_symbols |= lx_word_matches(word, "-s --strip-all");
  } else if ((value = value_of_either(reader, word, "--library-path", "-L"))) {
    lx_words_add(work, &options->library_folders, value);
  } else if ((value = value_of_either(reader, word, "--entry", "-e"))) {
    options->image.entry = value;
  } else if ((value = value_of_either(reader, word, "--undefined", "-u"))) {
    lx_words_add(work, &options->required_symbols, value);
  } else if ((value = lx_option_value(reader, word, "--defsym"))) {
    if (!strchr(value, '=')) LX_REFUSE(work, "--defsym: '%s' must have the form NAME=NUMBER", value);
    lx_words_add(work, &options->defined_symbols, value);
  } else if ((value = value_of_either(reader, word, "--Map", "-Map"))) {
    options->map_file = value;
  } else if ((value = value_of_either(reader, word, "-Ttext-segment", "-Ttext"))) {
    options->image.base = address_of(work, "-Ttext", value);
  } else if (!lx_word_matches(word, "-Tdata* -Tbss*") &&
             (value = value_of_either(reader, word, "--script", "-T"))) {
    options->script = value;
  } else {
    LX_REFUSE(work, "%s: the linker has no such option", word);
  }
}
