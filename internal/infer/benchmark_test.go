package infer

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// BenchmarkHost measures the host's work on one problem at N = 1024, part by part.
func BenchmarkHost(b *testing.B) {
	p, s := point(1024, 3), core.Settings{Replicas: 4, BurnIn: 500, Sweeps: 2000}
	r := finish(b, newCPU(b), s, draw(b, p, 0))
	result, total := r.Results()[0], NewAccumulator(core.PointOf(p, s))
	stored := result.Encode()
	for name, do := range map[string]func() error{
		"estimates":    func() error { r.Results(); return nil },
		"state":        func() error { _, err := r.States(b.Context()); return err },
		"read-and-add": func() error { return errors.Join(result.Decode(stored), total.Add(result)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(b, do())
			}
			b.ReportMetric(float64(len(stored)), "result-bytes")
		})
	}
}

// BenchmarkTempering compares independent draws of a message bit a second, with and without
// tempering, at an equal number of chain-sweeps. Burn-in is timed too. Each plain run has as many
// sweeps as all rungs together, and draws counts those of one replica: near 1 it is stuck.
func BenchmarkTempering(b *testing.B) {
	const chainSweeps = 16_000
	for _, c := range []struct {
		n, realizations int
		ebn0, alpha     float64
		init            core.Init
	}{
		{1024, 2, 3, 1.5, core.InitAMP}, {1024, 16, 5.2, 3, core.InitAMP}, {256, 32, 5.2, 3, core.InitAMP}, {64, 32, 10, 1.5, core.InitRandom},
	} {
		p := point(c.n, c.ebn0)
		p.Coupling = c.alpha
		for _, rungs := range []int{1, 4, core.DefaultRungs} {
			sweeps := chainSweeps / rungs
			s := core.Settings{Init: c.init, Replicas: 4, BurnIn: sweeps / 4, Sweeps: sweeps - sweeps/4, Rungs: rungs}
			b.Run(fmt.Sprintf("n=%d/ebn0=%v/alpha=%v/%s/rungs=%d", c.n, c.ebn0, c.alpha, c.init, rungs), func(b *testing.B) {
				benchmarkDraws(b, p, s, c.realizations)
			})
		}
	}
}

func benchmarkDraws(b *testing.B, p model.Params, s core.Settings, realizations int) {
	var summary *Summary
	for b.Loop() {
		summary = summarise(p, s, simulate(b, p, s, realizations))
	}
	seconds := (b.Elapsed() / time.Duration(b.N*realizations)).Seconds()
	// ESS would not do: the number of records caps it.
	if scatter := summary.Stat(core.BitScatter).Mean; scatter > 0 {
		draws := summary.Stat(core.BitVariance).Mean / scatter
		b.ReportMetric(draws/seconds, "draws/s")
		b.ReportMetric(draws/float64(s.Replicas), "draws")
	}
	b.ReportMetric(summary.Stat(core.M).Mean, "m")
	b.ReportMetric(summary.Stat(core.RoundTrips).Mean, "trips")
}
