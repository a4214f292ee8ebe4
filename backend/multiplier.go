package backend

import "context"

// Multiplier is what a Batch may offer beside its own methods: the exact products of its codes with
// integer vectors. The linear decoders need it.
type Multiplier interface {
	// Multiply takes a vector v for each problem, with entries within ±MarginalUnit. It returns ξv for
	// vectors of N entries or, if transposed, ξᵀv for vectors of K. A nil vector gives a nil product.
	// It needs no Load, and leaves the problems and the chains alone.
	//
	// A batch that wraps one without this method returns errors.ErrUnsupported.
	Multiply(ctx context.Context, transposed bool, vectors [][]int16) ([][]int32, error)
}
