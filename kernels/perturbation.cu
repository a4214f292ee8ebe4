// The two halves of an iteration of rule.Perturbation. They follow a whole iteration of AMP, and
// multiply makes the products between them. A block takes one problem.
#include "amp.h"

constexpr int SETTLING_ITERATIONS = 2;
constexpr float LARGEST_CHANGE = 0x1p40f;

struct Perturbation {
    double log_growth;
    i64 squares;  // Σδx²
    float scale;  // by which δx was last multiplied; δG and δt still lack it
    float weight;
};

// 1 − mean², from a mean in fixed point
DEVICE float slope(float mean) {
    float rest = sub_rn(float(UNIT_SQUARED), mul_rn(mean, mean));  // exact, since both are below 2²⁴
    return mul_rn(rest, float(1 / UNIT_SQUARED));
}

// change × scale, within ±LARGEST_CHANGE. Sizes are ordered as their bits are.
DEVICE float rescaled(float change, float scale) {
    constexpr u32 SIGN = 1u << 31;
    u32 bits = __builtin_bit_cast(u32, mul_rn(change, scale));
    return __builtin_bit_cast(float, (bits & SIGN) | lesser(bits & ~SIGN, __builtin_bit_cast(u32, LARGEST_CHANGE)));
}

// δe = (V − σ²)δG − ξᵀδx/√K;  δt = (1 − t²)(δe/V + δprior);  δG = (δe − δt)/V
//
// Reads ξᵀδx from the products and leaves δG in the planes. `changes` holds δG, δt and δt before, for each problem.
KERNEL(256, 2) perturb_pixels(const Batch* batch, const Amp* amps, const i16* images, Perturbation* perturbations, float* changes) {
    const Batch& b = *batch;
    i64 problem = block_index(), start = problem * b.n_padded;
    const Amp& a = amps[problem];
    Perturbation& p = perturbations[problem];
    const i16* image = images + 2 * start + a.iterations % 2 * b.n_padded;
    float *g = changes + 3 * start, *t = g + b.n_padded, *previous = t + b.n_padded;
    for (int mu = thread_index(); mu < b.n; mu += block_threads()) previous[mu] = rescaled(t[mu], p.scale);
    sync_block();

    float top = LEAST_SIZE;
    for (int mu = thread_index(); mu < b.n; mu += block_threads()) {
        float excess = sub_rn(mul_rn(a.doubt, rescaled(g[mu], p.scale)), mul_rn(float(i32(b.products[start + mu])), b.chip));
        float field = mul_rn(excess, a.precision);
        if (b.width > 0) field = add_rn(field, mul_rn(float(a.coupling), neighbours<float>(previous, b.width, b.n, mu)));
        t[mu] = mul_rn(slope(image[mu]), field);
        g[mu] = mul_rn(sub_rn(excess, t[mu]), a.precision);
        top = greater(top, __builtin_fabsf(g[mu]));
    }
    top = largest_in_block(top);
    Planes planes(b.planes, AMP_PLANES, int(problem), b.problems, b.n_padded);
    float scale = div_rn(UNIT, top);
    for (int mu = thread_index(); mu < b.n_padded; mu += block_threads()) planes.store(mu, det_round(mul_rn(g[mu], scale)));
    if (thread_index() == 0) p.weight = mul_rn(top, a.chip);
}

// δx = (1 − x²)((1/V − mean(1 − t²)/V²) δx/β + ξδG/√K)
//
// Reads ξδG from the products. The iterations of a round count from 1.
KERNEL(256, 2) perturb_bits(const Batch* batch, const Amp* amps, const i16* messages, Perturbation* perturbations, i16* changes, i64 iteration) {
    const Batch& b = *batch;
    i64 problem = block_index(), start = problem * b.k_padded;
    Perturbation& p = perturbations[problem];
    float reaction = mul_rn(amps[problem].reaction, UNIT), weight = p.weight;
    auto change = [&](i64 k) {
        float field = add_rn(mul_rn(reaction, float(changes[k])), mul_rn(weight, float(i32(b.products[k]))));
        return mul_rn(slope(messages[k]), field);
    };
    float top = LEAST_SIZE;
    for (int k = thread_index(); k < b.k; k += block_threads()) top = greater(top, __builtin_fabsf(change(start + k)));
    float scale = div_rn(UNIT, largest_in_block(top));
    i64 squares = 0;
    for (int k = thread_index(); k < b.k; k += block_threads()) {
        i32 fixed = det_round(mul_rn(change(start + k), scale));
        changes[start + k] = i16(fixed);
        squares += fixed * fixed;
    }
    squares = over_block(squares);
    if (thread_index() > 0) return;
    if (iteration > SETTLING_ITERATIONS && p.squares > 0 && squares > 0) {
        double growth = div_rn(div_rn(double(squares), double(p.squares)), mul_rn(double(scale), double(scale)));
        p.log_growth = add_rn(p.log_growth, det_log(growth));
    }
    p.scale = scale;
    p.squares = squares;
}
