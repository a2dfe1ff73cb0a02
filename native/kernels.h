// What the bindings may ask of the kernels. Arrays are row-major, and their lengths have been checked.
#pragma once
#include <cstddef>
#include <cstdint>

namespace phalanx {

using Size = std::ptrdiff_t;

// src/nn/native/addon.ts lists the members of these four in the same order.
enum class Activation { linear, relu, tanh, count };
enum class Cell { gru, lstm, count };
enum class Unary { negate, square, root, exp, abs, relu, tanh, sigmoid, step, clip, count };
enum class Binary {
  add, subtract, multiply, divide, maximum, minimum,
  equal, notEqual, greater, greaterEqual, less, lessEqual, first, count
};

struct Affine {
  Size inputs, outputs;
  const float* weights;  // [group, input, output]
  const float* bias;     // [group, output]
};

// Both are null when only the input's gradient is wanted.
struct AffineGradient {
  float* weights;
  float* bias;
};

struct Dense {
  Activation activation;
  Size rows, groups;
  Affine affine;
  const float* x;  // [row, input]
  float* y;        // [row, output]
};

struct DenseGradient {
  const float* dy;
  float* dx;  // null if not wanted
  AffineGradient affine;
};

struct Recurrent {
  Cell cell;
  Size groups, size, steps;
  const int32_t* rowsPerStep;  // non-increasing multiples of `groups`
  Size rows;                   // their sum
  Affine input, hidden;
  const float* x;      // [row, input]
  const float* first;  // [sequence, state], or null for zeros
  float* y;            // [row, size]
  float* trace;        // [row, traced] for the gradient, or null
  float* last;         // [sequence, state], or null
};

struct RecurrentGradient {
  const float* dy;
  float* dx;  // null if not wanted
  AffineGradient input, hidden;
};

// Widths in multiples of the layer's size.
struct CellShape {
  Size gates, state, traced;
};
constexpr CellShape gruShape{3, 1, 4}, lstmShape{4, 2, 5};

struct Mix {
  Size rows, agents, units;
  const float *utilities, *w1, *b1, *w2;
};

struct MixGradient {
  const float* dy;
  float *utilities, *w1, *b1, *w2;
};

struct Rescale {
  Size rows, columns;
  const float *x, *offsets, *scales, *squashed;
};

// An operand of a result with three axes. Its stride is 0 along those it is broadcast over.
struct Operand {
  const float* values;
  Size strides[3];
};

// Adam, or RMSprop when `mean` is null. A rate is one minus its average's decay.
struct Descent {
  Size count;
  float gradientScale, meanRate, squareRate, stepSize, epsilon;
  const float* gradient;
  float *values, *square, *mean;
};

struct Kernels {
  void (*dense)(const Dense&);
  void (*denseGradient)(const Dense&, const DenseGradient&);
  void (*recurrent)(const Recurrent&);
  void (*recurrentGradient)(const Recurrent&, const RecurrentGradient&);
  void (*logSoftmax)(Size rows, Size columns, const uint8_t* masks, const float* x, float* y);
  void (*logSoftmaxGradient)(Size rows, Size columns, const uint8_t* masks, const float* y, const float* dy,
                             float* dx);
  void (*bestColumns)(Size rows, Size columns, const uint8_t* masks, const float* x, int32_t* best);
  void (*mix)(const Mix&, float* y);
  void (*mixGradient)(const Mix&, const MixGradient&);
  void (*rescale)(const Rescale&, float* y);
  void (*rescaleGradient)(const Rescale&, const float* dy, float* dx);
  void (*unary)(Unary, Size count, float low, float high, const float* x, float* y);
  void (*binary)(Binary, const Size shape[3], const Operand& a, const Operand& b, float* y);
  void (*sum)(Size outer, Size summed, Size inner, double divisor, const float* x, float* y);
  void (*copyRows)(Size rows, Size width, const float* x, Size xStride, float* y, Size yStride);
  void (*takeRows)(Size count, Size width, const int32_t* rows, const float* x, float* y);
  void (*addToRows)(Size count, Size width, const int32_t* rows, const float* x, float* y);
  double (*sumOfSquares)(Size count, const float* x);
  void (*blend)(Size count, float rate, const float* target, float* values);
  void (*descend)(const Descent&);
};

// kernels.cc is compiled once for each of these. Only x86-64 has the last two.
extern const Kernels baseline, avx2, avx512;

}  // namespace phalanx
