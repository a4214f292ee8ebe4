// Package mcmc drives a backend batch from its starts to its estimates.
//
// A caller opens a batch of Settings.Shape, gives it to Start with one Problem for each of its
// slots, calls Runner.Step until Runner.Done, and reads a Result for each problem. An Accumulator
// combines the results of one point into statistics and a verdict.
//
// A result depends on its problem and the settings alone: not on the backend, the other problems
// of the batch, the sizes of the steps, or whether it went through Runner.States on the way.
// docs/diagnostics.md defines the quantities.
package mcmc
