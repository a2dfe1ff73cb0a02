// One group's x · weights + bias and its gradients, a block of rows at a time. Both kinds of layer are made of these.
#pragma once
#include "../scratch.h"
#include "multiply.h"

namespace phalanx {
namespace {

// Rows handled together: few enough to stay in cache between passes, and a whole number of tiles.
constexpr Size blockRows = 96;

// Working rows of whole vectors. An odd number of cache lines each spreads a strip over all of the cache's sets.
class Block {
 public:
  Block(Size count, Size columns)
      : stride((divideUp(columns, 16) | (columns > 64)) * 16), memory(count * stride), rows{memory.data, stride} {}

  float* operator[](Size row) const { return rows[row]; }

 private:
  const Size stride;
  const Scratch memory;

 public:
  const Output rows;
};

class AffineMap {
 public:
  // `uses` is about how many rows it will be applied to, which decides whether to lay the weights out afresh.
  AffineMap(const Affine& affine, Size group, Size uses)
      : inputs(affine.inputs),
        outputs(affine.outputs),
        isCopied(outputs % lanes != 0 || (outputs % 128 == 0 && uses > blockRows)),
        copied(isCopied ? inputs : 0, outputs),
        weights{affine.weights + group * inputs * outputs, outputs},
        bias(affine.bias + group * outputs) {
    if (!isCopied) return;
    for (Size i = 0; i < inputs; i++) {
      forVectors(outputs, [&](Size j, Size left) { store(copied[i] + j, load(weights[i] + j, left)); });
    }
    weights = copied.rows;
  }

  void apply(Size rows, Input x, Output y, Lookahead* ahead = nullptr) const {
    if (!isMostlyZeros(x, rows, inputs)) {
      return multiply({rows, outputs, inputs, {x.data, x.stride, 1}, weights, {bias, 0}, y, ahead});
    }
    for (Size row = 0; row < rows; row++) {
      copy(y[row], bias, outputs);
      forNonzeros(x[row], inputs, [&](Size i) { addMultiple(y[row], x[row][i], weights[i], outputs); });
    }
  }

 private:
  const Size inputs, outputs;
  const bool isCopied;
  const Block copied;
  Input weights;
  const float* const bias;
};

// Carries a gradient from a map's outputs back to its inputs.
class TransposedMap {
 public:
  TransposedMap(const Affine& affine, Size group, bool isNeeded)
      : inputs(affine.inputs), outputs(affine.outputs), transposed(isNeeded ? outputs : 0, inputs) {
    if (!isNeeded) return;
    const Input weights{affine.weights + group * inputs * outputs, outputs};
    for (Size first = 0; first < inputs; first += lanes) {
      const Size count = lesser(lanes, inputs - first);
      for (Size j = 0; j < outputs; j++) {
        float* const to = transposed[j] + first;
#pragma GCC unroll 16
        for (Size i = 0; i < lanes; i++) to[i] = i < count ? weights[first + i][j] : 0;
      }
    }
  }

  // dx = start + dy · weightsᵀ
  void apply(Size rows, Input dy, Input start, Output dx) const {
    multiply({rows, inputs, outputs, {dy.data, dy.stride, 1}, transposed.rows, start, dx});
  }

 private:
  const Size inputs, outputs;
  const Block transposed;
};

// The gradient of a map's weights and bias. Each part of a group's rows has sums of its own, and these are added
// in order at the end, so the result does not depend on which thread took which part.
class AffineSums {
 public:
  AffineSums(const Affine& affine, AffineGradient result, Size groups, Size parts)
      : isWanted(result.weights != nullptr),
        inputs(affine.inputs),
        outputs(affine.outputs),
        groups(groups),
        parts(parts),
        result(result),
        laterParts(isWanted ? groups * (parts - 1) : 0, (inputs + 1) * outputs) {}

  void begin(Size group, Size part) const {
    if (!isWanted) return;
    clear(sumsOf(group, part).weights, inputs * outputs);
    clear(sumsOf(group, part).bias, outputs);
  }

  // The rows of `dy` must be readable up to a whole number of vectors.
  void add(Size group, Size part, Size rows, Input x, Input dy) const {
    if (!isWanted) return;
    const AffineGradient sums = sumsOf(group, part);
    const Output weights{sums.weights, outputs}, bias{sums.bias, 0};
    const float one = 1;
    multiply({1, outputs, rows, {&one, 0, 0}, dy, bias, bias});
    if (!isMostlyZeros(x, rows, inputs)) {
      return multiply({inputs, outputs, rows, {x.data, 1, x.stride}, dy, weights, weights});
    }
    for (Size row = 0; row < rows; row++) {
      forNonzeros(x[row], inputs, [&](Size i) { addMultiple(weights[i], x[row][i], dy[row], outputs); });
    }
  }

  void finish() const {
    if (!isWanted) return;
    for (Size group = 0; group < groups; group++) {
      for (Size part = 1; part < parts; part++) {
        addTo(sumsOf(group, 0).weights, sumsOf(group, part).weights, inputs * outputs);
        addTo(sumsOf(group, 0).bias, sumsOf(group, part).bias, outputs);
      }
    }
  }

  const bool isWanted;

 private:
  AffineGradient sumsOf(Size group, Size part) const {
    if (part == 0) return {result.weights + group * inputs * outputs, result.bias + group * outputs};
    float* const sums = laterParts[group * (parts - 1) + part - 1];
    return {sums, sums + inputs * outputs};
  }

  const Size inputs, outputs, groups, parts;
  const AffineGradient result;
  const Block laterParts;
};

}  // namespace
}  // namespace phalanx
