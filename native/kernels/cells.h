// One step of one sequence of a GRU or an LSTM, between the matrix products. Equations and gate order are PyTorch's.
#pragma once
#include "functions.h"
#include "multiply.h"

namespace phalanx {
namespace {

// One vector's worth of units, in rows made of several runs of `size` values, such as a run for each gate.
struct Units {
  Size size, offset, left;

  ALWAYS_INLINE Vector get(const float* row, Size run = 0) const { return load(row + run * size + offset, left); }
  ALWAYS_INLINE void set(float* row, Size run, Vector v) const { store(row + run * size + offset, v, left); }
};

struct StepRow {
  const float *fromInput, *fromHidden;  // the two affine maps' results, a run for each gate
  float* state;                         // updated in place; its first run is the output
  float* gates;                         // the row's trace if it has one, and otherwise `fromInput` again
  bool isTraced;
};

struct GradientRow {
  const float *trace, *dy;
  const float* previous;  // the last run of the state before the step: a GRU's output, an LSTM's cell
  float* dState;          // after the step, to be replaced by what reaches the state before it directly
  float *dFromInput, *dFromHidden;
};

struct Gru {
  static constexpr CellShape shape = gruShape;
  static constexpr bool mapsShareGradient = false;

  // The rows of one step that hold the next step's `GradientRow::previous`.
  static Input carried(Input y, Input, Size) { return y; }

  static ALWAYS_INLINE void openGates(Units at, const StepRow& row) {
    for (Size gate = 0; gate < 2; gate++) {
      at.set(row.gates, gate, sigmoid(at.get(row.fromInput, gate) + at.get(row.fromHidden, gate)));
    }
  }

  static ALWAYS_INLINE void step(Units at, const StepRow& row) {
    const Vector reset = at.get(row.gates, 0), update = at.get(row.gates, 1), recalled = at.get(row.fromHidden, 2);
    const Vector candidate = hyperbolicTangent(multiplyAdd(reset, recalled, at.get(row.fromInput, 2)));
    at.set(row.state, 0, multiplyAdd(update, at.get(row.state) - candidate, candidate));
    if (!row.isTraced) return;
    at.set(row.gates, 2, candidate);
    at.set(row.gates, 3, recalled);
  }

  static ALWAYS_INLINE void gradient(Units at, const GradientRow& row) {
    const Vector reset = at.get(row.trace, 0), update = at.get(row.trace, 1);
    const Vector candidate = at.get(row.trace, 2), recalled = at.get(row.trace, 3);
    const Vector dOutput = at.get(row.dy) + at.get(row.dState);
    const Vector dCandidate = dOutput * (1 - update) * (1 - candidate * candidate);
    const Vector dUpdate = dOutput * (at.get(row.previous) - candidate) * update * (1 - update);
    const Vector dReset = dCandidate * recalled * reset * (1 - reset);
    at.set(row.dFromInput, 0, dReset);
    at.set(row.dFromInput, 1, dUpdate);
    at.set(row.dFromInput, 2, dCandidate);
    at.set(row.dFromHidden, 0, dReset);
    at.set(row.dFromHidden, 1, dUpdate);
    at.set(row.dFromHidden, 2, dCandidate * reset);
    at.set(row.dState, 0, dOutput * update);
  }
};

struct Lstm {
  static constexpr CellShape shape = lstmShape;
  static constexpr bool mapsShareGradient = true;

  static Input carried(Input, Input trace, Size size) { return trace.from(0, 4 * size); }

  static ALWAYS_INLINE void openGates(Units at, const StepRow& row) {
    const auto sum = [&](Size gate) { return at.get(row.fromInput, gate) + at.get(row.fromHidden, gate); };
    at.set(row.gates, 0, sigmoid(sum(0)));
    at.set(row.gates, 1, sigmoid(sum(1)));
    at.set(row.gates, 2, hyperbolicTangent(sum(2)));
    at.set(row.gates, 3, sigmoid(sum(3)));
  }

  static ALWAYS_INLINE void step(Units at, const StepRow& row) {
    const Vector input = at.get(row.gates, 0), forget = at.get(row.gates, 1);
    const Vector candidate = at.get(row.gates, 2), output = at.get(row.gates, 3);
    const Vector cell = multiplyAdd(forget, at.get(row.state, 1), input * candidate);
    at.set(row.state, 0, output * hyperbolicTangent(cell));
    at.set(row.state, 1, cell);
    if (row.isTraced) at.set(row.gates, 4, cell);
  }

  static ALWAYS_INLINE void gradient(Units at, const GradientRow& row) {
    const Vector input = at.get(row.trace, 0), forget = at.get(row.trace, 1);
    const Vector candidate = at.get(row.trace, 2), output = at.get(row.trace, 3);
    const Vector squashed = hyperbolicTangent(at.get(row.trace, 4));
    const Vector dOutput = at.get(row.dy) + at.get(row.dState, 0);
    const Vector dCell = multiplyAdd(dOutput * output, 1 - squashed * squashed, at.get(row.dState, 1));
    at.set(row.dFromInput, 0, dCell * candidate * input * (1 - input));
    at.set(row.dFromInput, 1, dCell * at.get(row.previous) * forget * (1 - forget));
    at.set(row.dFromInput, 2, dCell * input * (1 - candidate * candidate));
    at.set(row.dFromInput, 3, dOutput * squashed * output * (1 - output));
    at.set(row.dState, 0, Vector{});
    at.set(row.dState, 1, dCell * forget);
  }
};

}  // namespace
}  // namespace phalanx
