// The heat bath of internal/sampler/rule: a spin flips when its cost is below ln((1 − u)/u).
//
// The top 16 bits h of the draw put u between h/2¹⁶ and (h + 1)/2¹⁶. That bounds the threshold
// with the hardware's rough logarithm, and only a cost between the bounds needs double precision.
#pragma once
#include "random.h"

// The error of rough_logit and the rounding of the threshold come to less than 10⁻⁵ together.
constexpr float LOGIT_MARGIN = 0x1p-14f;

// ln((2¹⁶ − h)/h), which is +∞ at 0 and −∞ at 2¹⁶
DEVICE float rough_logit(u32 h) {
    float x = float(h);
    return 0.69314718f * (rough_log2(65536.0f - x) - rough_log2(x));
}

// A spin whose cost reaches this stays, whatever the rest of its draw.
DEVICE float threshold_ceiling(u32 high) { return rough_logit(high) + LOGIT_MARGIN; }

// The decision for a cost below the ceiling.
DEVICE bool accepts(float cost, u32 high, const Stream& stream, Purpose purpose, int sweep, int site) {
    if (cost < rough_logit(high + 1) - LOGIT_MARGIN) return true;
    u32 low = half(random_block(stream, purpose + 1, sweep, site / 8), site % 8);
    double u = add_rn(double(high << 16 | low), 0.5);
    return cost < float(det_log(div_rn(sub_rn(0x1p32, u), u)));
}

// value × spin j of an octet
DEVICE float times_spin(float value, u32 negative, int j) {
    return __builtin_bit_cast(float, __builtin_bit_cast(u32, value) ^ negative >> j << 31);
}

// The sum of the values around site mu of a grid with free edges.
template <class T>
DEVICE i32 neighbours(const T* values, int width, int n, int mu) {
    int column = mu % width;
    i32 sum = 0;
    if (column > 0) sum += values[mu - 1];
    if (column + 1 < width) sum += values[mu + 1];
    if (mu >= width) sum += values[mu - width];
    if (mu + width < n) sum += values[mu + width];
    return sum;
}
