package linear

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// codes multiplies the codes of a job with one vector for each problem. A nil vector is skipped.
type codes struct{ core.Job }

// direction is the side on which a product ends.
type direction bool

const (
	toBits   direction = false // Aᵀv = ξv/√K
	toPixels direction = true  // Av = ξᵀv/√K
)

// each does the host's work on every problem.
func (c codes) each(do func(i int)) { core.Each(len(c.Problems)/c.Shape.Problems, len(c.Problems), do) }

// collect returns a vector for every problem.
func (c codes) collect(of func(i int) vector) []vector {
	vectors := make([]vector, len(c.Problems))
	c.each(func(i int) { vectors[i] = of(i) })
	return vectors
}

// multiply rounds the vectors in place to the 13 bits that a backend takes, and returns the exact
// products of the rounded vectors.
func (c codes) multiply(ctx context.Context, to direction, vectors []vector) ([]vector, error) {
	multiples, steps := make([][]int16, len(vectors)), make([]float64, len(vectors))
	c.each(func(i int) {
		if vectors[i] != nil {
			multiples[i], steps[i] = vectors[i].round()
		}
	})
	sums, err := [][]int32(nil), errors.ErrUnsupported
	if batch, offered := c.Batch.(backend.Multiplier); offered {
		sums, err = batch.Multiply(ctx, to == toPixels, multiples)
	}
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, core.Refusef("method", "%s is not offered by this backend; use the cpu or the cuda backend", c.Settings.Method)
	} else if err != nil {
		return nil, fmt.Errorf("a product with the code: %w", err)
	}
	root := math.Sqrt(float64(c.Shape.K))
	return c.collect(func(i int) vector { return scaled(sums[i], steps[i]/root) }), nil
}

// multiplyPrecisely leaves the vectors as they are. It multiplies what the rounding left over, and then
// what that left over, which takes in 39 bits of each vector.
func (c codes) multiplyPrecisely(ctx context.Context, to direction, vectors []vector) ([]vector, error) {
	var totals []vector
	for range 3 {
		rounded := c.collect(func(i int) vector { return slices.Clone(vectors[i]) })
		products, err := c.multiply(ctx, to, rounded)
		if err != nil {
			return nil, err
		}
		if totals == nil {
			totals = products
		} else {
			c.each(func(i int) { totals[i].add(1, products[i]) })
		}
		vectors = c.collect(func(i int) vector { return vectors[i].plus(-1, rounded[i]) })
	}
	return totals, nil
}
