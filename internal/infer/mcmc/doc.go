// Package mcmc is the algorithm that samples the posterior with replicas.
//
// A runner moves a batch through spans of sweeps, as the schedule lays them out. Each problem is a
// task, which passes through stages and keeps these parts, each with its own state and estimates:
//
//   - start: the first spins, and what message passing gave
//   - tally: the sums of the spins, from which the means and their sampling error follow
//   - mixing: two recorded series, for R-hat and the autocorrelation time
//   - meeting: the comparison of a planted with a blind start
//   - ladder: parallel tempering
//
// These can steer the chains or decide their length. All other measurements are in package observe,
// and the verdict is in package checks. docs/diagnostics.md defines the quantities.
package mcmc
