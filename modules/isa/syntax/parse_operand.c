// Reads one operand, in its style.
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "modules/isa/syntax/parse_operand.h"
#include "modules/isa/syntax/print.h"
#include "modules/isa/syntax/spelling.h"
#include "modules/isa/system/ssr.h"

enum { REGISTER_NUMBERS = 32, FRAME_POINTER = 11, NOT_A_REGISTER = -1, LISTED_NAMES = 8 };

static size_t word_length(const char* text) {
  size_t length = 0;
  while (lx_is_word_char(text[length]) || text[length] == '#') ++length;
  return length;
}

static bool equals(const char* text, size_t length, const char* word) {
  return strlen(word) == length && strncasecmp(text, word, length) == 0;
}

static bool take(lx_reading* reading, const char* word) {
  if (strncasecmp(reading->at, word, strlen(word)) != 0) return false;
  reading->at += strlen(word);
  return true;
}

// At most `most` digits, since a type's number may run into the `2` of a conversion's suffix.
static bool take_digits(lx_reading* reading, unsigned most, int64_t* value) {
  if (!isdigit((unsigned char)*reading->at)) return false;
  for (*value = 0; most && isdigit((unsigned char)*reading->at); --most)
    *value = *value * 10 + *reading->at++ - '0';
  return true;
}

static int register_number(const char* text, size_t length) {
  if (length < 2 || length > 4) return NOT_A_REGISTER;
  const int initial = tolower((unsigned char)*text);
  for (int number = 0; number < REGISTER_NUMBERS; ++number) {
    const char* name = lx_register_name((unsigned)number);
    if (*name == initial && equals(text, length, name)) return number;
  }
  if (equals(text, length, "fp")) return FRAME_POINTER;
  lx_reading digits = {.at = text + 1};
  int64_t number = 0;
  const bool numbered = initial == 'r' && take_digits(&digits, 2, &number) && digits.at == text + length;
  return numbered && number < REGISTER_NUMBERS ? (int)number : NOT_A_REGISTER;
}

static bool store(lx_parser* parser, const lx_operand* operand, const char* start, int64_t value,
                  lx_reading* reading) {
  if (lx_set_operand(parser->form, operand, value, &reading->bits)) return true;
  const lx_range range = lx_operand_range(parser->form, operand);
  if (range.lowest == range.highest)
    return lx_parse_refuse(parser, start, "this can only be %" PRId64, range.lowest);
  if (value >= range.lowest && value <= range.highest) {
    return lx_parse_refuse(parser, start, "%" PRId64 " is not a multiple of %" PRId64, value, range.step);
  }
  return lx_parse_refuse(parser, start, "%" PRId64 " is out of range: %s takes %" PRId64 " to %" PRId64 "%s",
                         value, parser->form->mnemonic, range.lowest, range.highest,
                         operand->style == LX_STYLE_SHIFTED ? ", shifted left by up to 31" : "");
}

static bool read_register(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  const size_t length = word_length(start);
  const bool is_destination = operand->style == LX_STYLE_DESTINATION;
  int number = register_number(start, length);
  if (is_destination && number >= LX_GPR_COUNT && start[1] == '#') {
    return lx_parse_refuse(parser, start, "%.*s can only be read; push with ->t or ->u", (int)length, start);
  }
  if (is_destination && equals(start, length, "t")) number = LX_DST_T;
  if (is_destination && equals(start, length, "u")) number = LX_DST_U;
  if (number == NOT_A_REGISTER)
    return lx_parse_expected(parser, start, is_destination ? "a register, t or u" : "a register");
  reading->at += length;
  return lx_set_operand(parser->form, operand, number, &reading->bits) ||
         lx_parse_refuse(parser, start, "%s can only use %s here", parser->form->mnemonic,
                         is_destination ? "t" : lx_register_name(operand->bias));
}

// The longest of `names` that the text starts with, or else the list's prefix and a number. Inside a mnemonic
// a name may run into the next.
static bool take_name(lx_reading* reading, const char* names, int64_t* value) {
  size_t longest = 0;
  lx_name name = {0};
  while (lx_next_name(names, &name)) {
    if (name.length > longest && strncasecmp(reading->at, name.text, name.length) == 0) {
      longest = name.length;
      *value = name.value;
    }
  }
  lx_reading rest = *reading;
  rest.at += longest;
  if (!longest) {
    if (!lx_unnamed_prefix(names, &name) || !name.length ||
        strncasecmp(rest.at, name.text, name.length) != 0) {
      return false;
    }
    rest.at += name.length;
    if (!take_digits(&rest, rest.operands ? 3 : 2, value)) return false;
  }
  *reading = rest;
  return true;
}

static bool expected_name(lx_parser* parser, const char* at, const char* names) {
  char quoted[LX_MESSAGE_CAPACITY];
  lx_name name = {0};
  for (unsigned count = 0; lx_next_name(names, &name); ++count) {
    if (count == LISTED_NAMES) return lx_parse_expected(parser, at, "another such name");
    snprintf(quoted, sizeof quoted, "'%.*s'", (int)name.length, name.text);
    lx_parse_expected(parser, at, quoted);
  }
  return false;
}

// An expression runs to the first separator outside parentheses and quotes.
static const char* expression_end(const char* text) {
  const char* end = text;
  for (int depth = 0; *text; ++text) {
    const bool separates =
        strchr(",]}", *text) || strncmp(text, "->", 2) == 0 || (text > end && lx_is_annotation(text));
    if (depth <= 0 && separates) break;
    depth += (*text == '(') - (*text == ')');
    if (*text == '\'' && text[1]) {
      text += text[1] == '\\' && text[2] ? 2 : 1;
      text += text[1] == '\'';
    }
    if (!isspace((unsigned char)*text)) end = text + 1;
  }
  return end;
}

static bool evaluate_number(const char* text, size_t length, lx_expression* result, char* message) {
  char* end = NULL;
  errno = 0;
  result->value = (int64_t)strtoull(text, &end, 0);
  if (end == text + length && !errno) return true;
  snprintf(message, LX_MESSAGE_CAPACITY, "'%.*s' is not a 64-bit number", (int)length, text);
  return false;
}

static lx_fixup_kind fixup_kind(const lx_form* form, const lx_operand* operand) {
  if (operand->style >= LX_STYLE_TARGET) return LX_FIXUP_PC_RELATIVE;
  if (operand->style == LX_STYLE_PAGE) return LX_FIXUP_PAGE;
  const bool adds = form->action == LX_DO_COMPUTE && (form->code == LX_OP_ADD || form->code == LX_OP_ADDW);
  return adds && !operand->is_signed && lx_operand_width(operand) == 12 ? LX_FIXUP_LOW12 : LX_FIXUP_ABSOLUTE;
}

static bool read_expression(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  reading->at = expression_end(start);
  lx_fixup fixup = {.kind = fixup_kind(parser->form, operand),
                    .offset = (size_t)(start - parser->text),
                    .length = (size_t)(reading->at - start)};
  const bool is_address = fixup.kind == LX_FIXUP_PC_RELATIVE || fixup.kind == LX_FIXUP_PAGE;
  if (!fixup.length || *start == '[')
    return lx_parse_expected(parser, start, is_address ? "an address" : "a number");
  if (!is_address && register_number(start, fixup.length) != NOT_A_REGISTER) {
    return lx_parse_refuse(parser, start, "%s takes a number here, not a register", parser->form->mnemonic);
  }
  char message[LX_MESSAGE_CAPACITY] = "";
  if (!(parser->evaluator
            ? parser->evaluator(parser->context, start, fixup.length, &fixup.expression, message)
            : evaluate_number(start, fixup.length, &fixup.expression, message))) {
    return lx_parse_refuse(parser, start, "%s", message);
  }
  if (operand->style == LX_STYLE_RETURN_LABEL) {
    reading->return_label = fixup;
  } else if (!fixup.expression.symbolic && fixup.kind != LX_FIXUP_PC_RELATIVE) {
    return store(parser, operand, start, fixup.expression.value, reading);
  } else if (operand->role == 'i') {
    reading->fixup = fixup;
  } else {
    return lx_parse_refuse(parser, start, "'%.*s' must be %sa constant that is already defined",
                           (int)fixup.length, start, operand->names ? "a known name or " : "");
  }
  return true;
}

static bool read_named(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  lx_name prefix;
  const bool may_be_number =
      reading->operands && lx_unnamed_prefix(operand->names, &prefix) && !prefix.length;
  int64_t value = 0;
  if (take_name(reading, operand->names, &value) && !(may_be_number && lx_is_word_char(*reading->at))) {
    return store(parser, operand, start, value, reading);
  }
  reading->at = start;
  return may_be_number ? read_expression(parser, operand, reading)
                       : expected_name(parser, start, operand->names);
}

// The compiler writes NAME_ACRn for a banked register's number in bank 0, which is all that 12 bits can hold.
static bool read_system_register(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  const size_t length = word_length(start);
  char name[LX_SSR_NAME_CAPACITY];
  uint32_t number = 0;
  if (length >= sizeof name || start + length != expression_end(start)) {
    return read_expression(parser, operand, reading);
  }
  memcpy(name, start, length);
  if (length > 5 && equals(start + length - 5, 5, "_ACRn")) name[length - 1] = '0';
  if (!lx_ssr_number(name, length, &number)) return read_expression(parser, operand, reading);
  reading->at += length;
  return lx_set_operand(parser->form, operand, number, &reading->bits) ||
         lx_parse_refuse(parser, start, "%.*s is register 0x%" PRIx32 ", which needs a longer form than %s",
                         (int)length, start, number, parser->form->mnemonic);
}

static bool read_vector_register(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  int64_t name = 0;
  if (!take_name(reading, lx_vector_names(operand), &name) || word_length(reading->at) ||
      name > LX_VECTOR_NAME_MASK) {
    return lx_parse_expected(parser, start,
                             operand->style == LX_STYLE_VECTOR_SOURCE
                                 ? "a vector source, such as vt#1, ri0, lc0, ta or zero"
                                 : "a vector destination, such as vt, t or p");
  }
  const bool may_reuse = operand->style == LX_STYLE_VECTOR_SOURCE && !(name & LX_VECTOR_CLASS_MASK);
  if (may_reuse && take(reading, ".reuse")) name |= LX_VECTOR_CLASS_REUSE;
  int64_t tag = lx_default_vector_tag(parser->form, operand, (unsigned)name);
  lx_reading tagged = *reading;
  if (take(&tagged, ".") && take_name(&tagged, lx_vector_tags(parser->form, operand), &tag))
    *reading = tagged;
  if (may_reuse && take(reading, ".reuse")) name |= LX_VECTOR_CLASS_REUSE;
  return store(parser, operand, start, tag << LX_VECTOR_TAG_SHIFT | name, reading);
}

static bool read_lane(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  if (!take(reading, "lc0")) return false;
  int64_t shift = 0;
  reading->at = lx_skip_space(reading->at);
  if (take(reading, "<<")) {
    reading->at = lx_skip_space(reading->at);
    if (!take_digits(reading, 1, &shift)) return false;
  }
  if (*lx_skip_space(reading->at) != ',') return false;
  if (1 << shift == parser->form->size) return store(parser, operand, start, 1, reading);
  return lx_parse_refuse(parser, start, "%s steps by lc0<<%d", parser->form->mnemonic,
                         __builtin_ctz(parser->form->size));
}

static bool read_tile(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  const int64_t absent = take(reading, "none") ? LX_TILE_ABSENT : 0;
  int64_t tile = 0;
  if (!absent || take(reading, ":")) {
    if (!take_name(reading, lx_tile_names, &tile))
      return lx_parse_expected(parser, start, "a tile, t#1 to n#8");
    if (take(reading, ".reuse")) tile |= LX_TILE_REUSE;
  }
  return store(parser, operand, start, tile | absent, reading);
}

// Bytes with their unit, or the bare size code.
static bool read_tile_size(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  const char* start = reading->at;
  int64_t number = 0;
  if (!take_digits(reading, 9, &number)) return lx_parse_expected(parser, start, "a size, such as 4KB");
  const int64_t unit = take(reading, "KB") || take(reading, "KiB") ? 1024 : take(reading, "B");
  if (!unit) return store(parser, operand, start, number, reading);
  const int64_t bytes = number * unit;
  if (bytes < 16 || (bytes & (bytes - 1)))
    return lx_parse_refuse(parser, start, "a tile's size is a power of two from 16B");
  return store(parser, operand, start, __builtin_ctzll((uint64_t)bytes / 16), reading);
}

bool lx_read_operand(lx_parser* parser, const lx_operand* operand, lx_reading* reading) {
  switch (operand->style) {
    case LX_STYLE_SOURCE:
    case LX_STYLE_DESTINATION: return read_register(parser, operand, reading);
    case LX_STYLE_VECTOR_SOURCE:
    case LX_STYLE_VECTOR_DESTINATION: return read_vector_register(parser, operand, reading);
    case LX_STYLE_LANE: return read_lane(parser, operand, reading);
    case LX_STYLE_TILE: return read_tile(parser, operand, reading);
    case LX_STYLE_TILE_SIZE: return read_tile_size(parser, operand, reading);
    case LX_STYLE_NAMED: return read_named(parser, operand, reading);
    case LX_STYLE_SYSTEM_REGISTER: return read_system_register(parser, operand, reading);
    default: return read_expression(parser, operand, reading);
  }
}
