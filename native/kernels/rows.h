// Moving rows between arrays.
#pragma once
#include "vector.h"

namespace phalanx {
namespace {

void copyRows(Size rows, Size width, const float* x, Size xStride, float* y, Size yStride) {
  for (Size row = 0; row < rows; row++) copy(y + row * yStride, x + row * xStride, width);
}

void takeRows(Size count, Size width, const int32_t* rows, const float* x, float* y) {
  for (Size i = 0; i < count; i++) copy(y + i * width, x + rows[i] * width, width);
}

void addToRows(Size count, Size width, const int32_t* rows, const float* x, float* y) {
  for (Size i = 0; i < count; i++) addTo(y + rows[i] * width, x + i * width, width);
}

}  // namespace
}  // namespace phalanx
