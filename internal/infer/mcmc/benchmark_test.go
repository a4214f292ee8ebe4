package mcmc

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/spinmark/spinmark/model"
)

// BenchmarkHost measures what the driver adds to a problem at N = 1024, beside the backend's time.
// The backend's share of Timing.Other (Load, Start, TakeSums) is included.
func BenchmarkHost(b *testing.B) {
	s, cpu, j := Settings{Replicas: 4, BurnIn: 500, Sweeps: 2000}, newCPU(b), draw(b, point(1024, 3), 0)
	var total Timing
	for b.Loop() {
		r := finish(b, cpu, s, j)
		r.Results()
		total.Sweeps += r.Timing().Sweeps
		total.Other += r.Timing().Other
	}
	b.ReportMetric(float64(total.Other.Microseconds())/float64(b.N), "host-µs/problem")
	b.ReportMetric(100*total.Other.Seconds()/total.Sweeps.Seconds(), "%-of-sweeps")
}

// BenchmarkProblem splits the host's work on one problem at N = 1024 into its parts.
func BenchmarkProblem(b *testing.B) {
	p, s := point(1024, 3), Settings{Replicas: 4, BurnIn: 500, Sweeps: 2000}
	j := draw(b, p, 0)
	marginals := finish(b, newCPU(b), Settings{Method: MethodAMP}, j).tasks[0].marginals
	r, err := open(b, newCPU(b), s, 1, j)
	check(b, err)
	check(b, r.Step(context.Background(), s.TotalSweeps()))
	t, result := r.tasks[0], r.Results()[0]
	stored, err := result.MarshalBinary()
	check(b, err)
	total := NewAccumulator(Point{Settings: s, K: p.K(), N: p.N})
	for _, part := range []struct {
		name string
		do   func()
	}{
		{"starts", func() { t.begin(marginals) }},
		{"estimates", func() { r.Results() }},
		{"state", func() { t.encode() }},
		{"read-and-add", func() { check(b, result.UnmarshalBinary(stored)); total.Add(&result) }},
	} {
		b.Run(part.name, func(b *testing.B) {
			for b.Loop() {
				part.do()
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
		init            Init
	}{
		{1024, 2, 3, 1.5, InitAMP}, {1024, 16, 5.2, 3, InitAMP}, {256, 32, 5.2, 3, InitAMP}, {64, 32, 10, 1.5, InitRandom},
	} {
		p := point(c.n, c.ebn0)
		p.Coupling = c.alpha
		for _, rungs := range []int{1, 4, DefaultRungs} {
			sweeps := chainSweeps / rungs
			s := Settings{Init: c.init, Replicas: 4, BurnIn: sweeps / 4, Sweeps: sweeps - sweeps/4, Rungs: rungs}
			b.Run(fmt.Sprintf("n=%d/ebn0=%v/alpha=%v/%s/rungs=%d", c.n, c.ebn0, c.alpha, c.init, rungs), func(b *testing.B) {
				benchmarkDraws(b, p, s, c.realizations)
			})
		}
	}
}

func benchmarkDraws(b *testing.B, p model.Params, s Settings, realizations int) {
	var summary *Summary
	for b.Loop() {
		summary = summarise(p, s, simulate(b, p, s, realizations))
	}
	seconds := (b.Elapsed() / time.Duration(b.N*realizations)).Seconds()
	// ESS would not do: the number of records caps it.
	if scatter := summary.Stat(BitScatter).Mean; scatter > 0 {
		draws := summary.Stat(BitVariance).Mean / scatter
		b.ReportMetric(draws/seconds, "draws/s")
		b.ReportMetric(draws/float64(s.Replicas), "draws")
	}
	b.ReportMetric(summary.Stat(M).Mean, "m")
	b.ReportMetric(summary.Stat(RoundTrips).Mean, "trips")
}
