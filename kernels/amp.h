// What AMP and its perturbation share.
#pragma once
#include "batch.h"
#include "planes.h"

constexpr float UNIT = 4095;  // backend.MarginalUnit
constexpr double UNIT_SQUARED = 4095.0 * 4095.0;
constexpr i64 AMP_TOLERANCE = 16;

// The scalars of one problem.
struct Amp {
    double noise_variance, coupling;  // σ² and α
    double mean;                      // r
    i64 squares;                      // Σx², in fixed point
    i64 image_change;
    float chip, bond;  // 1/(UNIT √K) and α/UNIT
    float reaction, weight;
    float doubt, precision;  // V − σ² and 1/V of the last iteration
    i32 iterations, converged;
};

// The largest of the threads' values, which are positive. Those are ordered as their bits are.
DEVICE float largest_in_block(float value) {
    return __builtin_bit_cast(float, over_block<Fold::maximum>(__builtin_bit_cast(i32, value)));
}

// Where a search for the largest size starts, so that it can be divided by.
constexpr float LEAST_SIZE = 0x1p-60f;
