#include "sw/tools/driver/source.h"

#include <string.h>
#include <sys/stat.h>

static const struct {
  const char* name;        // as after -x
  const char* extensions;  // each with a space after it
  lx_language language;
  const char* refused_as;
} languages[] = {
    {"c", ".c ", LX_C, NULL},
    {"cpp-output", ".i ", LX_PREPROCESSED_C, NULL},
    {"c-header", ".h ", LX_HEADER, NULL},
    {"assembler", ".s .asm ", LX_ASSEMBLY, NULL},
    {"assembler-with-cpp", ".S .sx ", LX_ASSEMBLY_WITH_CPP, NULL},
    {"none", "", LX_FOR_LINKER, NULL},
    {"c++", ".cpp .cc .cxx .c++ .cp .C .CPP .ii .cppm ", LX_FOR_LINKER, "C++"},
    {"c++-header", ".hpp .hh .hxx ", LX_FOR_LINKER, "C++"},
    {"objective-c", ".m ", LX_FOR_LINKER, "Objective-C"},
    {"objective-c++", ".mm ", LX_FOR_LINKER, "Objective-C++"},
    {"cuda", ".cu ", LX_FOR_LINKER, "CUDA"},
    {"cl", ".cl ", LX_FOR_LINKER, "OpenCL"},
    {"f95", ".f .f90 .f95 .F .F90 ", LX_FOR_LINKER, "Fortran"},
    {"ir", ".ll .bc ", LX_FOR_LINKER, "LLVM IR"},
};
enum { LANGUAGE_COUNT = sizeof languages / sizeof *languages };

// LANGUAGE_COUNT if none has the extension.
static size_t row_of(lx_workspace* work, const char* path) {
  const char* dot = strrchr(path, '.');
  if (!dot || strchr(dot, ' ')) return LANGUAGE_COUNT;
  const char* extension = lx_format(work, "%s ", dot);
  size_t row = 0;
  while (row < LANGUAGE_COUNT && !strstr(languages[row].extensions, extension)) row++;
  return row;
}

static lx_language accepted(lx_workspace* work, size_t row, const char* subject) {
  if (!languages[row].refused_as) return languages[row].language;
  LX_REFUSE(work, "%s: %s is not supported; linxsim compiles C and assembly", subject,
            languages[row].refused_as);
}

lx_source lx_source_named(lx_workspace* work, const char* path) {
  const size_t row = row_of(work, path);
  return (lx_source){.path = path,
                     .language = row < LANGUAGE_COUNT ? accepted(work, row, path) : LX_FOR_LINKER};
}

lx_language lx_language_named(lx_workspace* work, const char* name) {
  for (size_t row = 0; row < LANGUAGE_COUNT; row++) {
    if (strcmp(languages[row].name, name) == 0) return accepted(work, row, lx_format(work, "-x %s", name));
  }
  LX_REFUSE(work, "-x %s: the languages are c, assembler and assembler-with-cpp", name);
}

void lx_refuse_to_overwrite_source(lx_workspace* work, const char* output, const char* own_extensions) {
  struct stat status;
  if (row_of(work, output) == LANGUAGE_COUNT || stat(output, &status) != 0 || status.st_size == 0) return;
  if (strstr(own_extensions, lx_format(work, "%s ", strrchr(output, '.')))) return;
  LX_REFUSE(work,
            "%s: the output would overwrite a source file; choose another name, or remove this file first",
            output);
}
