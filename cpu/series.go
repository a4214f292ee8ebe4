package cpu

import (
	"slices"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// series is the product of a matrix with a vector that changes less and less, as those of AMP do.
// It multiplies only the change, since small values take half the time.
type series struct {
	product
	vector []int16 // which the caller changes
	last   []int16 // the vector as of next
	total  []int32 // the product with the vectors before that
}

func newSeries(m *matrix, vector []int16) *series {
	s := &series{product: newProduct(m, vector), vector: vector, last: slices.Clone(vector)}
	s.total = make([]int32, len(s.out))
	return s
}

// next sets the product's input from the vector's present values.
func (s *series) next() {
	in, last := s.in[:len(s.vector)], s.last[:len(s.vector)]
	var largest int32
	for i, value := range s.vector {
		in[i] = int32(value) - int32(last[i])
		largest = max(largest, in[i], -in[i])
	}
	copy(last, s.vector)
	if largest > simd.MaxValue { // the change would take longer than the vector itself
		widen(in, s.vector)
		clear(s.total)
	}
}

// result returns the product with the vector. Call it once after each multiplication.
func (s *series) result() []int32 {
	total := s.total[:len(s.out)]
	for i, change := range s.out {
		total[i] += change
	}
	return total
}
