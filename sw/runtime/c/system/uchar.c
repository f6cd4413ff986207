// <uchar.h>. The one locale has characters of one byte, so none needs a surrogate pair.
#include <uchar.h>

size_t mbrtoc32(char32_t* out, const char* text, size_t size, mbstate_t* state) {
  return mbrtowc((wchar_t*)out, text, size, state);
}

size_t mbrtoc16(char16_t* out, const char* text, size_t size, mbstate_t* state) {
  wchar_t wide = 0;
  const size_t used = mbrtowc(&wide, text, size, state);
  if (out && text && used <= size) *out = (char16_t)wide;
  return used;
}

size_t c16rtomb(char* out, char16_t character, mbstate_t* state) { return wcrtomb(out, character, state); }
size_t c32rtomb(char* out, char32_t character, mbstate_t* state) { return wcrtomb(out, character, state); }
