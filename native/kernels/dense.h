// activation(x · weights + bias) and its gradient.
#pragma once
#include "affine.h"
#include "functions.h"
#include "parts.h"

namespace phalanx {
namespace {

class DensePlan {
 public:
  explicit DensePlan(const Dense& layer)
      : groups(layer.groups),
        rowsPerGroup(layer.rows / groups),
        parts(countParts(groups, rowsPerGroup / (4 * blockRows))),
        multiplications(static_cast<double>(layer.rows) * layer.affine.inputs * layer.affine.outputs) {}

  // Calls visit(first, count) for each block of a part, counting rows within the group.
  template <class Visit>
  void forBlocks(Size part, Visit visit) const {
    const Size blocks = divideUp(rowsPerGroup, blockRows);
    for (Size block = part * blocks / parts; block < (part + 1) * blocks / parts; block++) {
      visit(block * blockRows, lesser(blockRows, rowsPerGroup - block * blockRows));
    }
  }

  // A group's rows of an array, from its row `first` on.
  template <class Float>
  Rows<Float> rowsOf(Float* array, Size width, Size group, Size first) const {
    return {array + (first * groups + group) * width, groups * width};
  }

  const Size groups, rowsPerGroup, parts;
  const double multiplications;
};

template <class Function>
void transformRows(Size rows, Size columns, Output y, Function function) {
  for (Size row = 0; row < rows; row++) {
    float* const values = y[row];
    forVectors(columns, [&](Size j, Size left) { store(values + j, function(load(values + j, left)), left); });
  }
}

void dense(const Dense& layer) {
  const DensePlan plan(layer);
  const Size inputs = layer.affine.inputs, outputs = layer.affine.outputs;
  forParts(plan.groups, plan.parts, plan.multiplications, [&](Size group, Size part) {
    const AffineMap map(layer.affine, group, plan.rowsPerGroup);
    plan.forBlocks(part, [&](Size first, Size rows) {
      const Output y = plan.rowsOf(layer.y, outputs, group, first);
      map.apply(rows, plan.rowsOf(layer.x, inputs, group, first), y);
      if (layer.activation == Activation::relu) {
        transformRows(rows, outputs, y, [](Vector sum) { return relu(sum); });
      } else if (layer.activation == Activation::tanh) {
        transformRows(rows, outputs, y, [](Vector sum) { return hyperbolicTangent(sum); });
      }
    });
  });
}

// The gradient before the activation, from the one after it. Fills whole vectors of `dSums`.
void undoActivation(Activation activation, Size rows, Size columns, Input y, Input dy, Output dSums) {
  for (Size row = 0; row < rows; row++) {
    forVectors(columns, [&](Size j, Size left) {
      Vector gradient = load(dy[row] + j, left);
      if (activation != Activation::linear) {
        const Vector value = load(y[row] + j, left);
        gradient = activation == Activation::relu ? choose(value > 0, gradient, Vector{})
                                                  : gradient * (1 - value * value);
      }
      store(dSums[row] + j, gradient);
    });
  }
}

void denseGradient(const Dense& layer, const DenseGradient& gradient) {
  const DensePlan plan(layer);
  const Size inputs = layer.affine.inputs, outputs = layer.affine.outputs;
  const AffineSums sums(layer.affine, gradient.affine, plan.groups, plan.parts);
  forParts(plan.groups, plan.parts, 2 * plan.multiplications, [&](Size group, Size part) {
    const TransposedMap back(layer.affine, group, gradient.dx != nullptr);
    const Block dSums(blockRows, outputs);
    sums.begin(group, part);
    plan.forBlocks(part, [&](Size first, Size rows) {
      undoActivation(layer.activation, rows, outputs, plan.rowsOf(layer.y, outputs, group, first),
                     plan.rowsOf(gradient.dy, outputs, group, first), dSums.rows);
      sums.add(group, part, rows, plan.rowsOf(layer.x, inputs, group, first), dSums.rows);
      if (gradient.dx) back.apply(rows, dSums.rows, {}, plan.rowsOf(gradient.dx, inputs, group, first));
    });
  });
  sums.finish();
}

}  // namespace
}  // namespace phalanx
