// The thresholds of internal/sampler/rule. A spin flips when its cost is below ln((top − fall·u)/u), where
// u is its draw in units of 2¹⁶, and never if u ≥ top. So two numbers tell the heat bath from Metropolis.
//
// The top 16 bits h of the draw put u between h and h + 1. That bounds the threshold with the
// hardware's rough logarithm, and only a cost between the bounds needs double precision.
#pragma once
#include "random.h"

struct Rule {
    float top, fall;
};

// The errors of rough_threshold, and the rounding of a cost and of its threshold, come to less than 3·10⁻⁵.
constexpr float THRESHOLD_MARGIN = 0x1p-14f;

// The least u, which keeps the logarithm finite.
constexpr float LEAST_DRAW = 0x1p-17f;

constexpr float ROUGH_LN2 = 0.69314718f;

// The threshold over ln 2.
DEVICE float rough_log_odds(Rule rule, float u) { return rough_log2(rule.top - rule.fall * u) - rough_log2(u); }

DEVICE float rough_threshold(Rule rule, float u) { return ROUGH_LN2 * rough_log_odds(rule, u); }

// A spin whose cost reaches this stays, whatever the rest of its draw. It is +∞ for h = 0.
DEVICE float threshold_ceiling(Rule rule, u32 high) { return rough_threshold(rule, float(high)) + THRESHOLD_MARGIN; }

// −ln(h/2¹⁶) is above the ceiling of either rule, and takes one logarithm in place of two.
DEVICE float loose_ceiling(u32 high) { return (16 * ROUGH_LN2 + THRESHOLD_MARGIN) - ROUGH_LN2 * rough_log2(float(high)); }

// The decision for a cost that may be below the threshold.
DEVICE bool accepts(Rule rule, float cost, u32 high, const Stream& stream, Purpose purpose, int sweep, int site) {
    if (float(high) >= rule.top) return false;
    if (cost < rough_threshold(rule, float(high + 1)) - THRESHOLD_MARGIN) return true;
    u32 low = half(random_block(stream, purpose + 1, sweep, site / 8), site % 8);
    double u = add_rn(double(high << 16 | low), 0.5);
    double rest = sub_rn(mul_rn(double(rule.top), 0x1p16), mul_rn(double(rule.fall), u));
    return cost < float(det_log(div_rn(rest, u)));
}

// value × spin j of an octet
DEVICE float times_spin(float value, u32 negative, int j) {
    return __builtin_bit_cast(float, __builtin_bit_cast(u32, value) ^ negative >> j << 31);
}

// The sum of the values around site mu of a grid with free edges, in the order left, right, above, below.
template <class Sum = i32, class T>
DEVICE Sum neighbours(const T* values, int width, int n, int mu) {
    int column = mu % width;
    Sum sum = 0;
    if (column > 0) sum += values[mu - 1];
    if (column + 1 < width) sum += values[mu + 1];
    if (mu >= width) sum += values[mu - width];
    if (mu + width < n) sum += values[mu + width];
    return sum;
}
