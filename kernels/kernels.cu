// The translation unit of all but tensor.cu, which `make kernels` compiles to kernels.ptx.
#include "amp.cu"
#include "audit.cu"
#include "code.cu"
#include "gram.cu"
#include "multiply.cu"
#include "perturbation.cu"
#include "state.cu"
#include "sweep_stored.cu"
#include "sweep_tiled.cu"

#ifdef SPINMARK_HOST
#include "tensor.cu"
#endif
