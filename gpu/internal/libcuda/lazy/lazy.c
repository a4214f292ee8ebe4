// The static libcuda.a that spinmark links in place of the driver. It opens libcuda.so.1 at the
// first real call, so the program starts without a driver, and commands that use no GPU never
// pay for initialising one. Any call can return:
//
//   CUDA_ERROR_STUB_LIBRARY                    no libcuda.so.1; spinmarkDriverLoadError says why
//   CUDA_ERROR_SHARED_OBJECT_SYMBOL_NOT_FOUND  the driver lacks this function
//   the driver's cuInit status                 such as CUDA_ERROR_NO_DEVICE
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

// Hidden, so that the driver's calls to its own functions never bind to the forwarders.
#pragma GCC visibility push(hidden)
#define CUDA_ENABLE_DEPRECATED
#include <cuda.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static void *driver;
static char loadError[512];
static atomic_int initialised;

static void openDriver(void) {
  driver = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  if (!driver) snprintf(loadError, sizeof loadError, "%s", dlerror());
}

// Returns the loader's reason for not opening the driver, or "".
const char *spinmarkDriverLoadError(void) {
  pthread_once(&once, openDriver);
  return loadError;
}

// gorgonia.org/cu calls this before main and exits if it fails, so the real one comes later.
CUresult cuInit(unsigned flags) { return flags ? CUDA_ERROR_INVALID_VALUE : CUDA_SUCCESS; }

static CUresult initialise(void) {
  if (initialised) return CUDA_SUCCESS;
  CUresult (*init)(unsigned) = dlsym(driver, "cuInit");
  CUresult status = init ? init(0) : CUDA_ERROR_STUB_LIBRARY;
  if (status == CUDA_SUCCESS) initialised = 1;
  return status;
}

static CUresult resolve(void *_Atomic *slot, const char *name, int needsInit) {
  if (*slot) return CUDA_SUCCESS;
  pthread_once(&once, openDriver);
  if (!driver) return CUDA_ERROR_STUB_LIBRARY;
  CUresult status = needsInit ? initialise() : CUDA_SUCCESS;
  if (status != CUDA_SUCCESS) return status;
  *slot = dlsym(driver, name);
  return *slot ? CUDA_SUCCESS : CUDA_ERROR_SHARED_OBJECT_SYMBOL_NOT_FOUND;
}

#define FORWARD(name, needsInit, parameters, arguments)                        \
  CUresult name parameters {                                                   \
    static void *_Atomic slot_;                                                \
    CUresult status_ = resolve(&slot_, #name, needsInit);                      \
    if (status_ != CUDA_SUCCESS) return status_;                               \
    return ((CUresult(*) parameters)slot_)arguments;                           \
  }

// One FORWARD for each function of cuda.h, written by ./gen.
#include "forwarders.inc"
