package oracle

import "context"

// Multiply implements backend.Multiplier.
func (b *batch) Multiply(_ context.Context, transposed bool, vectors [][]int16) ([][]int32, error) {
	out := make([][]int32, len(vectors))
	for i, v := range vectors {
		switch xi := b.codes[i/b.shape.Problems]; {
		case v == nil:
		case transposed:
			out[i] = spread(xi, v)
		default:
			out[i] = match(xi, v)
		}
	}
	return out, nil
}
