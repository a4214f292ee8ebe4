// The two halves of an iteration of rule.AMP, between which multiply makes the products.
// A block takes one problem, and leaves it alone once it has converged, unless it is `forced`.
#include "amp.h"

// V = σ² + 1 − mean(x²);  ω = ξᵀx/√K − (V − σ²)G;  t = tanh(αr + (y − ω)/V);  G = (y − ω − t)/V
//
// Reads ξᵀx from the products and leaves G in the planes. Each problem has two images, used in turn.
KERNEL(256, 2) amp_pixels(const Batch* batch, Amp* amps, i16* images, float* residuals, i64 forced) {
    const Batch& b = *batch;
    i64 problem = block_index();
    Amp& a = amps[problem];
    if (a.converged && !forced) return;
    double k = b.k, n = b.n;
    double doubt = sub_rn(1.0, div_rn(double(a.squares), mul_rn(k, UNIT_SQUARED)));
    double precision = div_rn(1.0, add_rn(a.noise_variance, doubt));
    float memory = float(doubt), inverse_v = float(precision), prior = float(mul_rn(a.coupling, a.mean));

    i64 start = problem * b.n_padded;
    const i16* previous = images + 2 * start + a.iterations % 2 * b.n_padded;
    i16* image = images + 2 * start + (a.iterations + 1) % 2 * b.n_padded;
    float* g = residuals + start;
    i64 sum = 0, squares = 0, change = 0;
    float top = LEAST_SIZE;
    for (int mu = thread_index(); mu < b.n; mu += block_threads()) {
        float omega = sub_rn(mul_rn(float(i32(b.products[start + mu])), a.chip), mul_rn(memory, g[mu]));
        float excess = sub_rn(mul_rn(float(b.observed[start + mu]), b.step[problem]), omega);
        if (b.width > 0) prior = mul_rn(a.bond, float(neighbours(previous, b.width, b.n, mu)));
        float t = b.informed ? float(b.truth[problem * b.sites() + b.k_padded + mu])
                             : det_tanh(add_rn(prior, mul_rn(excess, inverse_v)));
        g[mu] = mul_rn(sub_rn(excess, t), inverse_v);
        top = greater(top, __builtin_fabsf(g[mu]));
        i32 fixed = det_round(mul_rn(t, UNIT)), moved = fixed - previous[mu];
        image[mu] = i16(fixed);
        sum += fixed;
        squares += fixed * fixed;
        change += moved * moved;
    }
    top = largest_in_block(top);
    sum = over_block(sum);
    squares = over_block(squares);
    change = over_block(change);

    Planes planes(b.planes, AMP_PLANES, int(problem), b.problems, b.n_padded);
    float scale = div_rn(UNIT, top);
    for (int mu = thread_index(); mu < b.n_padded; mu += block_threads()) {
        planes.store(mu, det_round(mul_rn(g[mu], scale)));
    }
    if (thread_index() > 0) return;
    double image_doubt = sub_rn(1.0, div_rn(double(squares), mul_rn(n, UNIT_SQUARED)));
    double response = sub_rn(precision, mul_rn(mul_rn(image_doubt, precision), precision));
    a.reaction = float(div_rn(mul_rn(response, n), mul_rn(k, double(UNIT))));
    a.weight = mul_rn(top, a.chip);
    a.mean = div_rn(double(sum), mul_rn(n, double(UNIT)));
    a.image_change = change;
    a.doubt = memory;
    a.precision = inverse_v;
}

// x = tanh((1/V − mean(1 − t²)/V²) x/β + ξG/√K)
//
// Reads ξG from the products and leaves x in the planes.
KERNEL(256, 2) amp_bits(const Batch* batch, Amp* amps, i16* messages, i64 forced) {
    const Batch& b = *batch;
    i64 problem = block_index(), start = problem * b.k_padded;
    Amp& a = amps[problem];
    if (a.converged && !forced) return;
    Planes planes(b.planes, AMP_PLANES, int(problem), b.problems, b.k_padded);
    i64 squares = 0, change = 0;
    for (int k = thread_index(); k < b.k_padded; k += block_threads()) {
        // In the padding both terms are 0, and so is x.
        i32 old = messages[start + k];
        float field = add_rn(mul_rn(a.reaction, float(old)), mul_rn(a.weight, float(i32(b.products[start + k]))));
        i32 fixed = det_round(mul_rn(det_tanh(field), UNIT));
        messages[start + k] = i16(fixed);
        planes.store(k, fixed);
        squares += fixed * fixed;
        change += (fixed - old) * (fixed - old);
    }
    squares = over_block(squares);
    change = over_block(change);
    if (thread_index() > 0) return;
    a.squares = squares;
    a.iterations++;
    a.converged = change <= AMP_TOLERANCE * b.k && a.image_change <= AMP_TOLERANCE * b.n;
}
