// The one translation unit, which `make kernels` compiles to kernels.ptx.
#include "amp.cu"
#include "code.cu"
#include "gram.cu"
#include "multiply.cu"
#include "state.cu"
#include "sweep_stored.cu"
#include "sweep_tiled.cu"
