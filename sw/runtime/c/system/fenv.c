// <fenv.h>, over FCSR.
#include <fenv.h>

enum { ROUNDING = 0x700 };

const fenv_t __linx_default_fenv = 0;

static fenv_t get(void) {
  fenv_t state;
  __asm__ volatile("ssrget 0x3, ->%0" : "=r"(state));
  return state;
}

static int replace(fenv_t mask, fenv_t bits) {
  const fenv_t old = get();
  const fenv_t state = (old & ~mask) | (bits & mask);
  if (state != old) __asm__ volatile("ssrset %0, 0x3" : : "r"(state) : "memory");
  return 0;
}

int feclearexcept(int flags) { return replace(flags & FE_ALL_EXCEPT, 0); }
int feraiseexcept(int flags) { return replace(flags & FE_ALL_EXCEPT, FE_ALL_EXCEPT); }
int fetestexcept(int flags) { return get() & flags & FE_ALL_EXCEPT; }
int fesetexceptflag(const fexcept_t* saved, int flags) { return replace(flags & FE_ALL_EXCEPT, *saved); }
int fegetround(void) { return get() & ROUNDING; }
int fesetround(int mode) { return mode & ~FE_TOWARDZERO ? 1 : replace(ROUNDING, mode); }
int fesetenv(const fenv_t* saved) { return replace(ROUNDING | FE_ALL_EXCEPT, *saved); }
int feupdateenv(const fenv_t* saved) { return replace(ROUNDING | *saved, *saved); }

int fegetexceptflag(fexcept_t* saved, int flags) {
  *saved = fetestexcept(flags);
  return 0;
}

int fegetenv(fenv_t* saved) {
  *saved = get();
  return 0;
}

int feholdexcept(fenv_t* saved) {
  *saved = get();
  return feclearexcept(FE_ALL_EXCEPT);
}
