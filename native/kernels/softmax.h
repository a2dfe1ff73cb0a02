// Over each row's legal entries: the log-softmax with its gradient, and the greatest.
#pragma once
#include "../scratch.h"
#include "functions.h"

namespace phalanx {
namespace {

// The same as ILLEGAL_LOG_PROBABILITY in src/nn/ops/masked-log-softmax.ts.
constexpr float illegalLogProbability = -1e9f;

// Calls visit(start, isLegal) for each row, where isLegal(column, left) tests a vector of it and fails past its end.
template <class Visit>
void forMaskedRows(Size rows, Size columns, const uint8_t* masks, Visit visit) {
  constexpr Size rowsAtOnce = 64;
  const Scratch widened(masks ? rowsAtOnce * columns : 0);
  for (Size first = 0; first < rows; first += rowsAtOnce) {
    const Size count = lesser(rowsAtOnce, rows - first) * columns;
    float* __restrict const flags = widened.data;
    if (masks) {
      for (Size i = 0; i < count; i++) flags[i] = masks[first * columns + i];
    }
    for (Size start = 0; start < count; start += columns) {
      visit(first * columns + start, [&](Size column, Size left) {
        return masks ? load(flags + start + column, left) != 0 : firstLanes(left);
      });
    }
  }
}

void logSoftmax(Size rows, Size columns, const uint8_t* masks, const float* x, float* y) {
  forMaskedRows(rows, columns, masks, [&](Size start, auto isLegal) {
    const auto greater = [](auto a, auto b) { return a > b ? a : b; };
    const auto logits = [&](Size j, Size left) {
      return choose(isLegal(j, left), load(x + start + j, left), splat(-infinity));
    };
    Vector peaks = splat(-infinity), sums{};
    forVectors(columns, [&](Size j, Size left) { peaks = greater(peaks, logits(j, left)); });
    const float peak = foldLanes(peaks, greater);
    forVectors(columns, [&](Size j, Size left) { sums += exponential(logits(j, left) - peak); });
    const float logSum = __builtin_logf(sumOfLanes(sums));
    forVectors(columns, [&](Size j, Size left) {
      const Vector value = logits(j, left) - peak - logSum;
      store(y + start + j, choose(isLegal(j, left), value, splat(illegalLogProbability)), left);
    });
  });
}

void logSoftmaxGradient(Size rows, Size columns, const uint8_t* masks, const float* y, const float* dy, float* dx) {
  forMaskedRows(rows, columns, masks, [&](Size start, auto isLegal) {
    const auto incoming = [&](Size j, Size left) {
      return choose(isLegal(j, left), load(dy + start + j, left), Vector{});
    };
    Vector sums{};
    forVectors(columns, [&](Size j, Size left) { sums += incoming(j, left); });
    const float sum = sumOfLanes(sums);
    forVectors(columns, [&](Size j, Size left) {
      store(dx + start + j, incoming(j, left) - sum * exponential(load(y + start + j, left)), left);
    });
  });
}

// The first of the greatest, or column 0 if there is none.
void bestColumns(Size rows, Size columns, const uint8_t* masks, const float* x, int32_t* best) {
  forMaskedRows(rows, columns, masks, [&](Size start, auto isLegal) {
    const auto greater = [](auto a, auto b) { return a > b ? a : b; };
    Vector peaks = splat(-infinity);
    forVectors(columns, [&](Size j, Size left) {
      peaks = greater(choose(isLegal(j, left), load(x + start + j, left), peaks), peaks);
    });
    const float peak = foldLanes(peaks, greater);
    *best = 0;
    for (Size j = (columns - 1) / lanes * lanes; j >= 0; j -= lanes) {
      const Integers isPeak = isLegal(j, columns - j) & (load(x + start + j, columns - j) == peak);
      const unsigned bits = nonzeroBits(choose(isPeak, splat(1), Vector{}));
      if (bits != 0) *best = j + __builtin_ctz(bits);
    }
    best++;
  });
}

}  // namespace
}  // namespace phalanx
