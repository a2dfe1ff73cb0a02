// Changes to weights, in place.
#pragma once
#include "vector.h"

namespace phalanx {
namespace {

double sumOfSquares(Size count, const float* x) {
  // Short runs in floats, and their total in a double, are both fast and accurate.
  constexpr Size run = 32 * lanes;
  double total = 0;
  for (Size start = 0; start < count; start += run) {
    Vector sums{};
    forVectors(lesser(run, count - start), [&](Size i, Size left) {
      const Vector value = load(x + start + i, left);
      sums = multiplyAdd(value, value, sums);
    });
    total += sumOfLanes(sums);
  }
  return total;
}

ALWAYS_INLINE Vector moveTowards(float* values, Vector target, float rate, Size left) {
  const Vector moved = multiplyAdd(splat(1 - rate), load(values, left), rate * target);
  store(values, moved, left);
  return moved;
}

void blend(Size count, float rate, const float* target, float* values) {
  forVectors(count, [&](Size i, Size left) { moveTowards(values + i, load(target + i, left), rate, left); });
}

void descend(const Descent& settings) {
  const Descent step = settings;  // A copy cannot be changed by the stores below, so it stays in registers.
  forVectors(step.count, [&](Size i, Size left) {
    const Vector gradient = load(step.gradient + i, left) * step.gradientScale;
    const Vector square = moveTowards(step.square + i, gradient * gradient, step.squareRate, left);
    const Vector direction = step.mean ? moveTowards(step.mean + i, gradient, step.meanRate, left) : gradient;
    const Vector change = step.stepSize * (direction / (root(square) + step.epsilon));
    store(step.values + i, load(step.values + i, left) - change, left);
  });
}

}  // namespace
}  // namespace phalanx
