// z = (x − offset) · scale, then asinh(z) in the squashed columns, and its gradient.
#pragma once
#include "functions.h"

namespace phalanx {
namespace {

struct Scaled {
  Vector z, scale;
  Integers isSquashed;
  bool isAnySquashed;
};

// Sets each vector of `result` to compute(scaled, index, left).
template <class Compute>
void mapScaled(const Rescale& in, float* result, Compute compute) {
  for (Size start = 0; start < in.rows * in.columns; start += in.columns) {
    forVectors(in.columns, [&](Size j, Size left) {
      const Vector scale = load(in.scales + j, left), squashed = load(in.squashed + j, left);
      const Vector z = (load(in.x + start + j, left) - load(in.offsets + j, left)) * scale;
      store(result + start + j, compute({z, scale, squashed != 0, nonzeroBits(squashed) != 0}, start + j, left), left);
    });
  }
}

void rescale(const Rescale& in, float* y) {
  mapScaled(in, y, [](const Scaled& at, Size, Size) {
    return at.isAnySquashed ? choose(at.isSquashed, inverseHyperbolicSine(at.z), at.z) : at.z;
  });
}

void rescaleGradient(const Rescale& in, const float* dy, float* dx) {
  mapScaled(in, dx, [&](const Scaled& at, Size index, Size left) {
    const Vector gradient = load(dy + index, left) * at.scale;
    return at.isAnySquashed ? choose(at.isSquashed, gradient / hypotenuse(at.z), gradient) : gradient;
  });
}

}  // namespace
}  // namespace phalanx
