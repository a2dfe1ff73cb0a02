// The widest vector of the instruction set being compiled for, and all that differs between the sets.
//
// The end of a row goes through the same vector arithmetic as the rest, and the compiler may not fuse or reorder
// operations. So a value never depends on where in an array it sits.
#pragma once
#include <cstring>

#include "../kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define ALWAYS_INLINE inline __attribute__((always_inline))

namespace phalanx {
namespace {

#if defined(__AVX512F__)
constexpr Size lanes = 16, registers = 32;
#elif defined(__AVX2__)
constexpr Size lanes = 8, registers = 16;
#elif defined(__aarch64__)
constexpr Size lanes = 4, registers = 32;
#else
constexpr Size lanes = 4, registers = 16;
#endif

typedef float Vector __attribute__((vector_size(4 * lanes)));
// Also the result of a comparison: all ones where it holds.
typedef int32_t Integers __attribute__((vector_size(4 * lanes)));

constexpr Size lesser(Size a, Size b) { return a < b ? a : b; }
constexpr Size divideUp(Size a, Size b) { return (a + b - 1) / b; }
constexpr Size roundUp(Size a, Size b) { return divideUp(a, b) * b; }

ALWAYS_INLINE Vector splat(float value) { return value - Vector{}; }

ALWAYS_INLINE Vector load(const float* from) {
  Vector vector;
  memcpy(&vector, from, sizeof vector);
  return vector;
}

ALWAYS_INLINE void store(float* to, Vector vector) { memcpy(to, &vector, sizeof vector); }

ALWAYS_INLINE Integers firstLanes(Size count) {
  constexpr int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  Integers indices;
  memcpy(&indices, numbers, sizeof indices);
  return indices < static_cast<int32_t>(lesser(count, lanes));
}

#if defined(__AVX512F__)

ALWAYS_INLINE Vector loadFew(const float* from, Size count) { return _mm512_maskz_loadu_ps((1 << count) - 1, from); }
ALWAYS_INLINE void storeFew(float* to, Vector v, Size count) { _mm512_mask_storeu_ps(to, (1 << count) - 1, v); }
ALWAYS_INLINE Vector multiplyAdd(Vector a, Vector b, Vector c) { return _mm512_fmadd_ps(a, b, c); }
ALWAYS_INLINE Vector root(Vector v) { return _mm512_maskz_sqrt_ps(0xffff, v); }
ALWAYS_INLINE unsigned nonzeroBits(Vector v) { return _mm512_cmp_ps_mask(v, Vector{}, _CMP_NEQ_UQ); }

#elif defined(__AVX2__)

ALWAYS_INLINE Vector loadFew(const float* from, Size count) {
  return _mm256_maskload_ps(from, (__m256i)firstLanes(count));
}
ALWAYS_INLINE void storeFew(float* to, Vector v, Size count) {
  _mm256_maskstore_ps(to, (__m256i)firstLanes(count), v);
}
ALWAYS_INLINE Vector multiplyAdd(Vector a, Vector b, Vector c) { return _mm256_fmadd_ps(a, b, c); }
ALWAYS_INLINE Vector root(Vector v) { return _mm256_sqrt_ps(v); }
ALWAYS_INLINE unsigned nonzeroBits(Vector v) { return _mm256_movemask_ps((Vector)(v != 0)); }

#else

ALWAYS_INLINE Vector loadFew(const float* from, Size count) {
  return Vector{from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
}
ALWAYS_INLINE void storeFew(float* to, Vector v, Size count) {
  to[0] = v[0];
  if (count > 1) to[1] = v[1];
  if (count > 2) to[2] = v[2];
}
ALWAYS_INLINE Vector multiplyAdd(Vector a, Vector b, Vector c) {
#if defined(__aarch64__)
  return (Vector)vfmaq_f32((float32x4_t)c, (float32x4_t)a, (float32x4_t)b);
#else
  return a * b + c;
#endif
}
ALWAYS_INLINE Vector root(Vector v) {
  return Vector{__builtin_sqrtf(v[0]), __builtin_sqrtf(v[1]), __builtin_sqrtf(v[2]), __builtin_sqrtf(v[3])};
}
ALWAYS_INLINE unsigned nonzeroBits(Vector v) {
  const Integers bits = (v != 0) & Integers{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
}

#endif

// These two touch no more than the `left` values, at least one, that remain of an array. Other lanes load as 0.
ALWAYS_INLINE Vector load(const float* from, Size left) { return left >= lanes ? load(from) : loadFew(from, left); }

ALWAYS_INLINE void store(float* to, Vector vector, Size left) {
  if (left >= lanes) store(to, vector);
  else storeFew(to, vector, left);
}

// Calls visit(offset, left) for each vector of an array, in such a way that whole vectors need no test.
template <class Visit>
ALWAYS_INLINE __attribute__((flatten)) void forVectors(Size count, Visit visit) {
  Size offset = 0;
  for (; offset + lanes <= count; offset += lanes) visit(offset, lanes);
  if (offset < count) visit(offset, count - offset);
}

ALWAYS_INLINE Vector choose(Integers condition, Vector yes, Vector no) { return condition ? yes : no; }

// Folds the lanes in halves, so that few steps wait on each other.
template <class Combine>
ALWAYS_INLINE float foldLanes(Vector vector, Combine combine) {
  typedef float Quad __attribute__((vector_size(16)));
  Quad quads[lanes / 4];
  memcpy(quads, &vector, sizeof vector);
  for (Size half = lanes / 8; half > 0; half /= 2) {
    for (Size i = 0; i < half; i++) quads[i] = combine(quads[i], quads[i + half]);
  }
  return combine(combine(quads[0][0], quads[0][2]), combine(quads[0][1], quads[0][3]));
}

ALWAYS_INLINE float sumOfLanes(Vector vector) {
  return foldLanes(vector, [](auto a, auto b) { return a + b; });
}

ALWAYS_INLINE void copy(float* to, const float* from, Size count) {
  forVectors(count, [&](Size i, Size left) { store(to + i, load(from + i, left), left); });
}

ALWAYS_INLINE void addTo(float* to, const float* from, Size count) {
  forVectors(count, [&](Size i, Size left) { store(to + i, load(to + i, left) + load(from + i, left), left); });
}

ALWAYS_INLINE void clear(float* to, Size count) {
  if (count > 0) memset(to, 0, count * sizeof(float));
}

}  // namespace
}  // namespace phalanx
