package tensors

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/spinmark/spinmark/sim"
)

// Summary holds the rows of a result. Each array is points × quantities.
type Summary struct {
	Quantities []sim.Quantity // the columns
	Mean       *tensor.Dense
	Err        *tensor.Dense // the standard error of Mean
	SD         *tensor.Dense // over realizations
	RS         *tensor.Dense // the replica-symmetric theory
}

// FromResult copies some quantities of a result, or all of sim.Quantities if none is named.
func FromResult(r *sim.Result, quantities ...sim.Quantity) (Summary, error) {
	quantities, err := columns(r, quantities)
	if err != nil {
		return Summary{}, err
	}
	table := func(cell func(sim.Row, sim.Quantity) (float64, bool)) *tensor.Dense {
		var backing []float64
		for _, row := range r.Rows {
			for _, q := range quantities {
				backing = append(backing, orNaN(cell(row, q)))
			}
		}
		return dense(backing, len(r.Rows), len(quantities))
	}
	return Summary{
		Quantities: quantities,
		Mean:       table(func(row sim.Row, q sim.Quantity) (float64, bool) { e := row.Estimates[q]; return e.Mean, e.Count > 0 }),
		Err:        table(func(row sim.Row, q sim.Quantity) (float64, bool) { e := row.Estimates[q]; return e.Err, e.Count > 1 }),
		SD:         table(func(row sim.Row, q sim.Quantity) (float64, bool) { e := row.Estimates[q]; return e.SD, e.Count > 1 }),
		RS:         table(sim.Row.RS),
	}, nil
}

// Samples returns the values behind a result, as realizations × points × quantities, for some
// quantities or all of sim.Quantities. Realizations that are unfinished or belong to another shard
// are NaN. The error wraps a *backend.MemoryError if the array does not fit.
func Samples(r *sim.Result, quantities ...sim.Quantity) (*tensor.Dense, error) {
	quantities, err := columns(r, quantities)
	if err != nil {
		return nil, err
	}
	realizations, points, width := r.Study.Realizations, len(r.Rows), len(quantities)
	if err := fits(8 * uint64(realizations) * uint64(points) * uint64(width)); err != nil {
		return nil, fmt.Errorf("an array of %d×%d×%d samples %w", realizations, points, width, err)
	}
	backing := slices.Repeat([]float64{math.NaN()}, realizations*points*width)
	for sample, err := range r.Samples() {
		if err != nil {
			return nil, err
		}
		for i, q := range quantities {
			value, ok := sample.Values[q]
			backing[(sample.Realization*points+sample.Point)*width+i] = orNaN(value, ok)
		}
	}
	return dense(backing, realizations, points, width), nil
}

func columns(r *sim.Result, quantities []sim.Quantity) ([]sim.Quantity, error) {
	if r == nil || len(r.Rows) == 0 {
		return nil, errors.New("the result is empty")
	}
	known := sim.Quantities()
	if len(quantities) == 0 {
		return known, nil
	}
	for _, q := range quantities {
		if !slices.Contains(known, q) {
			return nil, fmt.Errorf("quantity %q is unknown; use one of %v", q, known)
		}
	}
	return slices.Clone(quantities), nil
}

func orNaN(value float64, ok bool) float64 {
	if !ok {
		return math.NaN()
	}
	return value
}
