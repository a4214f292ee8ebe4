// The NEON kernels of package simd. simd.Set documents each, and the portable Go is its specification.
#include <arm_neon.h>
#include <stdint.h>

// A kernel gets the address of its Go arguments, whose layout its struct repeats. Under
// preserve_none that address comes in x20 and no register is saved, as in Go's own convention.
#define KERNEL __attribute__((preserve_none)) void
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("clang loop unroll(full)")
#define ROLLED _Pragma("clang loop unroll(disable)")

enum { tile = 512, line_bytes = 64, panel = 128 };

typedef struct {
  uint32_t offset, negate;
} Row;

// Makes the compiler forget what it knows of a value, which would otherwise end in a constant pool
// or tie up a register for the whole kernel.
#define HIDE(value) __asm__ volatile("" : "+r"(value))
#define HIDE_VECTOR(value) __asm__("" : "+w"(value))

// Completes a vector before any later load. Overlapping the two would run out of registers.
#define FINISH(value) __asm__ volatile("" : "+w"(value) : : "memory")

#include "bits.h"
#include "bound.h"
#include "filter.h"
#include "philox.h"
#include "product.h"
#include "pull.h"
#include "rows.h"
#include "scan.h"
