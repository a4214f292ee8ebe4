//go:build cuda

package gpu

import "context"

// Multiply implements backend.Multiplier. It borrows the buffers of AMP, which clears them when it starts.
func (b *batch) Multiply(ctx context.Context, transposed bool, vectors [][]int16) ([][]int32, error) {
	p := product{transposed: transposed, vectors: b.Problems, planes: ampPlanes}
	rows, height, length := b.sides(p)
	buffer := b.memory.ampImages
	if transposed {
		buffer = b.memory.ampMessages
	}
	padded := make([]int16, len(vectors)*length)
	for i, v := range vectors {
		copy(padded[i*length:], v)
	}
	var sums []int64
	if err := b.do(func(q *queue) {
		upload(q, buffer, padded)
		b.launch("split_shorts", b.each(len(vectors)), buffer, length)
		b.multiply(ctx, p)
		sums = download[int64](q, b.memory.products, len(vectors)*height)
	}); err != nil {
		return nil, err
	}
	out := make([][]int32, len(vectors))
	for i, v := range vectors {
		if v == nil {
			continue
		}
		out[i] = make([]int32, rows)
		for row := range rows {
			out[i][row] = int32(sums[i*height+row])
		}
	}
	return out, nil
}
