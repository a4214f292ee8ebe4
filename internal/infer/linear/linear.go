// Package linear holds the classical decoders, which treat the image as Gaussian noise.
//
// With A = ξᵀ/√K, both begin with u = Aᵀ(y − mean y), or Aᵀ(y − f) when informed. The matched filter
// decides by the sign of u, and LMMSE by that of (AᵀA + s²)⁻¹u, where s² is the power of the noise and
// the image together. Both need only products with the code, so W = ξξᵀ is never built.
package linear

import (
	"context"
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// The columns of LMMSE.
const (
	Iterations core.Quantity = "cg_iterations"
	Converged  core.Quantity = "cg_converged" // 1 or 0
)

// MatchedFilter and LMMSE are --method matched-filter and --method lmmse.
var MatchedFilter, LMMSE = matchedFilter.algorithm(), lmmse.algorithm(Iterations, Converged)

// decoder is one of the two.
type decoder core.Method

const (
	matchedFilter decoder = "matched-filter"
	lmmse         decoder = "lmmse"
)

func (d decoder) algorithm(quantities ...core.Quantity) *core.Algorithm {
	return &core.Algorithm{
		Method:     core.Method(d),
		Flags:      []string{"rare-errors"},
		Quantities: quantities,
		Shape:      func(_ core.Settings, shape backend.Shape) backend.Shape { return shape },
		// About ten vectors of each length are alive at once.
		HostBytes: func(_ core.Settings, k, n int) uint64 { return 96*uint64(k+n) + 16<<10 },
		Start:     d.start,
		Judge:     func(t *core.Totals) core.Judge { return judge{t} },
		Predict:   d.predict,
	}
}

func (d decoder) start(ctx context.Context, job core.Job) (core.Runner, error) {
	c := codes{job}
	centred := c.collect(func(i int) vector { return withoutImage(job.Shape, job.Problems[i].Problem) })
	matched, err := c.multiplyPrecisely(ctx, toBits, centred)
	if err != nil {
		return nil, err
	}
	filtered, err := d.filter(ctx, c, matched)
	if err != nil {
		return nil, err
	}
	signals, err := c.multiply(ctx, toPixels, c.collect(func(i int) vector { return filtered[i].x.signs() }))
	if err != nil {
		return nil, err
	}
	return core.Finished(func(i int) (core.Result, *core.Posterior) {
		return d.outcome(job, i, filtered[i], signals[i])
	}), nil
}

// filter turns each problem's u into the vector whose signs are the decisions.
func (d decoder) filter(ctx context.Context, c codes, matched []vector) ([]solution, error) {
	if d == lmmse {
		return solve(ctx, c, matched)
	}
	unchanged := make([]solution, len(matched))
	for i, u := range matched {
		unchanged[i].x = u
	}
	return unchanged, nil
}

// Rows returns a vector v over the pixels for each problem i of a job whose method is a linear decoder.
// The decoder's output for the bit bits[i] is v·y, or v·(y − f) when informed, and its sign is the decision.
// Of a problem only Assumed is read, and the batch need not be loaded.
func Rows(ctx context.Context, job core.Job, bits []int) ([][]float64, error) {
	d, c := decoder(job.Settings.Method), codes{job}
	if d != matchedFilter && d != lmmse {
		return nil, fmt.Errorf("--method %s is not a linear decoder", d)
	}
	// The filter is a symmetric matrix, so its row for a bit is what it makes of that bit's unit vector.
	filtered, err := d.filter(ctx, c, c.collect(func(i int) vector {
		unit := make(vector, job.Shape.K)
		unit[bits[i]] = 1
		return unit
	}))
	if err != nil {
		return nil, err
	}
	spread, err := c.multiplyPrecisely(ctx, toPixels, c.collect(func(i int) vector { return filtered[i].x }))
	if err != nil {
		return nil, err
	}
	rows := make([][]float64, len(spread))
	for i, row := range spread {
		if !job.Shape.Informed {
			row.centre()
		}
		rows[i] = row
	}
	return rows, nil
}

// withoutImage returns y less what the decoder knows of the image: all of it, or only its mean.
func withoutImage(shape backend.Shape, p backend.Problem) vector {
	y := observed(p.Observed)
	if !shape.Informed {
		y.centre()
		return y
	}
	for mu, f := range p.Image {
		y[mu] -= float64(f)
	}
	return y
}

func observed(signal backend.Signal) vector {
	return scaled(signal.Values, math.Ldexp(1, -signal.Shift))
}
