// What the compiler calls to multiply and divide complex numbers. By C11's Annex G, a number with one
// infinite part is an infinity whatever the other is, so a result of two NaNs is worked out again.
#include <math.h>

// An infinity becomes 1 and all else 0, with its sign.
static double direction(double part) { return copysign(isinf(part) ? 1 : 0, part); }
static double zero_if_nan(double part) { return isnan(part) ? copysign(0, part) : part; }

double _Complex __muldc3(double a, double b, double c, double d) {
  const double real = a * c - b * d, imaginary = a * d + b * c;
  if (!isnan(real) || !isnan(imaginary)) return __builtin_complex(real, imaginary);
  const int left = isinf(a) || isinf(b), right = isinf(c) || isinf(d);
  const int overflowed = isinf(a * c) || isinf(b * d) || isinf(a * d) || isinf(b * c);
  if (!left && !right && !overflowed) return __builtin_complex(real, imaginary);
  a = left ? direction(a) : zero_if_nan(a);
  b = left ? direction(b) : zero_if_nan(b);
  c = right ? direction(c) : zero_if_nan(c);
  d = right ? direction(d) : zero_if_nan(d);
  return __builtin_complex(INFINITY * (a * c - b * d), INFINITY * (a * d + b * c));
}

static double _Complex times_conjugate(double factor, double a, double b, double c, double d) {
  return __builtin_complex(factor * (a * c + b * d), factor * (b * c - a * d));
}

// The divisor is scaled to about 1, so that its square neither overflows nor vanishes.
double _Complex __divdc3(double a, double b, double c, double d) {
  const double exponent = logb(fmax(fabs(c), fabs(d)));
  const int scale = isfinite(exponent) ? -(int)exponent : 0;
  c = scalbn(c, scale);
  d = scalbn(d, scale);
  const double square = c * c + d * d;
  const double real = scalbn((a * c + b * d) / square, scale);
  const double imaginary = scalbn((b * c - a * d) / square, scale);
  if (!isnan(real) || !isnan(imaginary)) return __builtin_complex(real, imaginary);
  if (square == 0) return __builtin_complex(copysign(INFINITY, c) * a, copysign(INFINITY, c) * b);
  if ((isinf(a) || isinf(b)) && isfinite(square))
    return times_conjugate(INFINITY, direction(a), direction(b), c, d);
  if ((isinf(c) || isinf(d)) && isfinite(a) && isfinite(b))
    return times_conjugate(0, a, b, direction(c), direction(d));
  return __builtin_complex(real, imaginary);
}

float _Complex __mulsc3(float a, float b, float c, float d) { return __muldc3(a, b, c, d); }
float _Complex __divsc3(float a, float b, float c, float d) { return __divdc3(a, b, c, d); }
