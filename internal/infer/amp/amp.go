// Package amp is the algorithm that takes the marginals of approximate message passing as the posterior means.
package amp

import (
	"context"
	"fmt"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/theory"
)

// Algorithm is --method amp.
var Algorithm = &core.Algorithm{
	Method: "amp",
	Flags:  []string{"amp-iterations", "stability", "rare-errors", "dynamics"},
	Shape: func(s core.Settings, shape backend.Shape) backend.Shape {
		shape.Perturb, shape.History = s.Stability, s.Dynamics
		return shape
	},
	HostBytes: hostBytes,
	Start:     start,
	Judge:     func(t *core.Totals) core.Judge { return judge{t} },
	Theory:    theory.Solutions.AMP,
}

// hostBytes counts the marginals, a result and a path.
func hostBytes(s core.Settings, k, n int) uint64 {
	return 18*uint64(k+n) + 16<<10 + observe.DynamicsBytes(s)
}

func start(ctx context.Context, job core.Job) (core.Runner, error) {
	all, err := job.AMP(ctx)
	if err != nil {
		return nil, fmt.Errorf("message passing: %w", err)
	}
	if job.Settings.Dynamics && len(all[0].History) == 0 { // a backend without Info.History
		return nil, core.Refusef("dynamics", "is not offered for AMP by this backend; drop it, or use --backend cpu")
	}
	return core.Finished(func(i int) (core.Result, *core.Posterior) {
		marginals, out := all[i], core.NewResult()
		sums := backend.Sums{Message: widen(marginals.Message), Image: widen(marginals.Image)}
		p := core.NewPosterior(job.Problems[i].Problem, []backend.Sums{sums}, backend.MarginalUnit)
		for _, side := range p.Sides {
			out.Values[side.Q] = core.Squares(side.Pooled) / (float64(len(side.Pooled)) * p.Unit * p.Unit)
		}
		out.Values[core.AMPIterations] = float64(marginals.Iterations)
		out.Values[core.AMPConverged] = core.Indicator(marginals.Converged)
		if job.Settings.Stability {
			out.Values[core.ATIndexMeasured] = marginals.Growth
		}
		if job.Settings.Dynamics {
			observe.PathOfAMP(job.Subject(i), marginals.History).Store(out)
		}
		job.Measure(i, p, out)
		return out, p
	}), nil
}

func widen(values []int16) []int32 {
	wide := make([]int32, len(values))
	for i, v := range values {
		wide[i] = int32(v)
	}
	return wide
}
