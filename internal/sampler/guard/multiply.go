package guard

import (
	"context"
	"errors"

	"github.com/spinmark/spinmark/backend"
)

// Multiply implements backend.Multiplier.
func (b *batch) Multiply(ctx context.Context, transposed bool, vectors [][]int16) ([][]int32, error) {
	inner, offered := b.inner.(backend.Multiplier)
	if !offered {
		return nil, errors.ErrUnsupported
	}
	length := b.shape.N
	if transposed {
		length = b.shape.K
	}
	return call(ctx, b, opened, func() error {
		return each("vectors", vectors, b.codes*b.shape.Problems, func(_ int, v []int16) error { return checkVector(v, length) })
	}, func() ([][]int32, error) { return inner.Multiply(ctx, transposed, vectors) })
}

func checkVector(v []int16, want int) error {
	if v != nil && len(v) != want {
		return reject("the vector has %d entries, want %d", len(v), want)
	}
	for i, value := range v {
		if value < -backend.MarginalUnit || value > backend.MarginalUnit {
			return reject("entry %d is %d, beyond ±%d", i, value, backend.MarginalUnit)
		}
	}
	return nil
}
