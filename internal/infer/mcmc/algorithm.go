package mcmc

import (
	"math/bits"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc/checks"
	"github.com/spinmark/spinmark/internal/infer/observe"
	"github.com/spinmark/spinmark/theory"
)

// Algorithm is --method mcmc.
var Algorithm = &core.Algorithm{
	Method: "mcmc",
	Flags: []string{
		"init", "replicas", "burn-in", "sweeps", "max-sweeps", "update", "rungs", "amp-iterations", "traces", "spin-samples",
		"rare-errors", "dynamics",
	},
	Quantities: []core.Quantity{core.BERMessageCorrection, core.BERImageCorrection},
	Validate:   validate,
	Shape:      shapeOf,
	HostBytes:  hostBytes,
	Start:      newRunner,
	Judge:      func(t *core.Totals) core.Judge { return checks.New(t, Records(t.Settings, t.K+t.N)) },
	Theory:     theory.Solutions.Dominant,
}

func validate(s core.Settings) error {
	switch {
	case !s.Auto() && s.Sweeps > backend.MaxSweeps-s.BurnIn:
		return core.Refusef("sweeps", "%d is out of range; use 1 to %d, lean or auto", s.Sweeps, backend.MaxSweeps-s.BurnIn)
	case !s.Auto() && s.MaxSweeps != 0:
		return core.Refusef("max-sweeps", "caps --sweeps lean or auto, and --sweeps is %d; drop one of them", s.Sweeps)
	case s.Auto() && s.BurnIn > s.MaxSweeps/4:
		return core.Refusef("burn-in", "%d leaves the trials too little of --max-sweeps %d; use at most a quarter of it",
			s.BurnIn, s.MaxSweeps)
	case s.SpinSamples > 0 && !s.Traces:
		return core.Refusef("spin-samples", "are part of the traces; add --traces")
	case !s.Auto() && s.SpinSamples > s.Sweeps:
		return core.Refusef("spin-samples", "%d is more than the %d measured sweeps; lower it", s.SpinSamples, s.Sweeps)
	}
	return nil
}

func shapeOf(s core.Settings, shape backend.Shape) backend.Shape {
	p := newSchedule(s, shape.K+shape.N)
	shape.Chains = shape.Problems * p.chains()
	shape.Pairs = shape.Problems * len(p.pairs)
	shape.Records = p.spanRecords()
	shape.Sweeps = s.TotalSweeps()
	shape.EndsEarly = s.Auto()
	if s.Update == core.UpdateMetropolis {
		shape.Update = backend.Metropolis
	}
	return shape
}

func hostBytes(s core.Settings, k, n int) uint64 {
	sites, replicas, chains := uint64(k+n), uint64(s.MeasuredReplicas()), uint64((&schedule{Settings: s}).chains())
	sums := 4*sites*(replicas+2) + sites*replicas
	windows := uint64(bits.Len(uint(s.TotalSweeps()/core.MaxRecords))+1) / 2
	traces := 2*4*core.MaxRecords*replicas*(1+windows) + 2*observe.TraceBytes(s, k, n)
	// Starts and marginals, then the same again for the encoding, then histograms, results and a path.
	return sites*(chains+2) + 2*(sums+traces) + sites*chains/8 + 16<<10 + observe.DynamicsBytes(s)
}
