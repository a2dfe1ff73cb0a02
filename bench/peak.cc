// Prints the core's peak in float32 GFLOP a second: the best rate of multiply-adds that never leave the registers.
#include <algorithm>
#include <chrono>
#include <cstdio>

#if defined(__AVX512F__)
constexpr int lanes = 16;
#elif defined(__AVX__)
constexpr int lanes = 8;
#else
constexpr int lanes = 4;
#endif
typedef float Vector __attribute__((vector_size(4 * lanes)));

// Enough independent chains to hide a multiply-add's latency on every unit, and few enough for 16 registers.
constexpr int chains = 12, steps = 2000000, bursts = 20;

// Reading and writing this keeps the compiler from working the sums out, or dropping them.
volatile float opaque = 0.5f;

double burst() {
  const Vector factor = Vector{} + opaque, addend = Vector{} + opaque;
  Vector sums[chains];
  for (Vector& sum : sums) sum = Vector{} + opaque;
  const auto start = std::chrono::steady_clock::now();
  for (int step = 0; step < steps; step++) {
#pragma GCC unroll 12
    for (int chain = 0; chain < chains; chain++) sums[chain] = sums[chain] * factor + addend;
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  for (const Vector& sum : sums) {
    for (int lane = 0; lane < lanes; lane++) opaque = sum[lane] / 2;
  }
  return 2e-9 * lanes * chains * steps / seconds.count();
}

int main() {
  double best = 0;
  for (int i = 0; i < bursts; i++) best = std::max(best, burst());
  std::printf("%.1f\n", best);
}
