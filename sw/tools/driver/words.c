#include "sw/tools/driver/words.h"

#include <ctype.h>
#include <string.h>

enum { DEEPEST_NESTING = 16, LARGEST_RESPONSE_FILE = 16 << 20 };

bool lx_word_matches(const char* word, const char* patterns) {
  for (const char* at = patterns; *at; at += strspn(at, " ")) {
    const size_t length = strcspn(at, " *");
    const bool is_prefix = at[length] == '*';
    if (strncmp(word, at, length) == 0 && (is_prefix || word[length] == '\0')) return true;
    at += length + is_prefix;
  }
  return false;
}

const char* lx_option_value(lx_word_reader* reader, const char* word, const char* name) {
  const size_t length = strlen(name);
  if (strncmp(word, name, length) != 0) return NULL;
  if (word[length] == '=' && length > 2) return word + length + 1;
  if (word[length]) return name[1] == '-' ? NULL : word + length;
  if (reader->next == reader->words.count) LX_REFUSE(reader->work, "%s needs a value after it", name);
  return reader->words.items[reader->next++];
}

// White space separates words, except within quotes or after a backslash.
static lx_words split_words(lx_workspace* work, const char* name, const char* text) {
  lx_words words = {0};
  char* out = lx_allocate(work, strlen(text) + 1);
  for (const char* at = text; *(at += strspn(at, " \t\n\f\v"));) {
    lx_words_add(work, &words, out);
    char quote = 0;
    for (; *at && (quote || !isspace((unsigned char)*at)); at++) {
      if (*at == '\\' && at[1]) {
        *out++ = *++at;
      } else if (quote ? *at == quote : *at == '"' || *at == '\'') {
        quote = (char)(quote ? 0 : *at);
      } else {
        *out++ = *at;
      }
    }
    if (quote) LX_REFUSE(work, "%s: a quotation has no closing %c", name, quote);
    out++;
  }
  return words;
}

static void expand(lx_workspace* work, lx_words words, lx_words* result, unsigned depth) {
  LX_EACH(word, words) {
    if ((*word)[0] != '@') {
      lx_words_add(work, result, *word);
      continue;
    }
    const char* path = *word + 1;
    if (depth == DEEPEST_NESTING) LX_REFUSE(work, "%s: response files include each other without end", path);
    const lx_contents contents = lx_workspace_read(work, path, LARGEST_RESPONSE_FILE);
    const char* text = lx_workspace_decode(work, path, contents.data, contents.size);
    expand(work, split_words(work, path, text), result, depth + 1);
  }
}

lx_words lx_expand_response_files(lx_workspace* work, lx_words words) {
  lx_words result = {0};
  expand(work, words, &result, 0);
  return result;
}

void lx_add_split_at_commas(lx_workspace* work, lx_words* words, const char* text) {
  char* rest = lx_format(work, "%s", text);
  while (rest) {
    const char* word = strsep(&rest, ",");
    if (*word) lx_words_add(work, words, word);
  }
}
