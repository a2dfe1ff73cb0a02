// Matrix products. Every element is a chain of multiply-adds in order of depth, whichever path computes it, so a
// row's result does not depend on the rows around it.
#pragma once
#include "vector.h"

namespace phalanx {
namespace {

// Rows of floats, `stride` apart. A stride of 0 repeats one row.
template <class Float>
struct Rows {
  Float* data;
  Size stride;

  Float* operator[](Size row) const { return data + row * stride; }
  Rows from(Size row, Size column = 0) const { return {data + row * stride + column, stride}; }
  operator Rows<const float>() const { return {data, stride}; }
};
using Input = Rows<const float>;
using Output = Rows<float>;

// Rows that will be needed next. A product asks for a few of them before each tile, so that they arrive from the
// outer cache while it computes. The processor cannot foresee the jumps from one step of a sequence to another.
class Lookahead {
 public:
  // At most three times.
  void add(Input rows, Size count, Size width) {
    if (count > 0) runs[added++] = {rows, count, width};
  }

  void fetch(Size lines) {
    constexpr Size lineFloats = 16;
    while (lines > 0 && fetched < added) {
      Run& run = runs[fetched];
      for (Size column = 0; column < run.width; column += lineFloats, lines--) {
        __builtin_prefetch(run.rows.data + column, 0, 2);
      }
      if (--run.count == 0) fetched++;
      else run.rows = run.rows.from(1);
    }
  }

 private:
  struct Run {
    Input rows;
    Size count, width;
  } runs[3];
  Size added = 0, fetched = 0;
};

// The left factor is read one value at a time, so its transpose is only another pair of strides.
struct Left {
  const float* data;
  Size rowStride, depthStride;
};

// result [rows, columns] = start + left [rows, depth] · right [depth, columns]
struct Product {
  Size rows, columns, depth;
  Left left;
  Input right;  // its rows must be readable up to a whole number of vectors
  Input start;  // may be the result itself, or null for zeros
  Output result;
  Lookahead* ahead = nullptr;
};

// A tile's sums, one row of the right factor and one value of the left all stay in registers.
constexpr int tileRows = 6, tileVectors = registers == 32 ? 4 : 2;

template <int rows, int vectors>
void multiplyTile(const Product& product, Size row, Size column) {
  if (product.ahead) product.ahead->fetch(product.depth / 2);
  const Size inLastVector = product.columns - column - (vectors - 1) * lanes;
  const auto left = [&](int vector) { return vector == vectors - 1 ? inLastVector : lanes; };
  const Input start = product.start;
  Vector sums[rows][vectors];
#pragma GCC unroll 12
  for (int r = 0; r < rows; r++) {
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) {
      sums[r][v] = start.data ? load(start[row + r] + column + v * lanes, left(v)) : Vector{};
    }
  }

  const auto [leftData, rowStride, depthStride] = product.left;
  const float* a = leftData + row * rowStride;
  const float* b = product.right.data + column;
  for (Size k = product.depth; k > 0; k--, a += depthStride, b += product.right.stride) {
    Vector factors[vectors];
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) factors[v] = load(b + v * lanes);
#pragma GCC unroll 12
    for (int r = 0; r < rows; r++) {
      const Vector value = splat(a[r * rowStride]);
#pragma GCC unroll 4
      for (int v = 0; v < vectors; v++) sums[r][v] = multiplyAdd(value, factors[v], sums[r][v]);
    }
  }

  const Output result = product.result.from(row, column);
#pragma GCC unroll 12
  for (int r = 0; r < rows; r++) {
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) store(result[r] + v * lanes, sums[r][v], left(v));
  }
}

// One tile's width of columns, for all rows, while that strip of the right factor is in the nearest cache.
template <int vectors>
void multiplyStrip(const Product& product, Size column) {
  if constexpr (vectors > 1) {
    if (product.columns - column <= (vectors - 1) * lanes) return multiplyStrip<vectors - 1>(product, column);
  }
  // A narrow tile needs more rows to have enough sums in flight.
  constexpr int rows = vectors == 1 ? 8 : tileRows;
  Size row = 0;
  for (; row + rows <= product.rows; row += rows) multiplyTile<rows, vectors>(product, row, column);
  for (; row + 4 <= product.rows; row += 4) multiplyTile<4, vectors>(product, row, column);
  for (; row + 2 <= product.rows; row += 2) multiplyTile<2, vectors>(product, row, column);
  if (row < product.rows) multiplyTile<1, vectors>(product, row, column);
}

void multiply(const Product& product) {
  for (Size column = 0; column < product.columns; column += tileVectors * lanes) {
    multiplyStrip<tileVectors>(product, column);
  }
}

// Whether skipping zeros pays, as with one-hot inputs. A sample will do: the sums are equal either way.
bool isMostlyZeros(Input x, Size rows, Size columns) {
  constexpr Size samples = 4, leastColumns = 32, sparseness = 10;
  if (columns < leastColumns || rows == 0) return false;
  Size nonzeros = 0;
  for (Size sample = 0; sample < samples; sample++) {
    const float* row = x[sample * rows / samples];
    forVectors(columns, [&](Size i, Size left) { nonzeros += __builtin_popcount(nonzeroBits(load(row + i, left))); });
  }
  return nonzeros * sparseness < samples * columns;
}

// Calls visit(column) for each value of a row that is not zero, in order.
template <class Visit>
ALWAYS_INLINE void forNonzeros(const float* row, Size columns, Visit visit) {
  // Gathering 64 columns into one word leaves fewer branches to mispredict.
  for (Size first = 0; first < columns; first += 64) {
    uint64_t bits = 0;
    forVectors(lesser(64, columns - first), [&](Size i, Size left) {
      bits |= uint64_t{nonzeroBits(load(row + first + i, left))} << i;
    });
    for (; bits != 0; bits &= bits - 1) visit(first + __builtin_ctzll(bits));
  }
}

ALWAYS_INLINE void addMultiple(float* to, float factor, const float* from, Size count) {
  forVectors(count, [&](Size i, Size left) {
    store(to + i, multiplyAdd(splat(factor), load(from + i, left), load(to + i, left)), left);
  });
}

}  // namespace
}  // namespace phalanx
