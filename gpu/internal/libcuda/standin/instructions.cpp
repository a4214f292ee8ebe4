// The PTX instructions that C++ lacks, as the PTX ISA manual defines them.
#include <cmath>

#include "block.h"

namespace standin {

void syncWarp(Site site) { gather(0, 0, site, true); }

unsigned ballot(bool vote, Site site) { return gather(vote, 0, site).votes; }

// shfl.idx uses the low five bits of the lane.
unsigned shuffle(unsigned value, int lane, Site site) { return gather(value, 0, site).a[lane & 31]; }

int dot4(unsigned a, unsigned b, int sum) {
    unsigned total = sum;
    for (int shift = 0; shift < 32; shift += 8) total += int8_t(a >> shift) * int8_t(b >> shift);
    return total;
}

int dot2(unsigned a, unsigned b, int sum) { return unsigned(sum) + int16_t(a) * int8_t(b) + int16_t(a >> 16) * int8_t(b >> 8); }

// mma.m8n8k16: lanes 4r to 4r+3 hold row r of A and column r of B, and lane 4r+t gets columns 2t and 2t+1 of row r.
Pair multiply8x8x16(unsigned a, unsigned b, Site site) {
    int lane = threadIndex() % lanes;
    const Round& round = gather(a, b, site);
    auto row = reinterpret_cast<const int8_t*>(round.a + lane / 4 * 4);
    auto columns = reinterpret_cast<const int8_t*>(round.b + lane % 4 * 8);
    Pair product = {};
    for (int k = 0; k < 16; k++) {
        product.first += row[k] * columns[k];
        product.second += row[k] * columns[16 + k];
    }
    return product;
}

// lg2.approx.ftz, with a random error of up to 2⁻²² of the result or of 1, so that no result can rely on its last bits.
float roughLog2(float x) {
    if (std::fpclassify(x) == FP_SUBNORMAL) x = 0;
    float exact = std::log2(x);
    if (!std::isfinite(exact)) return exact;
    return exact + (int(random64() % 3) - 1) * 0x1p-22f * std::max(1.0f, std::fabs(exact));
}

}  // namespace standin
