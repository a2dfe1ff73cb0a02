// Elementary functions of vectors, to a few units in the last place. NaN always passes through them.
#pragma once
#include "vector.h"

namespace phalanx {
namespace {

constexpr float infinity = __builtin_inff();

ALWAYS_INLINE Vector atLeast(Vector x, float low) { return choose(x < low, splat(low), x); }
ALWAYS_INLINE Vector atMost(Vector x, float high) { return choose(x > high, splat(high), x); }
ALWAYS_INLINE Vector absolute(Vector x) { return (Vector)((Integers)x & INT32_MAX); }

// y, negated where x is negative.
ALWAYS_INLINE Vector timesSignOf(Vector x, Vector y) { return (Vector)((Integers)y ^ ((Integers)x & INT32_MIN)); }

// e^x = power · (1 + excess), where power is a power of two. Keeping the 1 apart makes e^x − 1 exact near 0.
struct Exponential {
  Vector power, excess;
};

// For x from −88, where the power is 0, to 89, where it is infinite.
ALWAYS_INLINE Exponential splitExponential(Vector x) {
  // Adding 1.5 · 2^23 rounds to a whole number and leaves it in the low bits, here with the exponent's bias.
  constexpr float rounder = 12582912.f + 127, log2OfE = 1.44269504f;
  constexpr float ln2High = 0.693359375f, ln2Low = -2.12194440e-4f;
  const Vector rounded = multiplyAdd(x, splat(log2OfE), splat(rounder));
  const Vector twos = rounded - rounder;
  const Vector rest = multiplyAdd(twos, splat(-ln2Low), multiplyAdd(twos, splat(-ln2High), x));
  Vector series = multiplyAdd(splat(1.f / 5040), rest, splat(1.f / 720));
  series = multiplyAdd(series, rest, splat(1.f / 120));
  series = multiplyAdd(series, rest, splat(1.f / 24));
  series = multiplyAdd(series, rest, splat(1.f / 6));
  series = multiplyAdd(series, rest, splat(1.f / 2));
  return {(Vector)((Integers)rounded << 23), multiplyAdd(series, rest * rest, rest)};
}

ALWAYS_INLINE Vector exponential(Vector x) {
  const Exponential e = splitExponential(atMost(atLeast(x, -88), 89));
  return e.power * (1 + e.excess);
}

// For x of at most 0.
ALWAYS_INLINE Vector exponentialMinusOne(Vector x) {
  const Exponential e = splitExponential(atLeast(x, -88));
  return multiplyAdd(e.power, e.excess, e.power - 1);
}

ALWAYS_INLINE Vector relu(Vector x) { return atLeast(x, 0); }
ALWAYS_INLINE Vector elu(Vector x) { return choose(x > 0, x, exponentialMinusOne(atMost(x, 0))); }
ALWAYS_INLINE Vector sigmoid(Vector x) { return 1 / (1 + exponential(-x)); }

ALWAYS_INLINE Vector hyperbolicTangent(Vector x) {
  const Vector e = exponentialMinusOne(-2 * absolute(x));
  return timesSignOf(x, absolute(e / (e + 2)));
}

// ln(1 + x) for finite x of at least 0.
ALWAYS_INLINE Vector logOfOnePlus(Vector x) {
  constexpr int32_t rootHalfBits = 0x3f3504f3;
  constexpr float ln2 = 0.693147181f;
  const Vector whole = 1 + x;
  const Integers twos = ((Integers)whole - rootHalfBits) >> 23;
  const Vector mantissa = (Vector)((Integers)whole - (twos << 23));  // from √½ to √2
  // ln m = 2 artanh((m − 1) / (m + 1))
  const Vector ratio = (mantissa - 1) / (mantissa + 1), square = ratio * ratio;
  Vector series = multiplyAdd(splat(2.f / 9), square, splat(2.f / 7));
  series = multiplyAdd(series, square, splat(2.f / 5));
  series = multiplyAdd(series, square, splat(2.f / 3));
  series = multiplyAdd(series, square, splat(2));
  const Vector lostInRounding = (x - (whole - 1)) / whole;
  return multiplyAdd(__builtin_convertvector(twos, Vector), splat(ln2), multiplyAdd(series, ratio, lostInRounding));
}

// √(1 + x²), without overflow.
ALWAYS_INLINE Vector hypotenuse(Vector x) {
  return choose(absolute(x) > 1e9f, absolute(x), root(multiplyAdd(x, x, splat(1))));
}

ALWAYS_INLINE Vector inverseHyperbolicSine(Vector x) {
  const Vector size = absolute(x);
  const Vector argument = multiplyAdd(size, size / (1 + hypotenuse(x)), size);
  return choose(argument < infinity, timesSignOf(x, logOfOnePlus(argument)), x * infinity);
}

}  // namespace
}  // namespace phalanx
