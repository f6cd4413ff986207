// Reads the commands of a linker script.
#include <ctype.h>

#include "sw/tools/link/script_reader.h"

typedef struct {
  lx_script_reader reader;
  lx_script* script;
} parser;

static lx_script_command* add_command(parser* p, lx_script_commands* list, lx_script_action action) {
  lx_script_command* command = LX_NEW(p->reader.work, lx_script_command, 1);
  lx_script_peek(&p->reader);
  *command = (lx_script_command){.action = action, .position = p->reader.position};
  return *LX_PUSH(p->reader.work, *list) = command;
}

static const lx_script_expression* take_bracketed(lx_script_reader* reader) {
  lx_script_expect(reader, "(");
  const lx_script_expression* value = lx_script_take_expression(reader);
  lx_script_expect(reader, ")");
  return value;
}

static bool is_assignment(lx_script_reader reader) {
  lx_script_take_word(&reader, "a command");
  return lx_script_accept(&reader, "=") || lx_script_accept(&reader, "+=");
}

static void take_assignment(lx_script_reader* reader, lx_script_command* command) {
  command->name = lx_script_take_word(reader, "a symbol");
  const bool adds = lx_script_accept(reader, "+");
  lx_script_expect(reader, "=");
  command->value = lx_script_take_expression(reader);
  if (!adds) return;
  lx_script_expression* terms = LX_NEW(reader->work, lx_script_expression, 2);
  terms[0] =
      (lx_script_expression){LX_SCRIPT_OPERATOR, command->position, "+", 0, {&terms[1], command->value}};
  terms[1] = (lx_script_expression){.term = LX_SCRIPT_SYMBOL, command->position, command->name};
  command->value = terms;
}

// Takes a command that may stand anywhere, if one comes next.
static bool accept_statement(parser* p, lx_script_commands* list) {
  lx_script_reader* reader = &p->reader;
  if (lx_script_accept(reader, ";")) return true;
  if (lx_script_accept_keyword(reader, "PROVIDE") || lx_script_accept_keyword(reader, "PROVIDE_HIDDEN")) {
    lx_script_expect(reader, "(");
    take_assignment(reader, add_command(p, list, LX_SCRIPT_PROVIDE));
  } else if (lx_script_accept_keyword(reader, "ASSERT")) {
    lx_script_command* command = add_command(p, list, LX_SCRIPT_ASSERT);
    lx_script_expect(reader, "(");
    command->value = lx_script_take_expression(reader);
    lx_script_expect(reader, ",");
    command->name = lx_script_take_word(reader, "a message");
  } else if (lx_script_accept_keyword(reader, "ENTRY")) {
    lx_script_expect(reader, "(");
    p->script->entry = lx_script_take_word(reader, "a symbol");
  } else if (is_assignment(*reader)) {
    take_assignment(reader, add_command(p, list, LX_SCRIPT_ASSIGN));
    lx_script_expect(reader, ";");
    return true;
  } else {
    return false;
  }
  lx_script_expect(reader, ")");
  return true;
}

static const char* take_pattern(lx_script_reader* reader, lx_script_sort* sort) {
  const bool by_priority = lx_script_accept_keyword(reader, "SORT_BY_INIT_PRIORITY");
  const bool is_sorted = by_priority || lx_script_accept_keyword(reader, "SORT") ||
                         lx_script_accept_keyword(reader, "SORT_BY_NAME");
  const bool is_wrapped = is_sorted || lx_script_accept_keyword(reader, "SORT_NONE");
  if (is_sorted) *sort = by_priority ? LX_SORT_BY_PRIORITY : LX_SORT_BY_NAME;
  if (is_wrapped) lx_script_expect(reader, "(");
  const char* pattern = lx_script_take_word(reader, "a pattern");
  if (is_wrapped) lx_script_expect(reader, ")");
  return pattern;
}

static bool is_keyword(const char* word) { return word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] == '\0'; }

// No section is ever collected, so KEEP changes nothing.
static void take_inputs(lx_script_reader* reader, lx_script_command* command) {
  const bool is_kept = lx_script_accept_keyword(reader, "KEEP");
  if (is_kept) lx_script_expect(reader, "(");
  command->name = lx_script_take_word(reader, "a pattern of files");
  if (is_keyword(command->name)) LX_SCRIPT_FAIL(reader, "%s is not supported", command->name);
  lx_script_expect(reader, "(");
  do {
    const char* pattern = take_pattern(reader, &command->sort);
    if (lx_script_peek(reader) == '(') LX_SCRIPT_FAIL(reader, "%s is not supported", pattern);
    *LX_PUSH(reader->work, command->patterns) = pattern;
    lx_script_accept(reader, ",");
  } while (!lx_script_accept(reader, ")"));
  if (is_kept) lx_script_expect(reader, ")");
}

static bool accept_data(parser* p, lx_script_commands* list) {
  static const char* const keywords[] = {"BYTE", "SHORT", "LONG", "QUAD"};
  for (unsigned i = 0; i < sizeof keywords / sizeof *keywords; i++) {
    if (!lx_script_accept_keyword(&p->reader, keywords[i])) continue;
    lx_script_command* command = add_command(p, list, LX_SCRIPT_DATA);
    command->data_size = 1U << i;
    command->value = take_bracketed(&p->reader);
    return true;
  }
  return false;
}

static lx_script_region* take_region_name(parser* p) {
  const char* name = lx_script_take_word(&p->reader, "a region");
  lx_script_region* region = lx_names_find(&p->script->regions_by_name, name, strlen(name));
  if (!region) LX_SCRIPT_FAIL(&p->reader, "MEMORY has no region '%s'", name);
  return region;
}

static bool accept_type(lx_script_reader* reader, lx_script_command* section) {
  lx_script_reader ahead = *reader;
  if (!lx_script_accept(&ahead, "(")) return false;
  section->is_not_loaded = lx_script_accept_keyword(&ahead, "NOLOAD");
  if (!section->is_not_loaded && !lx_script_accept_keyword(&ahead, "READONLY")) return false;
  lx_script_expect(&ahead, ")");
  *reader = ahead;
  return true;
}

static void take_output_section(parser* p) {
  lx_script_reader* reader = &p->reader;
  lx_script_command* section = add_command(p, &p->script->commands, LX_SCRIPT_OUTPUT);
  section->name = lx_script_take_word(reader, "an output section");
  if (!accept_type(reader, section) && lx_script_peek(reader) != ':') {
    section->value = lx_script_take_expression(reader);
    accept_type(reader, section);
  }
  lx_script_expect(reader, ":");
  if (lx_script_accept_keyword(reader, "AT")) section->load_address = take_bracketed(reader);
  if (lx_script_accept_keyword(reader, "ALIGN")) section->alignment = take_bracketed(reader);
  lx_script_expect(reader, "{");
  while (!lx_script_accept(reader, "}")) {
    if (!accept_statement(p, &section->contents) && !accept_data(p, &section->contents))
      take_inputs(reader, add_command(p, &section->contents, LX_SCRIPT_INPUTS));
  }
  if (lx_script_accept(reader, ">")) section->region = take_region_name(p);
  if (!lx_script_accept_keyword(reader, "AT")) return;
  lx_script_expect(reader, ">");
  section->load_region = take_region_name(p);
}

// Any word that starts with the right letter will do, since ld takes `org` and `l` too.
static const lx_script_expression* take_bound(lx_script_reader* reader, const char* keyword) {
  if (toupper((unsigned char)*lx_script_take_word(reader, keyword)) != *keyword)
    LX_SCRIPT_FAIL(reader, "expected %s", keyword);
  lx_script_expect(reader, "=");
  const lx_script_expression* value = lx_script_take_expression(reader);
  lx_script_accept(reader, ",");
  return value;
}

static void take_region(parser* p) {
  lx_script_reader* reader = &p->reader;
  lx_script_region* region = LX_NEW(reader->work, lx_script_region, 1);
  region->name = lx_script_take_word(reader, "a region");
  region->position = reader->position;
  if (lx_names_find(&p->script->regions_by_name, region->name, strlen(region->name)))
    LX_SCRIPT_FAIL(reader, "the region '%s' is already defined", region->name);
  if (lx_script_accept(reader, "(")) {
    region->attributes = lx_script_take_word(reader, "attributes such as rwx");
    lx_script_expect(reader, ")");
  }
  lx_script_expect(reader, ":");
  region->origin = take_bound(reader, "ORIGIN");
  region->length = take_bound(reader, "LENGTH");
  *LX_PUSH(reader->work, p->script->regions) = region;
  lx_names_set(reader->work, &p->script->regions_by_name, region->name, region);
}

static void take_top_command(parser* p) {
  lx_script_reader* reader = &p->reader;
  const char* word = lx_script_take_word(reader, "a command");
  if (strcmp(word, "MEMORY") == 0) {
    for (lx_script_expect(reader, "{"); !lx_script_accept(reader, "}");) take_region(p);
  } else if (strcmp(word, "SECTIONS") == 0) {
    for (lx_script_expect(reader, "{"); !lx_script_accept(reader, "}");) {
      if (!accept_statement(p, &p->script->commands)) take_output_section(p);
    }
  } else if (strcmp(word, "REGION_ALIAS") == 0) {
    lx_script_expect(reader, "(");
    const char* alias = lx_script_take_word(reader, "a name");
    lx_script_expect(reader, ",");
    lx_names_set(reader->work, &p->script->regions_by_name, alias, take_region_name(p));
    lx_script_expect(reader, ")");
  } else if (strcmp(word, "OUTPUT_FORMAT") == 0 || strcmp(word, "OUTPUT_ARCH") == 0) {
    for (lx_script_expect(reader, "("); !lx_script_accept(reader, ")"); lx_script_accept(reader, ","))
      lx_script_take_word(reader, "a name");
  } else {
    LX_SCRIPT_FAIL(reader, "the command '%s' is not supported", word);
  }
}

const lx_script* lx_read_script(lx_workspace* work, const char* name, const char* text) {
  parser p = {{work, text, text, {name, 1, 1}, 0}, LX_NEW(work, lx_script, 1)};
  p.script->name = name;
  while (lx_script_peek(&p.reader)) {
    if (!accept_statement(&p, &p.script->commands)) take_top_command(&p);
  }
  return p.script;
}
