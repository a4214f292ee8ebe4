// Package cpu is the backend for ordinary processors, with AVX-512, AVX2, NEON and portable kernels.
//
// The cost of a sweep follows its flips. A vector filter discards the sites that cannot flip, and
// only the rest get the exact test. Integer fields are kept up to date from rows of the code
// and of its Gram matrix W. Where W is not worth its memory or its time, the same fields come from
// products with the code. docs/performance.md has the layouts and the measurements.
package cpu
