// Package core holds what all algorithms and measurements share: the settings, a problem, the
// Algorithm that solves it, the Observable that measures it, and the Result and verdict that come out.
//
// A result depends on its problem and the settings alone: not on the backend, the other problems
// of the batch, the sizes of the steps, or whether it went through a checkpoint on the way.
package core
