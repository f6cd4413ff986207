// The program of `linxsim run`, from any mix of files.
#include <string.h>
#include <sys/stat.h>

#include "sw/tools/as/assemble.h"
#include "sw/tools/driver/driver.h"
#include "sw/tools/driver/encoding.h"
#include "sw/tools/driver/library.h"
#include "sw/tools/driver/link.h"
#include "sw/tools/driver/translate.h"
#include "sw/tools/driver/words.h"

typedef struct {
  lx_image* image;
  const char* const* paths;
  size_t path_count;
  const lx_image_options* options;
} request;

// A .S file that has no use for the preprocessor needs no Clang, and all its # lines stay comments.
static bool has_preprocessor_lines(lx_workspace* work, const char* path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  const lx_contents contents = lx_workspace_read(work, path, LX_MAX_SOURCE_BYTES);
  const char* text = lx_workspace_decode(work, path, contents.data, contents.size);
  for (const char* at = strchr(text, '#'); at; at = strchr(at + 1, '#')) {
    if (at != text && at[-1] != '\n') continue;
    const char* word = lx_copy(work, at + 1, strcspn(at + 1, " \t\n<\"(!"));
    if (lx_word_matches(word, "if ifdef ifndef define include")) return true;
  }
  return false;
}

static lx_object* compile(lx_workspace* work, const lx_image_options* options, lx_source source) {
  // __DATE__ is the start of the guest's calendar, so that the same source always gives the same program.
  static const char* const usual[] = {"-O2", "-Xclang", "-source-date-epoch", "-Xclang", "1767225600"};
  lx_workspace_read(work, source.path, LX_MAX_SOURCE_BYTES);  // its refusals are clearer than Clang's
  lx_clang_path(work);
  lx_translation how = {.assembler = *options};
  how.assembler.define_count = 0;
  lx_words* words = &how.clang_options;
  lx_words_add_all(work, words, usual, sizeof usual / sizeof *usual);
  for (size_t i = 0; i < options->define_count; i++)
    lx_words_add_all(work, words, (const char*[]){"-D", options->defines[i]}, 2);
  for (size_t i = 0; i < options->include_dir_count; i++)
    lx_words_add_all(work, words, (const char*[]){"-I", options->include_dirs[i]}, 2);
  lx_add_encoding_options(work, source.path, words);
  lx_add_header_options(work, words);
  return lx_source_to_object(work, &how, source);
}

static void build(lx_workspace* work, void* argument) {
  const request* asked = argument;
  *asked->image = (lx_image){0};
  lx_inputs inputs = lx_inputs_begin(work, asked->options);
  bool used_clang = false;
  for (size_t i = 0; i < asked->path_count; i++) {
    const lx_source source = lx_source_named(work, work->subject = asked->paths[i]);
    if (source.language == LX_C || source.language == LX_PREPROCESSED_C ||
        (source.language == LX_ASSEMBLY_WITH_CPP && has_preprocessor_lines(work, source.path))) {
      lx_inputs_add_object(&inputs, compile(work, inputs.options, source));
      used_clang = true;
    } else {
      lx_inputs_add_file(&inputs, source.path);
    }
  }
  if (!used_clang) lx_inputs_warn_of_unused_defines(&inputs);
  if (inputs.to_link.use_runtime && lx_has_compiled_c(&inputs)) lx_add_c_library(&inputs);
  const lx_program program = lx_inputs_finish(&inputs);
  *asked->image = lx_image_detach(work, lx_program_view(&program));
}

bool lx_build_image(lx_image* image, const char* const* paths, size_t path_count,
                    const lx_image_options* options, lx_error* error) {
  return lx_with_workspace(build, &(request){image, paths, path_count, options}, error);
}
