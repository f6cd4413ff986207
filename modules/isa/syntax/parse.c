// Matches an instruction's text against the syntax of every form with that mnemonic.
#include "modules/isa/syntax/parse.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "modules/isa/interpreter/compute.h"
#include "modules/isa/syntax/parse_operand.h"
#include "modules/isa/syntax/spelling.h"

// Other spellings that the compiler and the manual use. With no syntax, the form's own applies.
static const struct {
  const char *spelling, *mnemonic, *syntax;
} aliases[] = {
    {"bstart", "bstart.std", NULL},
    {"c.bstart", "c.bstart.std", NULL},
    {"c.bstart.std", "c.bstart", NULL},
    {"hl.bstart", "hl.bstart.std", NULL},
    {"bstart.mamulb", "bstart.tmatmul", NULL},
    {"bstart.mamulb.acc", "bstart.tmatmul.acc", NULL},
    {"bstart.", "bstart.tepl", "$o $t"},
    {"c.break", "c.ebreak", NULL},
};

static size_t literal_length(const char* syntax) {
  if (strncmp(syntax, "->", 2) == 0 || strncmp(syntax, "<<", 2) == 0) return 2;
  size_t length = 1;
  while (lx_is_word_char(syntax[0]) && lx_is_word_char(syntax[length])) ++length;
  return length;
}

static bool read_literal(lx_parser* parser, const char* literal, size_t length, lx_reading* reading) {
  const bool opens_list =
      reading->operands &&
      (reading->at == reading->operands ||
       (*reading->operands == '{' && reading->at == lx_skip_space(reading->operands + 1)));
  if (*literal == ',' && opens_list) return true;
  if (strncasecmp(reading->at, literal, length) == 0 &&
      !(reading->operands && lx_is_word_char(*literal) && lx_is_word_char(reading->at[length]))) {
    reading->at += length;
    return true;
  }
  char quoted[LX_MESSAGE_CAPACITY];
  snprintf(quoted, sizeof quoted, "'%.*s'", (int)length, literal);
  return lx_parse_expected(parser, reading->at, quoted);
}

static bool end_mnemonic(lx_reading* reading) {
  if (reading->operands) return true;
  if (lx_is_word_char(*reading->at) || *reading->at == '.') return false;
  reading->at = reading->operands = lx_skip_space(reading->at);
  return true;
}

// Some operand values select another instruction, as `c.movi 1, ->ra` would C.SETRET.
static bool keeps_its_meaning(const lx_form* wanted, const lx_form* decoded) {
  if (wanted->recipe != LX_RECIPE_HEADER) return strcmp(wanted->mnemonic, decoded->mnemonic) == 0;
  return decoded->recipe == LX_RECIPE_HEADER && decoded->block_type == wanted->block_type;
}

static uint64_t compressed_set_return(void) {
  const lx_form* form = lx_forms;
  while (!(form->flags & LX_OP_SETS_RETURN)) ++form;
  return form->match;
}

static bool finish(lx_parser* parser, lx_reading reading) {
  if (!end_mnemonic(&reading)) return false;
  const bool annotated = reading.fixup.kind == LX_FIXUP_PC_RELATIVE && lx_is_annotation(reading.at);
  if (*reading.at && !annotated) return lx_parse_expected(parser, reading.at, "the end of the line");
  const lx_form* decoded = &lx_forms[lx_find_form(reading.bits)];
  if (!keeps_its_meaning(parser->form, decoded)) {
    return lx_parse_refuse(parser, reading.operands, "with these operands %s has the encoding of %s",
                           parser->form->mnemonic, decoded->mnemonic);
  }
  const unsigned length = lx_insn_length((uint16_t)reading.bits);
  lx_parsed* parsed = parser->parsed;
  *parsed = (lx_parsed){.count = 1,
                        .insns = {{lx_low_bits(reading.bits, 8 * length), (uint8_t)length, reading.fixup}}};
  if (reading.return_label.kind != LX_FIXUP_NONE) {
    parsed->insns[parsed->count++] = (lx_encoded){compressed_set_return(), 2, reading.return_label};
  }
  return true;
}

static bool match_alternatives(lx_parser* parser, const char* syntax, const lx_reading* reading);

// Matches the rest of the text against the rest of the syntax.
static bool match(lx_parser* parser, const char* syntax, lx_reading reading) {
  for (;;) {
    if (reading.operands) reading.at = lx_skip_space(reading.at);
    size_t length = 1;
    switch (*syntax) {
      case '\0': return finish(parser, reading);
      case '?':
      case ')': break;
      case '(':
        if (match_alternatives(parser, syntax + 1, &reading)) return true;
        length = (size_t)(lx_after_group(syntax + 1) - syntax);
        break;
      case '|': length = (size_t)(lx_after_group(syntax) - syntax); break;
      case ' ':
        if (!end_mnemonic(&reading)) return false;
        break;
      case '$':
        if (!lx_read_operand(parser, lx_find_operand(parser->form, syntax[1]), &reading)) return false;
        length = 2;
        break;
      default:
        length = literal_length(syntax);
        if (!read_literal(parser, syntax, length, &reading)) return false;
    }
    syntax += length;
  }
}

static bool match_alternatives(lx_parser* parser, const char* syntax, const lx_reading* reading) {
  while (!match(parser, syntax, *reading)) {
    syntax = lx_alternative_end(syntax);
    if (*syntax++ != '|') return false;
  }
  return true;
}

// What follows `mnemonic` in the text, or NULL if the text starts otherwise.
static const char* after_mnemonic(const char* text, const char* mnemonic) {
  for (; *mnemonic; ++mnemonic, ++text) {
    if (tolower((unsigned char)*text) != *mnemonic) return NULL;
  }
  return lx_is_word_char(*text) && text[-1] != '.' ? NULL : text;
}

static bool try_form(lx_parser* parser, const lx_form* form, const char* syntax, const char* rest) {
  lx_reading reading = {.at = rest, .bits = form->match};
  for (const lx_operand* operand = form->layout->operands; operand->role; ++operand) {
    if (operand->omitted) reading.bits = lx_insert_field(operand, reading.bits, operand->omitted);
  }
  parser->form = form;
  return match_alternatives(parser, syntax ? syntax : form->layout->syntax, &reading);
}

static bool try_all_forms(lx_parser* parser, const char* start) {
  const lx_form* end = lx_forms + lx_form_count();
  const int initial = tolower((unsigned char)*start);
  for (const lx_form* form = lx_forms; form < end; ++form) {
    const char* rest = form->mnemonic[0] == initial ? after_mnemonic(start, form->mnemonic) : NULL;
    if (rest && try_form(parser, form, NULL, rest)) return true;
  }
  for (size_t i = 0; i < sizeof aliases / sizeof aliases[0]; ++i) {
    const char* rest = after_mnemonic(start, aliases[i].spelling);
    for (const lx_form* form = lx_forms; rest && form < end; ++form) {
      if (strcmp(form->mnemonic, aliases[i].mnemonic) == 0 &&
          try_form(parser, form, aliases[i].syntax, rest)) {
        return true;
      }
    }
  }
  return false;
}

bool lx_parse(const char* text, lx_evaluator evaluator, void* context, lx_parsed* parsed,
              lx_parse_error* error) {
  lx_parser parser = {
      .text = text, .evaluator = evaluator, .context = context, .parsed = parsed, .error = error};
  const char* start = lx_skip_space(text);
  error->offset = 0;
  error->message[0] = '\0';
  if (try_all_forms(&parser, start)) return true;
  const int length = (int)strcspn(start, " \t");
  const char* failure = text + error->offset;
  if (!error->message[0] || failure < start + length) {
    error->offset = (size_t)(start - text);
    snprintf(error->message, sizeof error->message, "unknown instruction '%.*s'", length, start);
  } else if (failure == start + length && *failure && !parser.error_is_definite) {
    snprintf(error->message, sizeof error->message, "'%.*s' needs a type suffix", length, start);
  }
  return false;
}
