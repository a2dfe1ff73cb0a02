#include "scratch.h"

#include <memory>
#include <new>
#include <vector>

namespace phalanx {
namespace {

constexpr std::align_val_t cacheLine{64};

struct Release {
  void operator()(float* data) const { operator delete(data, cacheLine); }
};

struct Block {
  std::unique_ptr<float, Release> data;
  Size floats = 0;
};

thread_local std::vector<Block> blocks;
thread_local size_t blocksInUse = 0;

bool suits(const Block& block, Size floats) {
#ifdef SANITISED
  return block.floats == floats;  // Spare room would hide an overrun.
#else
  return block.floats >= floats;
#endif
}

float* takeBlock(Size floats) {
  if (blocksInUse == blocks.size()) blocks.emplace_back();
  Block& block = blocks[blocksInUse];
  if (!suits(block, floats)) {
    block.data.reset(static_cast<float*>(operator new(floats * sizeof(float), cacheLine)));
    block.floats = floats;
  }
  blocksInUse++;
  return block.data.get();
}

}  // namespace

Scratch::Scratch(Size floats) : data(takeBlock(floats)) {}

Scratch::~Scratch() { blocksInUse--; }

}  // namespace phalanx
