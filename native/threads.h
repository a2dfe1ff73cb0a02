#pragma once
#include "kernels.h"

namespace phalanx {

// How many threads share the calling thread's tasks, itself included.
void setThreads(Size count);

using Task = void (*)(const void* context, Size index);

// Runs task(context, index) for each index below `count`, in any order and on any thread, and waits for them
// all. `multiplications` estimates their work together: a little is not worth waking a thread for.
void runTasks(Size count, double multiplications, Task task, const void* context);

}  // namespace phalanx
