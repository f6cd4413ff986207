#include "sw/tools/as/dwarf.h"

static assembler* begin(lx_workspace* work, const char* name, const lx_image_options* options) {
  static const as_directive* const lists[] = {
      as_condition_directives, as_data_directives,   as_file_directives,
      as_frame_directives,     as_line_directives,   as_macro_directives,
      as_section_directives,   as_symbol_directives, NULL};
  assembler* as = LX_NEW(work, assembler, 1);
  as->work = work;
  as->options = options;
  as->relaxes = true;
  as->repetitions = 1;
  as->origin.position.file = name;
  for (size_t i = 0; lists[i]; i++) {
    for (const as_directive* directive = lists[i]; directive->name; directive++) {
      lx_names_set(work, &as->directives, directive->name, (void*)directive);
    }
  }
  as->section.current = as->section.previous = as_section_named(as, ".text", NULL);
  return as;
}

// The name of a section stands for its start, unless a symbol has it.
static void define_section_names(assembler* as) {
  LX_EACH(section, as->sections) {
    const char* name = (*section)->header.name;
    as_symbol* symbol = *name == '.' ? as_find_symbol(as, name, strlen(name)) : NULL;
    if (symbol && !as_is_defined(symbol)) symbol->place = (as_place){.section = *section};
  }
}

static lx_object* finish(assembler* as, const char* name) {
  define_section_names(as);
  as_lay_out(as);
  as_write_line_table(as);
  as_write_frame_table(as);
  as_finish_sections(as);
  return as_build_object(as, name);
}

// NULL if the definition makes no symbol, as one of `.` does.
static const as_symbol* define(assembler* as, const char* definition) {
  const char* name = lx_format(as->work, "<define %s>", definition);
  as->origin.position = (lx_position){name, 1, 1};
  as->statement = as->at = strchr(definition, '=') ? definition : lx_format(as->work, "%s=1", definition);
  const char* symbol = as_take_name(as, "a symbol");
  as_expect(as, '=');
  as_assign(as, symbol, as->statement, true);
  as_expect_end(as);
  as_symbol* defined = as_find_symbol(as, symbol, strlen(symbol));
  if (defined) defined->is_mentioned = false;
  return defined;
}

lx_object* lx_assemble(lx_workspace* work, const char* name, const char* text,
                       const lx_image_options* options) {
  assembler* as = begin(work, name, options);
  const as_symbol** defined = LX_NEW(work, const as_symbol*, options->define_count + 1);
  for (size_t i = 0; i < options->define_count; i++) defined[i] = define(as, options->defines[i]);
  as_run_file(as, name, text, NULL);
  lx_object* object = finish(as, name);
  object->uses_define = LX_NEW(work, bool, options->define_count + 1);
  for (size_t i = 0; i < options->define_count; i++)
    object->uses_define[i] = !defined[i] || defined[i]->is_mentioned;
  return object;
}

lx_object* lx_assemble_runtime(lx_workspace* work, const lx_embedded_file* file) {
  static const lx_image_options options = {.no_include_files = true};
  const char* name = lx_format(work, "<runtime>/%s", file->name);
  assembler* as = begin(work, name, &options);
  as_run_file(as, name, file->text, NULL);
  LX_EACH(symbol, as->symbols) {
    if ((*symbol)->binding == STB_GLOBAL && as_is_defined(*symbol)) (*symbol)->binding = STB_WEAK;
  }
  lx_object* object = finish(as, name);
  object->is_runtime = true;
  return object;
}
