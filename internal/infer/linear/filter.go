package linear

import (
	"context"

	"github.com/spinmark/spinmark/internal/infer/core"
)

// Filter is how a decoder's output for one bit depends on an instance.
type Filter struct {
	Pixels []float64 // v, as Rows returns it: the factor of each pixel and of its noise
	Bits   []float64 // ξv/√K: the factor of each bit of the message
}

// Is tells whether a method is one of the linear decoders.
func Is(method core.Method) bool { return decoder(method) == matchedFilter || decoder(method) == lmmse }

// Filters returns the filter for the bit bits[i] of each problem i. It needs what Rows does.
func Filters(ctx context.Context, job core.Job, bits []int) ([]Filter, error) {
	rows, err := Rows(ctx, job, bits)
	if err != nil {
		return nil, err
	}
	c := codes{job}
	responses, err := c.multiply(ctx, toBits, c.collect(func(i int) vector { return rows[i] }))
	if err != nil {
		return nil, err
	}
	filters := make([]Filter, len(rows))
	for i := range filters {
		filters[i] = Filter{Pixels: rows[i], Bits: responses[i]}
	}
	return filters, nil
}
