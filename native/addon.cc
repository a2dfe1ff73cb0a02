// The functions JavaScript calls, which src/nn/native/addon.ts declares. Each checks its arguments and runs a kernel.
// Braced lists are evaluated from left to right, so arguments are read inside those and never inside a call's.
#include <vector>

#include "arguments.h"
#include "denormals.h"
#include "threads.h"

namespace phalanx {
namespace {

struct InstructionSet {
  const char* name;
  const Kernels* kernels;
};

// Those this processor and its operating system can run, best first.
std::vector<InstructionSet> findInstructionSets() {
  std::vector<InstructionSet> sets;
#if defined(__x86_64__)
  __builtin_cpu_init();
  const bool hasAvx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (hasAvx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    sets.push_back({"avx512", &avx512});
  }
  if (hasAvx2) sets.push_back({"avx2", &avx2});
#endif
  sets.push_back({"baseline", &baseline});
  return sets;
}

const std::vector<InstructionSet> instructionSets = findInstructionSets();
thread_local const Kernels* kernels = &baseline;

void configure(Arguments& in) {
  const Size set = in.size(0, instructionSets.size() - 1), threads = in.size(1, 1024);
  kernels = instructionSets[set].kernels;
  setThreads(threads);
}

double bytesPastCacheLine(Arguments& in) { return reinterpret_cast<uintptr_t>(in.floats().data) % 64; }

Affine readAffine(Arguments& in, Size groups, Size inputs, Size outputs) {
  return {inputs, outputs, in.floats({groups, inputs, outputs}), in.floats({groups, outputs})};
}

AffineGradient readAffineGradient(Arguments& in, Size groups, const Affine& affine) {
  const AffineGradient gradient{in.optionalFloats({groups, affine.inputs, affine.outputs}),
                                in.optionalFloats({groups, affine.outputs})};
  in.require(!gradient.weights == !gradient.bias, "given if, and only if, the one before it is");
  return gradient;
}

Dense readDense(Arguments& in) {
  const auto activation = in.choice<Activation>();
  const Size groups = in.size(1), rows = in.size();
  in.require(rows % groups == 0, "a multiple of the groups");
  const Size inputs = in.size(), outputs = in.size();
  const float* x = in.floats({rows, inputs});
  return {activation, rows, groups, readAffine(in, groups, inputs, outputs), x, in.floats({rows, outputs})};
}

void dense(Arguments& in) { kernels->dense(readDense(in)); }

void denseGradient(Arguments& in) {
  const Dense layer = readDense(in);
  kernels->denseGradient(layer, {in.floats({layer.rows, layer.affine.outputs}),
                                 in.optionalFloats({layer.rows, layer.affine.inputs}),
                                 readAffineGradient(in, layer.groups, layer.affine)});
}

CellShape shapeOf(Cell cell) { return cell == Cell::gru ? gruShape : lstmShape; }

Recurrent readRecurrent(Arguments& in) {
  Recurrent layer{};
  layer.cell = in.choice<Cell>();
  const CellShape shape = shapeOf(layer.cell);
  const Size groups = layer.groups = in.size(1), inputs = in.size(), size = layer.size = in.size(1);
  const auto [rowsPerStep, steps] = in.integers();
  in.require(steps > 0 && rowsPerStep[0] > 0, "a list that starts with at least one row");
  for (Size step = 0; step < steps; step++) {
    const Size rows = rowsPerStep[step];
    in.require(rows >= 0 && rows % groups == 0, "a list of multiples of the groups");
    in.require(step == 0 || rows <= rowsPerStep[step - 1], "a list that never increases");
    layer.rows += rows;
  }
  layer.rowsPerStep = rowsPerStep;
  layer.steps = steps;
  layer.first = in.optionalFloats({rowsPerStep[0], shape.state, size});
  layer.x = in.floats({layer.rows, inputs});
  layer.input = readAffine(in, groups, inputs, shape.gates * size);
  layer.hidden = readAffine(in, groups, size, shape.gates * size);
  layer.y = in.floats({layer.rows, size});
  layer.trace = in.optionalFloats({layer.rows, shape.traced, size});
  return layer;
}

void recurrent(Arguments& in) {
  Recurrent layer = readRecurrent(in);
  layer.last = in.optionalFloats({layer.rowsPerStep[0], shapeOf(layer.cell).state, layer.size});
  kernels->recurrent(layer);
}

void recurrentGradient(Arguments& in) {
  const Recurrent layer = readRecurrent(in);
  in.require(layer.trace, "the trace of the forward pass");
  kernels->recurrentGradient(layer, {in.floats({layer.rows, layer.size}),
                                     in.optionalFloats({layer.rows, layer.input.inputs}),
                                     readAffineGradient(in, layer.groups, layer.input),
                                     readAffineGradient(in, layer.groups, layer.hidden)});
}

void logSoftmax(Arguments& in) {
  const Size rows = in.size(), columns = in.size();
  const uint8_t* masks = in.optionalBytes({rows, columns});
  float *x = in.floats({rows, columns}), *y = in.floats({rows, columns});
  kernels->logSoftmax(rows, columns, masks, x, y);
}

void logSoftmaxGradient(Arguments& in) {
  const Size rows = in.size(), columns = in.size();
  const uint8_t* masks = in.optionalBytes({rows, columns});
  float *y = in.floats({rows, columns}), *dy = in.floats({rows, columns}), *dx = in.floats({rows, columns});
  kernels->logSoftmaxGradient(rows, columns, masks, y, dy, dx);
}

void bestColumns(Arguments& in) {
  const Size rows = in.size(), columns = in.size(1);
  const uint8_t* masks = in.optionalBytes({rows, columns});
  const float* x = in.floats({rows, columns});
  const auto [best, count] = in.integers();
  in.require(count == rows, "as long as there are rows");
  kernels->bestColumns(rows, columns, masks, x, best);
}

Mix readMix(Arguments& in) {
  const Size rows = in.size(), agents = in.size(), units = in.size();
  return {rows, agents, units, in.floats({rows, agents}), in.floats({rows, agents, units}),
          in.floats({rows, units}), in.floats({rows, units})};
}

void mix(Arguments& in) {
  const Mix mixer = readMix(in);
  kernels->mix(mixer, in.floats({mixer.rows}));
}

void mixGradient(Arguments& in) {
  const Mix mixer = readMix(in);
  const Size rows = mixer.rows, agents = mixer.agents, units = mixer.units;
  kernels->mixGradient(mixer, {in.floats({rows}), in.floats({rows, agents}), in.floats({rows, agents, units}),
                               in.floats({rows, units}), in.floats({rows, units})});
}

Rescale readRescale(Arguments& in) {
  const Size rows = in.size(), columns = in.size();
  return {rows, columns, in.floats({rows, columns}), in.floats({columns}), in.floats({columns}), in.floats({columns})};
}

void rescale(Arguments& in) {
  const Rescale scaling = readRescale(in);
  kernels->rescale(scaling, in.floats({scaling.rows, scaling.columns}));
}

void rescaleGradient(Arguments& in) {
  const Rescale scaling = readRescale(in);
  float *dy = in.floats({scaling.rows, scaling.columns}), *dx = in.floats({scaling.rows, scaling.columns});
  kernels->rescaleGradient(scaling, dy, dx);
}

void unary(Arguments& in) {
  const auto operation = in.choice<Unary>();
  const float low = in.single(), high = in.single();
  const auto [x, count] = in.floats();
  kernels->unary(operation, count, low, high, x, in.floats({count}));
}

// An operand is given as a bit for each axis that it runs along, the last axis lowest, and then its values.
Operand readOperand(Arguments& in, const Size shape[3]) {
  const Size axes = in.size(0, 7);
  const Size outer = axes & 4 ? shape[0] : 1, middle = axes & 2 ? shape[1] : 1, inner = axes & 1 ? shape[2] : 1;
  return {in.floats({outer, middle, inner}), {axes & 4 ? middle * inner : 0, axes & 2 ? inner : 0, axes & 1}};
}

void binary(Arguments& in) {
  const auto operation = in.choice<Binary>();
  const Size shape[] = {in.size(), in.size(), in.size()};
  const Operand a = readOperand(in, shape), b = readOperand(in, shape);
  kernels->binary(operation, shape, a, b, in.floats({shape[0], shape[1], shape[2]}));
}

void sum(Arguments& in) {
  const Size outer = in.size(), summed = in.size(), inner = in.size();
  const double divisor = in.number();
  float *x = in.floats({outer, summed, inner}), *y = in.floats({outer, inner});
  kernels->sum(outer, summed, inner, divisor, x, y);
}

// Some columns of a matrix, given as the matrix's width, the first of them, and the matrix.
struct Columns {
  float* data;
  Size stride;
};

Columns readColumns(Arguments& in, Size rows, Size count) {
  const Size width = in.size(count), first = in.size(0, width - count);
  return {in.floats({rows, width}) + first, width};
}

void copyColumns(Arguments& in) {
  const Size rows = in.size(), count = in.size();
  const Columns from = readColumns(in, rows, count), to = readColumns(in, rows, count);
  kernels->copyRows(rows, count, from.data, from.stride, to.data, to.stride);
}

Array<int32_t> readIndices(Arguments& in, Size limit) {
  const Array<int32_t> indices = in.integers();
  for (Size i = 0; i < indices.length; i++) {
    in.require(indices.data[i] >= 0 && indices.data[i] < limit, "a list of rows that exist");
  }
  return indices;
}

void takeRows(Arguments& in) {
  const Size rows = in.size(), width = in.size();
  const auto [indices, count] = readIndices(in, rows);
  float *x = in.floats({rows, width}), *y = in.floats({count, width});
  kernels->takeRows(count, width, indices, x, y);
}

void addToRows(Arguments& in) {
  const Size rows = in.size(), width = in.size();
  const auto [indices, count] = readIndices(in, rows);
  float *x = in.floats({count, width}), *y = in.floats({rows, width});
  kernels->addToRows(count, width, indices, x, y);
}

double sumOfSquares(Arguments& in) {
  const auto [x, count] = in.floats();
  return kernels->sumOfSquares(count, x);
}

void blend(Arguments& in) {
  const float rate = in.single();
  const auto [target, count] = in.floats();
  kernels->blend(count, rate, target, in.floats({count}));
}

void descend(Arguments& in) {
  const Size count = in.size();
  kernels->descend({count, in.single(), in.single(), in.single(), in.single(), in.single(), in.floats({count}),
                    in.floats({count}), in.floats({count}), in.optionalFloats({count})});
}

template <auto function>
napi_value call(napi_env env, napi_callback_info info) {
  napi_value result = nullptr;
  try {
    Arguments in(env, info);
    const FlushDenormals flush;
    if constexpr (std::is_void_v<decltype(function(in))>) function(in);
    else napi_create_double(env, function(in), &result);
  } catch (const std::invalid_argument& error) {
    napi_throw_range_error(env, nullptr, error.what());
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, (std::string("A native kernel failed: ") + error.what()).c_str());
  }
  return result;
}

napi_value listInstructionSets(napi_env env) {
  napi_value list, name;
  napi_create_array(env, &list);
  for (uint32_t i = 0; i < instructionSets.size(); i++) {
    napi_create_string_utf8(env, instructionSets[i].name, NAPI_AUTO_LENGTH, &name);
    napi_set_element(env, list, i, name);
  }
  return list;
}

napi_value define(napi_env env, napi_value exports) {
#define EXPORT(name) {#name, nullptr, call<name>, nullptr, nullptr, nullptr, napi_enumerable, nullptr}
  const napi_property_descriptor properties[] = {
      EXPORT(configure),    EXPORT(bytesPastCacheLine), EXPORT(dense),      EXPORT(denseGradient),
      EXPORT(recurrent),    EXPORT(recurrentGradient),  EXPORT(logSoftmax), EXPORT(logSoftmaxGradient),
      EXPORT(mix),          EXPORT(mixGradient),        EXPORT(rescale),    EXPORT(rescaleGradient),
      EXPORT(unary),        EXPORT(binary),             EXPORT(sum),        EXPORT(copyColumns),
      EXPORT(takeRows),     EXPORT(addToRows),          EXPORT(blend),      EXPORT(descend),
      EXPORT(sumOfSquares), EXPORT(bestColumns),
  };
  napi_define_properties(env, exports, std::size(properties), properties);
  napi_set_named_property(env, exports, "instructionSets", listInstructionSets(env));
  return exports;
}

}  // namespace
}  // namespace phalanx

NAPI_MODULE_INIT() { return phalanx::define(env, exports); }
