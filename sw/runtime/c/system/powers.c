// What the compiler calls for a power with a whole exponent.
#include <math.h>

double __powidf2(double base, int exponent) { return pow(base, exponent); }
float __powisf2(float base, int exponent) { return (float)pow(base, exponent); }
