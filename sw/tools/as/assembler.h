// The assembler's state. The source is read once; what depends on later lines becomes a piece, whose size is
// fixed by layout, or a fixup, whose value is stored or handed to the linker afterwards.
#pragma once

#include <ctype.h>
#include <string.h>

#include "modules/isa/syntax/parse.h"
#include "sw/tools/as/assemble.h"

enum { AS_MAX_NESTING = 200, AS_MAX_STATEMENTS = 1 << 22, AS_MAX_LEB_BYTES = 10 };

// Stands for `;` once comments are stripped; decoded text has no CR of its own.
enum { AS_SEPARATOR = '\r' };

// A place in the source, and the macro call or .include that led there.
typedef struct as_origin {
  lx_position position;
  const struct as_origin* caller;
  const char* macro;  // of a caller: the macro that it calls, or NULL for .include
} as_origin;

typedef struct as_section as_section;
typedef struct as_expression as_expression;

// A place in a section, valid whatever sizes its pieces take.
typedef struct {
  as_section* section;
  uint64_t fixed_bytes;
  size_t pieces;
} as_place;

typedef struct {
  const char* name;
  as_place place;              // of a label
  const as_expression* value;  // of an equate
  const char* register_name;   // of a name for a register
  const as_expression* size;
  const as_origin* size_origin;
  uint64_t common_alignment;  // not 0 for a common symbol
  lx_position defined_at;
  uint8_t binding;
  uint8_t type;
  bool is_declared_local;
  bool is_mentioned;   // since it was made
  bool is_superseded;  // by a later .set of the same name
  uint32_t index;      // in the object, or 0
} as_symbol;

// symbol - subtracted + number; either symbol may be missing.
typedef struct {
  as_symbol* symbol;
  as_symbol* subtracted;
  int64_t number;
  bool through_got;
} as_value;

typedef enum { AS_INSTRUCTION, AS_ALIGN, AS_FILL, AS_ORG, AS_ULEB, AS_SLEB } as_piece_kind;

typedef struct {
  as_piece_kind kind;
  uint64_t fixed_bytes;  // before it in its section
  uint64_t size;
  uint64_t total;  // of its size and those of the pieces before it
  const as_expression* operand;
  const as_origin* origin;
  lx_encoded insn;
  uint64_t alignment, max_padding;
  uint64_t pattern;
  unsigned pattern_size;
} as_piece;

typedef struct {
  as_place place;
  const as_expression* value;
  const as_origin* origin;
  const char* text;  // of the value
  lx_fixup_kind kind;
  unsigned data_size;  // 0 in an instruction
} as_fixup;

struct as_section {
  lx_section header;
  lx_buffer bytes;  // all but the pieces; unused for SHT_NOBITS
  uint64_t fixed_bytes;
  LX_LIST(as_piece) pieces;
  LX_LIST(struct as_line) lines;  // from .loc
  uint32_t index;
};

// Text being read: a file, or the expansion of a macro or repeat.
typedef struct {
  const char* next;
  const char* line_start;
  as_origin origin;  // with the line of `next`
} as_input;

typedef struct {
  bool is_active;
  bool is_decided;  // no later branch can be taken
  bool has_else;
  as_origin origin;
} as_condition;

typedef struct {
  as_section* current;
  as_section* previous;
} as_section_pair;

typedef struct {
  lx_workspace* work;
  const lx_image_options* options;
  bool relaxes;
  bool fills_ior_in_order;
  bool takes_index_as_written;

  as_input* input;
  const char* statement;  // terminated; `at` is the cursor in it
  const char* at;
  as_origin origin;  // of the statement
  unsigned depth;
  lx_buffer texts[AS_MAX_NESTING + 1];  // this and the next are reused at each depth
  lx_buffer statements[AS_MAX_NESTING + 1];
  lx_buffer spelling;                     // the instruction as its parser sees it
  LX_LIST(const char*) spelling_sources;  // for each character, its place in the statement
  size_t statement_count;
  size_t text_bytes;

  LX_LIST(as_condition) conditions;
  size_t outer_conditions;  // those opened outside the present input
  lx_names macros;
  unsigned macro_calls;
  unsigned macro_depth;
  uint64_t repetitions;  // the product of the counts of the open repeats
  bool leaves_macro;
  bool has_ended;

  lx_names directives;
  lx_names symbols_by_name;
  LX_LIST(as_symbol*) symbols;
  lx_names sections_by_name;
  LX_LIST(as_section*) sections;
  as_section_pair section;
  LX_LIST(as_section_pair) section_stack;
  LX_LIST(as_fixup) fixups;
  uint64_t evaluation_steps;
  bool is_laid_out;

  LX_LIST(const char*) source_files;  // by their numbers in .file
  const char* source_folder;          // of file 0
  bool is_between_statements;
  LX_LIST(struct as_frame*) frames;
  struct as_frame* frame;  // the open one
} assembler;

typedef struct {
  const char* name;
  void (*run)(assembler* as, int variant);
  int variant;
} as_directive;

// Each list ends with a NULL name.
extern const as_directive as_condition_directives[], as_data_directives[], as_file_directives[],
    as_macro_directives[], as_section_directives[], as_symbol_directives[];

// scan.c: errors, and the words of a statement. All skip blanks first.
_Noreturn void as_fail_at(assembler* as, const as_origin* origin, const char* format, ...)
    __attribute__((format(printf, 3, 4)));
as_origin* as_origin_of(assembler* as, const char* at);
#define AS_FAIL(as, at, ...) as_fail_at(as, as_origin_of(as, at), __VA_ARGS__)

static inline bool as_is_name_character(char c) {
  return isalnum((unsigned char)c) || c == '_' || c == '.' || c == '$' || (unsigned char)c >= 0x80;
}
const char* as_skip_blanks(const char* at);
const char* as_skip_name(const char* at);
// From an opening quote of either kind to just past the literal, or to the end of the line if it is not
// closed.
const char* as_skip_quoted(const char* at);
// Reads one character of a literal, perhaps an escape. -1 if the escape is unknown.
int as_literal_character(const char** at);
char as_peek(assembler* as);
bool as_accept(assembler* as, char c);
void as_expect(assembler* as, char c);
void as_expect_end(assembler* as);
const char* as_take_name(assembler* as, const char* what);  // bare or quoted
lx_buffer as_take_string(assembler* as);
void as_skip_rest(assembler* as, int unused);
const char* as_lower_case(assembler* as, const char* text, size_t length);

// input.c
// Moves to the input's next statement. False at its end.
bool as_next_statement(assembler* as);
void as_charge_text(assembler* as, uint64_t bytes);
// Room for the next input, which lasts until that has run.
static inline lx_buffer* as_empty_text(assembler* as) {
  as->texts[as->depth].count = 0;
  return &as->texts[as->depth];
}

// files.c
void as_run_file(assembler* as, const char* name, const char* text, const as_origin* caller);

// statement.c
void as_run_text(assembler* as, const char* text, as_origin origin);
// Moves the cursor past any labels, defining them if asked to.
void as_take_labels(assembler* as, bool define);

// instruction.c
void as_instruction(assembler* as);

// conditions.c
static inline bool as_is_skipping(const assembler* as) {
  return as->conditions.count && !as->conditions.items[as->conditions.count - 1].is_active;
}

// expression.c
// Parses from *at and moves it on. On bad syntax gives NULL and a message, with *at at the fault.
const as_expression* as_parse_expression(assembler* as, const char** at, const char** message);
const as_expression* as_take_expression(assembler* as);
int64_t as_take_constant(assembler* as, const char* what, int64_t least, int64_t most);
const as_expression* as_number(assembler* as, int64_t number);
const as_expression* as_address(assembler* as, as_symbol* symbol);
bool as_is_number(const as_expression* expression, int64_t* number);
// After layout has begun. Fails if the expression is no as_value.
as_value as_evaluate(assembler* as, const as_expression* expression, const as_origin* origin);
int64_t as_evaluate_number(assembler* as, const as_expression* expression, const as_origin* origin);

// symbol_directives.c
void as_assign(assembler* as, const char* name, const char* name_at, bool may_redefine);

// symbols.c
as_symbol* as_add_symbol(assembler* as, const char* name);
// Notes that the statement defines it, and fails if another has.
void as_claim_symbol(assembler* as, as_symbol* symbol, const char* name_at);
as_symbol* as_find_symbol(assembler* as, const char* name, size_t length);  // NULL if there is none
as_symbol* as_symbol_named(assembler* as, const char* name, size_t length);
as_symbol* as_label_here(assembler* as);
void as_define_label(assembler* as, const char* name, size_t length);
static inline bool as_is_defined(const as_symbol* symbol) {
  return symbol &&
         (symbol->place.section || symbol->value || symbol->register_name || symbol->common_alignment);
}

// section_directives.c
uint64_t as_take_alignment(assembler* as);

// sections.c
as_section* as_section_named(assembler* as, const char* name, const char* group);
as_place as_here(const assembler* as);
// Zeros if `bytes` is NULL.
void as_emit(assembler* as, const void* bytes, uint64_t size);
void as_fill(char* bytes, uint64_t size, uint64_t pattern, unsigned pattern_size);
void as_emit_pattern(assembler* as, uint64_t size, uint64_t pattern, unsigned pattern_size);
as_piece* as_add_piece(assembler* as, as_piece_kind kind, const as_origin* origin);
void as_align(assembler* as, uint64_t alignment, uint64_t max_padding, uint8_t fill);
void as_check_growth(assembler* as, const as_section* section, uint64_t size, uint64_t more,
                     const as_origin* origin);
void as_require_contents(assembler* as);
static inline uint64_t as_offset(as_place place) {
  return place.fixed_bytes + (place.pieces ? place.section->pieces.items[place.pieces - 1].total : 0);
}

// data.c
uint64_t as_fill_size(assembler* as, int64_t count, unsigned item_size, const as_origin* origin);
void as_org(assembler* as, int unused);

// layout.c
// Sizes the pieces. Bytes may still be added to the end of a section.
void as_lay_out(assembler* as);
// Leaves each section's size and bytes in its header.
void as_finish_sections(assembler* as);
uint64_t as_leb_size(int64_t number, as_piece_kind kind);
void as_write_leb(char* bytes, uint64_t size, int64_t number, as_piece_kind kind);
// Whether `value` is a place in `section` that no other object can take over.
bool as_is_within(as_value value, const as_section* section);

// object.c
lx_object* as_build_object(assembler* as, const char* name);
