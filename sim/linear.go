package sim

import "github.com/spinmark/spinmark/internal/infer/linear"

// The work of the conjugate gradients under MethodLMMSE.
const (
	CGIterations = Quantity(linear.Iterations)
	CGConverged  = Quantity(linear.Converged) // 1 or 0
)
