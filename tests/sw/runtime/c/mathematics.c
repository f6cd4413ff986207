// libm at each precision, complex numbers, 128-bit integers and the floating-point environment.
#include <complex.h>
#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdio.h>

// So that the library does the work, and not the compiler.
static volatile float f = 0.7F;
static volatile double d = 0.7;
static volatile long double l = 0.7L;

#define SHOW(name) printf(#name " %.5g %.13g %.13Lg\n", name##f(f), name(d), name##l(l))
#define SHOW2(name, y) printf(#name " %.5g %.13g %.13Lg\n", name##f(f, y), name(d, y), name##l(l, y))

static void show_wide(unsigned __int128 value) {
  printf("%016lx%016lx\n", (unsigned long)(value >> 64), (unsigned long)value);
}

int main(void) {
  SHOW(sin), SHOW(cos), SHOW(tan), SHOW(asin), SHOW(atan), SHOW(sinh), SHOW(tanh), SHOW(exp), SHOW(exp2);
  SHOW(expm1), SHOW(log), SHOW(log2), SHOW(log10), SHOW(log1p), SHOW(sqrt), SHOW(cbrt), SHOW(erf);
  SHOW(tgamma), SHOW(lgamma), SHOW(floor), SHOW(ceil), SHOW(round), SHOW(rint), SHOW(fabs);
  SHOW2(pow, 2.5), SHOW2(atan2, -3), SHOW2(hypot, 2), SHOW2(fmod, 0.25), SHOW2(ldexp, 9), SHOW2(fmax, 1);
  printf("%.13g %a\n", sin(d * 1e22), fma(d, d, -(d * d)));

  errno = 0;
  const int is_nan = isnan(sqrt(-d)) != 0;
  printf("%d %d\n", is_nan, errno == EDOM);
  const int is_infinite = isinf(exp(d * 2000)) != 0;
  printf("%d %d\n", is_infinite, errno == ERANGE);

  const double complex z = (d + 2 * I) * (3 - d * I) / (d + I);
  const float complex y = (f + 2 * I) * (3 - f * I) / (f + I);
  const long double complex x = (l + 2 * I) * (3 - l * I) / (l + I);
  printf("%.12g %.12g %.12g\n", creal(z), cimag(csqrt(z)), cabs(cexp(z)));
  printf("%.4g %.12Lg\n", cimagf(clogf(y)), creall(cexpl(x)));
  volatile double complex infinite = __builtin_complex((double)INFINITY, (double)NAN), zero = 0, huge = 1e300;
  printf("%d %d %g %g\n", isinf(cabs(infinite * z)) != 0, isinf(cabs(z / zero)) != 0, cabs(z / infinite),
         creal(huge / (huge + huge * I)));

  volatile __int128 big = (__int128)0x123456789ABCDEF << 50;
  show_wide(big * big + big / 12345 - -big % 1000003);
  show_wide((unsigned __int128)(double)big);

  fesetround(FE_UPWARD);
  volatile double up = d / 3;
  fesetround(FE_DOWNWARD);
  volatile double down = d / 3;
  fesetround(FE_TONEAREST);
  printf("%a %a\n", up, down);
  feclearexcept(FE_ALL_EXCEPT);
  up = d / (d - d);
  printf("%d\n", fetestexcept(FE_ALL_EXCEPT) == FE_DIVBYZERO);
}
