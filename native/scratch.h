#pragma once
#include "kernels.h"

namespace phalanx {

// Uninitialised working memory that starts on a cache line. Each thread keeps a stack of blocks for reuse, so
// these must be destroyed in the reverse of the order they were made in, as local variables are.
class Scratch {
 public:
  explicit Scratch(Size floats);
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  float* const data;
};

}  // namespace phalanx
