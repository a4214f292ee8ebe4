// Package cpu is the backend for ordinary processors, with AVX-512, AVX2, NEON and portable kernels.
//
// The cost of a sweep follows its flips. A vector filter discards the sites that cannot flip, and
// only the rest get the exact test. Integer fields are kept up to date from rows of the code
// and of its Gram matrix W. Where W is not worth its memory or its time, the same fields come from
// products with the code; choice.go decides that for each problem, from how much its chains flip.
// docs/sampler.md defines the symbols, and docs/performance.md has the measurements.
//
// # Glossary
//
// This package and its kernels, in internal/simd, share these words. A chain has message bits x and
// pixels g, and a site is either. The code is ξ, the observation is y, and W = ξξᵀ.
//
// The parts of a field:
//
//   - The matched value of bit k is ξ_k·y/√K. It never changes.
//   - The image value of bit k is ξ_k·g, which is what the pixels add to its signal.
//   - The crosstalk of bit k is Σ_{j≠k} W_kj x_j, which is what the other bits add to its signal.
//   - The spread of pixel μ is (ξᵀx)_μ, which is what the message adds to that pixel.
//
// How W is stored:
//
//   - A panel is 128 consecutive bits, which the kernels filter together.
//   - A band is a range of bits within which W is stored. With the whole of W, it is the whole message.
//     In a sweep by products it is 1024 bits, whose crosstalk is refreshed from the code before they are visited.
//   - An entry of W is stored as one byte. If it is too large, the excess is listed as an outlier,
//     and its row is marked, which tells the kernels to leave that bit to Go code.
//   - The near entries of a row are those in the bit's own panel. They are also kept as 16-bit numbers.
//
// How a sweep goes:
//
//   - A leg is a run of sweeps between two choices of the way to sweep.
//   - The drift is how far the spread has moved from its anchor, which is its value at the chain's start.
//   - A worker is a thread's scratch space. To aim it is to point its kernels at one chain's arrays.
//   - A scan visits the bits of a band in order. It notes each flip on the worker's list of flips.
//   - A bit's gap is half the distance from its crosstalk to the value at which the filter lets it through.
//     Its margin is the gap that it had when the scan reached its panel.
//   - A panel pulls a flip when it adds its own 128 entries of that bit's row of W. It puts this off
//     until the scan next reaches it, or until too many flips are waiting, which is a backlog.
//   - A panel's mark is its place in the list of flips. It has nothing to do with marked rows.
//   - Rows are held when a panel has pulled them into 16-bit sums, but not yet into its crosstalk.
//   - To release a chain is to make every panel pull what it lacks, so that the worker can take another.
//   - A site's early value corrects for the sweeps before its flips: the sum of its spin over
//     m measured sweeps is m·spin + early. A sweep therefore need not touch a site that keeps its spin.
//
// # One flip
//
// Let K = N = 256 and σ = 1, so the message is one band of two panels. Bit 5 is +1, with a matched
// value of 0.75, an image value of 8 and a crosstalk of 32. Its entries of W are 12 for bit 9, in its
// own panel, and −6 for bit 200, in the other. Turning it to −1 must change their crosstalk by −2W,
// that is by −24 and by +12.
//
//  1. The scan reaches the first panel. The field of bit 5 is h = 0.75 − 8/√256 − 32/256 = 0.125, so a flip
//     costs 2h = 0.25. Its draw is u = 1/4, for which the heat bath flips at any cost below ln 3 = 1.10.
//     The filter lets the bit through, and the exact test flips it.
//  2. The scan notes the flip. If the bit was +1 in all of 10 measured sweeps, its early value goes
//     from 0 to 20, so that its sum is still 10·(−1) + 20 = 10.
//  3. Bit 9 is decided before its panel pulls again, so the scan adds the near entry, 12, to its gap.
//     It takes the bit's crosstalk to be the stored one plus 2·(margin − gap), which supplies the −24.
//  4. The scan reaches the second panel, whose mark shows that it lacks one flip. The panel pulls
//     it, and the crosstalk of bit 200 rises by 12. The entry is stored as the byte 126; see gram.go.
//  5. At the end of the band, −2 times row 5 of the code is added to the spread, ready for the pixels.
//  6. In the next sweep the first panel pulls the flip too.
//     Only then does the stored crosstalk of bit 9 fall by 24.
package cpu
