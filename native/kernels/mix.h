// QMIX's mixing network, |w2| · elu(utilities · |w1| + b1), and its gradient.
#pragma once
#include "functions.h"

namespace phalanx {
namespace {

ALWAYS_INLINE Vector hiddenUnits(const Mix& in, Size row, Size unit, Size left) {
  Vector sum = load(in.b1 + row * in.units + unit, left);
  for (Size at = row * in.agents; at < (row + 1) * in.agents; at++) {
    sum = multiplyAdd(splat(in.utilities[at]), absolute(load(in.w1 + at * in.units + unit, left)), sum);
  }
  return elu(sum);
}

void mix(const Mix& in, float* y) {
  for (Size row = 0; row < in.rows; row++) {
    Vector sums{};
    forVectors(in.units, [&](Size unit, Size left) {
      const Vector weights = absolute(load(in.w2 + row * in.units + unit, left));
      sums = multiplyAdd(hiddenUnits(in, row, unit, left), weights, sums);
    });
    y[row] = sumOfLanes(sums);
  }
}

// The slope at 0 is −1, as in TensorFlow.js.
ALWAYS_INLINE Vector undoAbsolute(Vector x, Vector gradient) { return choose(x > 0, gradient, -gradient); }

void mixGradient(const Mix& in, const MixGradient& gradient) {
  for (Size row = 0; row < in.rows; row++) {
    const Size start = row * in.units;
    const float dy = gradient.dy[row];
    forVectors(in.units, [&](Size unit, Size left) {
      const Vector hidden = hiddenUnits(in, row, unit, left), w2 = load(in.w2 + start + unit, left);
      store(gradient.w2 + start + unit, undoAbsolute(w2, dy * hidden), left);
      store(gradient.b1 + start + unit, dy * absolute(w2) * (atMost(hidden, 0) + 1), left);
    });
    for (Size at = row * in.agents; at < (row + 1) * in.agents; at++) {
      Vector sums{};
      forVectors(in.units, [&](Size unit, Size left) {
        const Vector dSum = load(gradient.b1 + start + unit, left), w1 = load(in.w1 + at * in.units + unit, left);
        store(gradient.w1 + at * in.units + unit, undoAbsolute(w1, dSum * in.utilities[at]), left);
        sums = multiplyAdd(dSum, absolute(w1), sums);
      });
      gradient.utilities[at] = sumOfLanes(sums);
    }
  }
}

}  // namespace
}  // namespace phalanx
