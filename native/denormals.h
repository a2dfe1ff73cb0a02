#pragma once
#include <cstdint>

namespace phalanx {

// While it lives, this thread treats denormal numbers as zero. Decaying averages and long gradients reach them,
// and some processors take a hundred times longer over each. JavaScript needs them back afterwards.
class FlushDenormals {
 public:
  FlushDenormals() : saved(readControl()) { writeControl(saved | flushBits); }
  ~FlushDenormals() { writeControl(saved); }

 private:
#if defined(__x86_64__)
  static constexpr uint64_t flushBits = 0x8040;
  static uint64_t readControl() { return __builtin_ia32_stmxcsr(); }
  static void writeControl(uint64_t control) { __builtin_ia32_ldmxcsr(static_cast<unsigned>(control)); }
#elif defined(__aarch64__)
  static constexpr uint64_t flushBits = 1 << 24;
  static uint64_t readControl() {
    uint64_t control;
    asm volatile("mrs %0, fpcr" : "=r"(control));
    return control;
  }
  static void writeControl(uint64_t control) { asm volatile("msr fpcr, %0" : : "r"(control) : "memory"); }
#else
  static constexpr uint64_t flushBits = 0;
  static uint64_t readControl() { return 0; }
  static void writeControl(uint64_t) {}
#endif

  const uint64_t saved;
};

}  // namespace phalanx
