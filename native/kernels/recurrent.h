// A GRU or an LSTM over packed sequences, and its gradient. A few sequences of one group, called a band, go through
// all of time together, so their state and gates never leave the cache.
#pragma once
#include "affine.h"
#include "cells.h"
#include "parts.h"

namespace phalanx {
namespace {

// Consecutive sequences of one group.
struct Band {
  Size groups, group, first, count;

  // How many of them are running in a step with this many rows.
  Size running(Size stepRows) const { return lesser(count, stepRows / groups - first); }

  // Their rows of an array, in the step that starts at row `stepStart`.
  template <class Float>
  Rows<Float> rowsOf(Float* array, Size width, Size stepStart = 0) const {
    return {array + (stepStart + first * groups + group) * width, groups * width};
  }
};

class RecurrentPlan {
 public:
  static constexpr Size widestBand = blockRows / 2;

  explicit RecurrentPlan(const Recurrent& layer)
      : groups(layer.groups),
        sequences(layer.rowsPerStep[0] / groups),
        rowsPerGroup(layer.rows / groups),
        parts(countParts(groups, lesser(sequences / (2 * tileRows), rowsPerGroup / blockRows) / 2 + 1)),
        bandWidth(roundUp(divideUp(sequences, roundUp(divideUp(sequences, widestBand), parts)), tileRows)),
        multiplications(static_cast<double>(layer.rows) * (layer.input.inputs + layer.size) * layer.input.outputs) {}

  // Parts take bands in turn, because the longest sequences come first.
  template <class Visit>
  void forBands(Size group, Size part, Visit visit) const {
    for (Size first = part * bandWidth; first < sequences; first += parts * bandWidth) {
      visit(Band{groups, group, first, lesser(bandWidth, sequences - first)});
    }
  }

  const Size groups, sequences, rowsPerGroup, parts, bandWidth;
  const double multiplications;
};

template <class CellType>
void runPart(const Recurrent& layer, const RecurrentPlan& plan, Size group, Size part) {
  const Size size = layer.size, inputs = layer.input.inputs, gates = layer.input.outputs;
  const Size stateWidth = CellType::shape.state * size, traceWidth = CellType::shape.traced * size;
  const AffineMap inputMap(layer.input, group, plan.rowsPerGroup), hiddenMap(layer.hidden, group, plan.rowsPerGroup);
  const Block fromInput(plan.bandWidth, gates), fromHidden(plan.bandWidth, gates), state(plan.bandWidth, stateWidth);

  plan.forBands(group, part, [&](const Band& band) {
    for (Size i = 0; i < band.count; i++) {
      if (layer.first) copy(state[i], band.rowsOf(layer.first, stateWidth)[i], stateWidth);
      else clear(state[i], stateWidth);
    }
    for (Size step = 0, start = 0; step < layer.steps; start += layer.rowsPerStep[step++]) {
      const Size rows = band.running(layer.rowsPerStep[step]);
      if (rows <= 0) break;
      const Output opened = layer.trace ? band.rowsOf(layer.trace, traceWidth, start) : fromInput.rows;
      Lookahead ahead;
      if (layer.trace) ahead.add(opened, rows, traceWidth);
      ahead.add(band.rowsOf(layer.y, size, start), rows, size);
      if (step + 1 < layer.steps) {
        const Size next = start + layer.rowsPerStep[step];
        ahead.add(band.rowsOf(layer.x, inputs, next), band.running(layer.rowsPerStep[step + 1]), inputs);
      }
      inputMap.apply(rows, band.rowsOf(layer.x, inputs, start), fromInput.rows, &ahead);
      hiddenMap.apply(rows, state.rows, fromHidden.rows, &ahead);
      const auto rowAt = [&](Size i) {
        return StepRow{fromInput[i], fromHidden[i], state[i], opened[i], layer.trace != nullptr};
      };
      // In one pass each activation would wait for the one before, with too little else in sight to fill the time.
      for (Size i = 0; i < rows; i++) {
        const StepRow row = rowAt(i);
        forVectors(size, [&](Size offset, Size left) { CellType::openGates({size, offset, left}, row); });
      }
      for (Size i = 0; i < rows; i++) {
        const StepRow row = rowAt(i);
        forVectors(size, [&](Size offset, Size left) { CellType::step({size, offset, left}, row); });
        copy(band.rowsOf(layer.y, size, start)[i], state[i], size);
      }
    }
    if (!layer.last) return;
    for (Size i = 0; i < band.count; i++) copy(band.rowsOf(layer.last, stateWidth)[i], state[i], stateWidth);
  });
}

void recurrent(const Recurrent& layer) {
  const RecurrentPlan plan(layer);
  forParts(plan.groups, plan.parts, plan.multiplications, [&](Size group, Size part) {
    (layer.cell == Cell::gru ? runPart<Gru> : runPart<Lstm>)(layer, plan, group, part);
  });
}

// Takes one part's bands back through time.
template <class CellType>
class Unwinder {
 public:
  Unwinder(const Recurrent& layer, const RecurrentGradient& gradient, const AffineSums& inputSums,
           const AffineSums& hiddenSums, Size group, Size part)
      : layer(layer), gradient(gradient), inputSums(inputSums), hiddenSums(hiddenSums), group(group), part(part) {}

  void run(const RecurrentPlan& plan) {
    inputSums.begin(group, part);
    hiddenSums.begin(group, part);
    clear(zeros[0], stateWidth);
    plan.forBands(group, part, [&](const Band& band) {
      for (Size i = 0; i < band.count; i++) clear(dState[i], stateWidth);
      for (Size step = layer.steps - 1, end = layer.rows; step >= 0; end -= layer.rowsPerStep[step--]) {
        if (band.running(layer.rowsPerStep[step]) > 0) undoStep(band, step, end - layer.rowsPerStep[step]);
      }
    });
    addHeldRows();
  }

 private:
  struct Before {
    Input output, carried;
  };

  Before stateBefore(const Band& band, Size step, Size start) const {
    if (step == 0) {
      const Input state = layer.first ? band.rowsOf(layer.first, stateWidth) : Input{zeros[0], 0};
      return {state, state.from(0, stateWidth - size)};
    }
    const Size earlier = start - layer.rowsPerStep[step - 1];
    const Input y = band.rowsOf(layer.y, size, earlier);
    return {y, CellType::carried(y, band.rowsOf(layer.trace, traceWidth, earlier), size)};
  }

  void undoStep(const Band& band, Size step, Size start) {
    const Size rows = band.running(layer.rowsPerStep[step]);
    if (held + rows > blockRows) addHeldRows();
    const Before before = stateBefore(band, step, start);
    const Input trace = band.rowsOf(layer.trace, traceWidth, start), dy = band.rowsOf(gradient.dy, size, start);
    const Output dInput = dFromInput.rows.from(held), dHidden = dFromHidden().from(held);
    for (Size i = 0; i < rows; i++) {
      const GradientRow row{trace[i], dy[i], before.carried[i], dState[i], dInput[i], dHidden[i]};
      forVectors(size, [&](Size offset, Size left) { CellType::gradient({size, offset, left}, row); });
      copy(heldInputs[held + i], band.rowsOf(layer.x, inputs, start)[i], inputs);
      copy(heldOutputs[held + i], before.output[i], size);
    }
    held += rows;
    if (step > 0) hiddenBack.apply(rows, dHidden, dState.rows, dState.rows);
    if (gradient.dx) inputBack.apply(rows, dInput, {}, band.rowsOf(gradient.dx, inputs, start));
  }

  // Several steps' rows are held and added at once, since each addition passes over all the weights' sums.
  void addHeldRows() {
    inputSums.add(group, part, held, heldInputs.rows, dFromInput.rows);
    hiddenSums.add(group, part, held, heldOutputs.rows, dFromHidden());
    held = 0;
  }

  Output dFromHidden() const { return CellType::mapsShareGradient ? dFromInput.rows : dFromHiddenAlone.rows; }

  const Recurrent& layer;
  const RecurrentGradient& gradient;
  const AffineSums &inputSums, &hiddenSums;
  const Size group, part;
  const Size size = layer.size, inputs = layer.input.inputs, gates = layer.input.outputs;
  const Size stateWidth = CellType::shape.state * size, traceWidth = CellType::shape.traced * size;
  const TransposedMap inputBack{layer.input, group, gradient.dx != nullptr};
  const TransposedMap hiddenBack{layer.hidden, group, layer.steps > 1};
  const Block zeros{1, stateWidth}, dState{RecurrentPlan::widestBand, stateWidth};
  const Block heldInputs{blockRows, inputs}, heldOutputs{blockRows, size}, dFromInput{blockRows, gates};
  const Block dFromHiddenAlone{CellType::mapsShareGradient ? 0 : blockRows, gates};
  Size held = 0;
};

void recurrentGradient(const Recurrent& layer, const RecurrentGradient& gradient) {
  const RecurrentPlan plan(layer);
  const AffineSums inputSums(layer.input, gradient.input, plan.groups, plan.parts);
  const AffineSums hiddenSums(layer.hidden, gradient.hidden, plan.groups, plan.parts);
  forParts(plan.groups, plan.parts, 2 * plan.multiplications, [&](Size group, Size part) {
    if (layer.cell == Cell::gru) Unwinder<Gru>(layer, gradient, inputSums, hiddenSums, group, part).run(plan);
    else Unwinder<Lstm>(layer, gradient, inputSums, hiddenSums, group, part).run(plan);
  });
  inputSums.finish();
  hiddenSums.finish();
}

}  // namespace
}  // namespace phalanx
