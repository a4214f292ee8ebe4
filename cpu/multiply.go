package cpu

import "context"

// Multiply implements backend.Multiplier. The vectors of one code share each pass over it.
func (b *batch) Multiply(ctx context.Context, transposed bool, vectors [][]int16) ([][]int32, error) {
	out := make([][]int32, len(vectors))
	for code, r := range b.realizations {
		m, length := &r.byPixel, b.shape.K
		if transposed {
			m, length = &r.byBit, b.shape.N
		}
		var products []product
		for i := code * b.shape.Problems; i < (code+1)*b.shape.Problems; i++ {
			if vectors[i] != nil {
				p := newProduct(m, vectors[i])
				products, out[i] = append(products, p), p.out[:length]
			}
		}
		if err := m.multiply(ctx, b.pool, products); err != nil {
			return nil, err
		}
	}
	return out, nil
}
