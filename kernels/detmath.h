// The functions of internal/numeric/detmath, operation by operation.
#pragma once
#include "device.h"

// ln x = e ln 2 + 2 atanh((m − 1)/(m + 1)), for x = m·2^e
DEVICE double det_log(double x) {
    u64 bits = __builtin_bit_cast(u64, x);
    int e = int(bits >> 52) - 1023;
    double m = __builtin_bit_cast(double, (bits & ((1ull << 52) - 1)) | 1023ull << 52);
    if (m > 0x1.6a09e667f3bcdp+0) {  // √2
        m = mul_rn(m, 0.5);
        e++;
    }
    double s = div_rn(sub_rn(m, 1.0), add_rn(m, 1.0)), z = mul_rn(s, s), p = 1.0 / 21;
    UNROLL for (int odd = 19; odd > 0; odd -= 2) p = add_rn(mul_rn(p, z), 1.0 / odd);
    constexpr double LN2 = 0x1.62e42fefa39efp-1;
    return add_rn(mul_rn(double(e), LN2), mul_rn(mul_rn(2.0, s), p));
}

// sin πx for |x| ≤ ½
DEVICE double det_sin_pi(double x) {
    constexpr double PI = 0x1.921fb54442d18p+1;
    double t = mul_rn(PI, x), z = mul_rn(t, t), p = 1;
    UNROLL for (int even = 20; even > 0; even -= 2) p = sub_rn(1.0, mul_rn(p, mul_rn(z, 1.0 / (even * (even + 1)))));
    return mul_rn(t, p);
}

// tanh h = 2pq/(p² + q²), where p/q is the [7/6] Padé form of tanh(h/2)
DEVICE float det_tanh(float h) {
    float x = mul_rn(0.5f, h > 9 ? 9.0f : h < -9 ? -9.0f : h), z = mul_rn(x, x);
    float p = mul_rn(x, add_rn(mul_rn(add_rn(mul_rn(add_rn(z, 378.0f), z), 17325.0f), z), 135135.0f));
    float q = add_rn(mul_rn(add_rn(mul_rn(add_rn(mul_rn(28.0f, z), 3150.0f), z), 62370.0f), z), 135135.0f);
    return div_rn(mul_rn(mul_rn(2.0f, p), q), add_rn(mul_rn(p, p), mul_rn(q, q)));
}

// The nearest integer, ties to even, for |x| < 2²².
DEVICE i32 det_round(float x) {
    constexpr i32 MAGIC = 3 << 22;
    return i32(add_rn(x, float(MAGIC))) - MAGIC;
}
