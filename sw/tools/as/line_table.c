// .file and .loc, and the .debug_line that they describe.
#include "sw/tools/as/dwarf.h"

enum { MAX_FILE_NUMBER = 1 << 16 };

// The standard and extended opcodes of a line program, and the forms of its header.
enum { COPY = 1, ADVANCE_PC, ADVANCE_LINE, SET_FILE, SET_COLUMN, NEGATE_STATEMENT, SET_BASIC_BLOCK };
enum { SET_PROLOGUE_END = 10, SET_EPILOGUE_BEGIN, OPCODE_BASE = 13 };
enum { END_SEQUENCE = 1, SET_ADDRESS };
enum { LINE_BASE = -5, LINE_RANGE = 14 };
enum { CONTENT_PATH = 1, FORM_STRING = 8 };

typedef struct as_line {
  as_place place;
  uint32_t file, line, column;
  bool is_statement, ends_prologue, begins_epilogue;
} as_line;

// `.file "name"` alone names the source for the symbol table, which does not record it.
static void file(assembler* as, int unused) {
  if (as_peek(as) && as_peek(as) != '"') {
    const size_t number = (size_t)as_take_constant(as, "the file number", 0, MAX_FILE_NUMBER);
    const char* name = as_take_string(as).items;
    const char* folder = "";
    if (as_peek(as) == '"') {
      folder = name;
      name = as_take_string(as).items;
    }
    if (number == 0) as->source_folder = folder;
    const bool is_whole =
        !*folder || *name == '/' || (as->source_folder && !strcmp(folder, as->source_folder));
    while (as->source_files.count <= number) *LX_PUSH(as->work, as->source_files) = NULL;
    as->source_files.items[number] = is_whole ? name : lx_format(as->work, "%s/%s", folder, name);
  }
  as_skip_rest(as, unused);  // a checksum
}

static void take_line_option(assembler* as, as_line* row) {
  const char* at = as->at;
  const char* name = as_take_name(as, "an option of .loc");
  if (strcmp(name, "prologue_end") == 0) {
    row->ends_prologue = true;
  } else if (strcmp(name, "epilogue_begin") == 0) {
    row->begins_epilogue = true;
  } else if (strcmp(name, "is_stmt") == 0) {
    as->is_between_statements = !as_take_constant(as, "is_stmt", 0, 1);
  } else if (strcmp(name, "discriminator") == 0 || strcmp(name, "isa") == 0 || strcmp(name, "view") == 0) {
    as_take_expression(as);
  } else if (strcmp(name, "basic_block") != 0) {
    AS_FAIL(as, at, "unknown option '%s' of .loc", name);
  }
}

static void location(assembler* as, int unused) {
  (void)unused;
  const char* at = as->at;
  as_line row = {.place = as_here(as)};
  row.file = (uint32_t)as_take_constant(as, "the file number", 0, MAX_FILE_NUMBER);
  if (row.file >= as->source_files.count || !as->source_files.items[row.file])
    AS_FAIL(as, at, "no .file has the number %u", row.file);
  row.line = (uint32_t)as_take_constant(as, "the line", 0, UINT32_MAX);
  if (isdigit((unsigned char)as_peek(as)))
    row.column = (uint32_t)as_take_constant(as, "the column", 0, UINT32_MAX);
  while (as_peek(as)) take_line_option(as, &row);
  row.is_statement = !as->is_between_statements;
  *LX_PUSH(as->work, as->section.current->lines) = row;
}

const as_directive as_line_directives[] = {{".file", file, 0}, {".loc", location, 0}, {NULL, NULL, 0}};

static void emit_string(assembler* as, const char* text) { as_emit(as, text, strlen(text) + 1); }

static void emit_file_name(assembler* as, size_t number) {
  const char* name = as->source_files.items[number];
  emit_string(as, name && *name ? name : "<unknown>");
}

// Only version 5 has a file 0.
static void write_header(assembler* as) {
  static const uint8_t program_format[] = {1, 1, 1, (uint8_t)LINE_BASE, LINE_RANGE, OPCODE_BASE};
  static const uint8_t operand_counts[OPCODE_BASE - 1] = {0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1};
  static const uint8_t paths_only[] = {1, CONTENT_PATH, FORM_STRING};
  const bool is_version_5 = as->source_folder;
  as_emit_integer(as, is_version_5 ? 5 : 4, 2);
  if (is_version_5) as_emit_integer(as, sizeof(uint64_t), 2);  // bytes of an address, and no segments
  const uint64_t header = as_begin_record(as);
  as_emit(as, program_format, sizeof program_format);
  as_emit(as, operand_counts, sizeof operand_counts);
  if (is_version_5) {
    as_emit(as, paths_only, sizeof paths_only);
    as_emit_leb(as, AS_ULEB, 1);
    emit_string(as, as->source_folder);
    as_emit(as, paths_only, sizeof paths_only);
    as_emit_leb(as, AS_ULEB, (int64_t)as->source_files.count);
    for (size_t i = 0; i < as->source_files.count; i++) emit_file_name(as, i);
  } else {
    as_emit(as, NULL, 1);  // no folders
    for (size_t i = 1; i < as->source_files.count; i++) {
      emit_file_name(as, i);
      as_emit(as, NULL, 3);  // folder, time and size
    }
    as_emit(as, NULL, 1);
  }
  as_end_record(as, header);
}

static void emit_operation(assembler* as, uint8_t opcode, as_piece_kind kind, int64_t operand) {
  as_emit_integer(as, opcode, 1);
  as_emit_leb(as, kind, operand);
}

static void write_row(assembler* as, const as_line* before, const as_line* row) {
  if (row->file != before->file) emit_operation(as, SET_FILE, AS_ULEB, row->file);
  if (row->column != before->column) emit_operation(as, SET_COLUMN, AS_ULEB, row->column);
  if (row->is_statement != before->is_statement) as_emit_integer(as, NEGATE_STATEMENT, 1);
  if (row->ends_prologue) as_emit_integer(as, SET_PROLOGUE_END, 1);
  if (row->begins_epilogue) as_emit_integer(as, SET_EPILOGUE_BEGIN, 1);
  const int64_t lines = (int64_t)row->line - before->line;
  const int64_t bytes = (int64_t)(as_offset(row->place) - as_offset(before->place));
  const int64_t special = lines - LINE_BASE + LINE_RANGE * bytes + OPCODE_BASE;
  if (lines >= LINE_BASE && lines < LINE_BASE + LINE_RANGE && special <= UINT8_MAX) {
    as_emit_integer(as, (uint64_t)special, 1);
    return;
  }
  emit_operation(as, ADVANCE_LINE, AS_SLEB, lines);
  emit_operation(as, ADVANCE_PC, AS_ULEB, bytes);
  as_emit_integer(as, COPY, 1);
}

static void write_sequence(assembler* as, const as_section* code) {
  static const uint8_t set_address[] = {0, 1 + sizeof(uint64_t), SET_ADDRESS};
  static const uint8_t end_sequence[] = {0, 1, END_SEQUENCE};
  as_line before = {.place = code->lines.items[0].place, .file = 1, .line = 1, .is_statement = true};
  as_emit(as, set_address, sizeof set_address);
  as_emit_address(as, before.place, sizeof(uint64_t));
  LX_EACH(row, code->lines) {
    write_row(as, &before, row);
    before = *row;
  }
  emit_operation(as, ADVANCE_PC, AS_ULEB, (int64_t)(code->header.size - as_offset(before.place)));
  as_emit(as, end_sequence, sizeof end_sequence);
}

void as_write_line_table(assembler* as) {
  if (as->source_files.count == 0) return;
  as->section.current = as_section_named(as, ".debug_line", NULL);
  const uint64_t table = as_begin_record(as);
  write_header(as);
  LX_EACH(section, as->sections) {
    if ((*section)->lines.count) write_sequence(as, *section);
  }
  as_end_record(as, table);
}
