// printf, scanf and their kin.
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

int main(void) {
  printf("%d %5s|%-5s|%05d %#x %#o %c%%\n", -7, "ab", "cd", 42, 255, 8, 'z');
  printf("%lld %llu %hhd %hd\n", LLONG_MIN, ULLONG_MAX, (signed char)-3, (short)-300);
  printf("%zu %td %jd %" PRIx64 " %" PRId32 "\n", sizeof(long), (ptrdiff_t)-2, INTMAX_MAX, UINT64_MAX,
         INT32_MIN);
  printf("%2$s %1$d %3$.1f\n", 1, "two", 3.0);
  printf("%f %e %g %g %a\n", 3.14159, 1e-300, 1e21, 0.0001, 0.75);
  printf("%.0f %.0f %.0f %.1f %.17g\n", 0.5, 1.5, 2.5, 0.25, 0.1);
  printf("%.60f\n%f\n%g %g\n", 0.1, DBL_MAX, DBL_TRUE_MIN, -0.0);
  printf("%f %F %*.*f|\n", INFINITY, -INFINITY, -9, 2, 2.0);
  printf("%.15Lf %Lg %Le\n", 1.0L / 3, 1e300L, -2.5e-300L);

  char text[8];
  const char* volatile longer = "truncated text";
  printf("%d %s\n", snprintf(text, sizeof text, "%s", longer), text);

  long long whole;
  double real;
  long double wide;
  size_t size;
  char word[8];
  const int count = sscanf("-9000000000 -.375e1 2.5e10 17 abc;", "%lld %lf %Lf %zu %7[a-z]", &whole, &real,
                           &wide, &size, word);
  printf("%d %lld %g %Lg %zu %s\n", count, whole, real, wide, size, word);
  printf("%a %d\n", strtod("2.2250738585072014e-308", NULL), strtold("0x1.8p1", NULL) == 3);

  wchar_t line[16];
  swprintf(line, 16, L"%d-%ls-%s", 12, L"wide", "thin");
  printf("%ls %lc %zu\n", line, L'w', wcslen(line));
}
