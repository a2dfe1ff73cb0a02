// How a layer's work is cut into tasks. The cut follows from shapes alone, never from the number of threads.
#pragma once
#include "../threads.h"

namespace phalanx {
namespace {

// Parts for each group: a power of two, to share out evenly, and at most `limit`. Every part prepares the weights
// and keeps sums of its own, so there are only as many as a few threads can use.
Size countParts(Size groups, Size limit) {
  constexpr Size mostTasks = 16;
  Size parts = 1;
  while (2 * parts <= limit && 2 * parts * groups <= mostTasks) parts *= 2;
  return parts;
}

// Calls run(group, part) for every pair, perhaps on several threads.
template <class Run>
void forParts(Size groups, Size parts, double multiplications, Run run) {
  const auto task = [&](Size index) { run(index % groups, index / groups); };
  const Task call = [](const void* context, Size index) { (*static_cast<decltype(&task)>(context))(index); };
  runTasks(groups * parts, multiplications, call, &task);
}

}  // namespace
}  // namespace phalanx
