// The kernels for one instruction set, which -DINSTRUCTION_SET names.
//
// Everything under kernels/ has internal linkage and uses no template of the standard library. Otherwise the
// linker could keep the AVX-512 copy of a shared function and call it on a processor without AVX-512.
#include "kernels.h"

#include "kernels/dense.h"
#include "kernels/elementwise.h"
#include "kernels/mix.h"
#include "kernels/recurrent.h"
#include "kernels/rescale.h"
#include "kernels/rows.h"
#include "kernels/softmax.h"
#include "kernels/updates.h"

namespace phalanx {

const Kernels INSTRUCTION_SET = {
    dense,        denseGradient,
    recurrent,    recurrentGradient,
    logSoftmax,   logSoftmaxGradient,
    bestColumns,
    mix,          mixGradient,
    rescale,      rescaleGradient,
    unary,        binary,
    sum,          copyRows,
    takeRows,     addToRows,
    sumOfSquares, blend,
    descend,
};

}  // namespace phalanx
