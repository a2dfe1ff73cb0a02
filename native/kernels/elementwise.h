// TensorFlow.js's own elementwise operations, with broadcasting, and its sums.
#pragma once
#include "functions.h"

namespace phalanx {
namespace {

// Only `clip` uses both bounds. `step` gives `low` where x is not positive.
void unary(Unary operation, Size count, float low, float high, const float* x, float* y) {
  const auto map = [&](auto function) {
    forVectors(count, [&](Size i, Size left) { store(y + i, function(load(x + i, left)), left); });
  };
  switch (operation) {
    case Unary::negate: return map([](Vector v) { return -v; });
    case Unary::square: return map([](Vector v) { return v * v; });
    case Unary::root: return map([](Vector v) { return root(v); });
    case Unary::exp: return map([](Vector v) { return exponential(v); });
    case Unary::abs: return map([](Vector v) { return absolute(v); });
    case Unary::relu: return map([](Vector v) { return relu(v); });
    case Unary::tanh: return map([](Vector v) { return hyperbolicTangent(v); });
    case Unary::sigmoid: return map([](Vector v) { return sigmoid(v); });
    case Unary::step: return map([=](Vector v) { return choose(v > 0, splat(1), choose(v == v, splat(low), v)); });
    case Unary::clip: return map([=](Vector v) { return atMost(atLeast(v, low), high); });
    case Unary::count: return;
  }
}

template <class Function>
void broadcast(const Size shape[3], const Operand& a, const Operand& b, float* y, Function function) {
  const Size width = shape[2];
  const bool aRuns = a.strides[2] != 0, bRuns = b.strides[2] != 0;
  for (Size outer = 0; outer < shape[0]; outer++) {
    for (Size middle = 0; middle < shape[1]; middle++, y += width) {
      const float* const aRow = a.values + outer * a.strides[0] + middle * a.strides[1];
      const float* const bRow = b.values + outer * b.strides[0] + middle * b.strides[1];
      forVectors(width, [&](Size i, Size left) {
        const Vector first = aRuns ? load(aRow + i, left) : splat(*aRow);
        store(y + i, function(first, bRuns ? load(bRow + i, left) : splat(*bRow)), left);
      });
    }
  }
}

ALWAYS_INLINE Vector oneWhere(Integers condition) { return choose(condition, splat(1), Vector{}); }

// Comparisons give 1 or 0. `first` ignores b, and so only broadcasts.
void binary(Binary operation, const Size shape[3], const Operand& x1, const Operand& x2, float* y) {
  const auto map = [&](auto function) { broadcast(shape, x1, x2, y, function); };
  switch (operation) {
    case Binary::add: return map([](Vector a, Vector b) { return a + b; });
    case Binary::subtract: return map([](Vector a, Vector b) { return a - b; });
    case Binary::multiply: return map([](Vector a, Vector b) { return a * b; });
    case Binary::divide: return map([](Vector a, Vector b) { return a / b; });
    case Binary::maximum: return map([](Vector a, Vector b) { return choose((a > b) | (a != a), a, b); });
    case Binary::minimum: return map([](Vector a, Vector b) { return choose((a < b) | (a != a), a, b); });
    case Binary::equal: return map([](Vector a, Vector b) { return oneWhere(a == b); });
    case Binary::notEqual: return map([](Vector a, Vector b) { return oneWhere(a != b); });
    case Binary::greater: return map([](Vector a, Vector b) { return oneWhere(a > b); });
    case Binary::greaterEqual: return map([](Vector a, Vector b) { return oneWhere(a >= b); });
    case Binary::less: return map([](Vector a, Vector b) { return oneWhere(a < b); });
    case Binary::lessEqual: return map([](Vector a, Vector b) { return oneWhere(a <= b); });
    case Binary::first: return map([](Vector a, Vector) { return a; });
    case Binary::count: return;
  }
}

// From x [outer, summed, inner] to y [outer, inner]. Totals are doubles, so that a long sum loses nothing.
void sum(Size outer, Size summed, Size inner, double divisor, const float* x, float* y) {
  typedef double Totals __attribute__((vector_size(8 * lanes)));
  for (Size i = 0; i < outer; i++, x += summed * inner, y += inner) {
    if (inner == 1) {
      double total = 0;
      for (Size k = 0; k < summed; k++) total += x[k];
      *y = static_cast<float>(total / divisor);
      continue;
    }
    forVectors(inner, [&](Size j, Size left) {
      Totals totals{};
      for (Size k = 0; k < summed; k++) totals += __builtin_convertvector(load(x + k * inner + j, left), Totals);
      store(y + j, __builtin_convertvector(totals / divisor, Vector), left);
    });
  }
}

}  // namespace
}  // namespace phalanx
