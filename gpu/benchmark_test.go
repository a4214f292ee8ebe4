//go:build cuda

package gpu

import (
	"context"
	"syscall"
	"testing"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

func onStandin(b *testing.B, settings ...string) (backend.Backend, gputest.Driver) {
	gputest.NeedStandin(b)
	driver := gputest.Use(b, settings...)
	engine, err := openUnchecked(Options{Tuning: TuningOff})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = engine.Close() })
	return engine, driver
}

// counting tells of each span before it runs, so that the set-up can be left out of the counts.
// It hides how short the run is, so that W is stored as it would be in a real one.
type counting struct {
	backend.Backend
	onRun func(backend.Span)
}

type countingBatch struct {
	backend.Batch
	onRun func(backend.Span)
}

func (c counting) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	shape.Sweeps = 0
	b, err := c.Backend.Open(ctx, shape, codes)
	return countingBatch{b, c.onRun}, err
}

func (c countingBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	c.onRun(span)
	return c.Batch.Run(ctx, span)
}

// BenchmarkCounts runs the PTX on the interpreter, and reports counts for a chain-sweep that is measured
// and recorded. The device has one multiprocessor, so that it is full. None of it is a timing.
func BenchmarkCounts(b *testing.B) {
	defer func(old time.Duration) { launchTime = old }(launchTime)
	launchTime = time.Minute // so that a launch holds many sweeps, as on a GPU
	for _, w := range workload.Standard()[:3] {
		b.Run(w.Name, func(b *testing.B) {
			engine, driver := onStandin(b, "executor=ptx", "count=1", "multiprocessors=1")
			w.Sweeps, w.Replicas = 40, 2
			var before gputest.Ledger
			onRun := func(span backend.Span) {
				if span.First == w.Sweeps/2 {
					before = driver.Ledger(b)
				}
			}
			m, err := w.Measure(b.Context(), counting{engine, onRun}, workload.Options{Seed: 1, Realizations: 1})
			if err != nil {
				b.Fatal(err)
			}
			after, measured := driver.Ledger(b), float64(m.ChainSweeps/2)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(after.Instructions-before.Instructions)/measured, "warp-instructions")
			b.ReportMetric(float64(after.Bytes-before.Bytes)/measured, "bytes")
			b.ReportMetric(float64(after.WarpCycles-before.WarpCycles)/measured, "warp-cycles")
		})
	}
}

// BenchmarkParts counts a chain-sweep in each scheme, and the audit, for five chains at N = K = 4096.
func BenchmarkParts(b *testing.B) {
	gputest.NeedStandin(b)
	driver := gputest.Use(b, "executor=ptx", "count=1", "multiprocessors=1")
	const chains = 5
	batch := started(b, openPool(b, Options{Tuning: TuningOff}), backend.Shape{K: 4096, N: 4096, Chains: chains}, 0.4)
	run(b, batch, 12)
	count := func(name string, among float64, work func()) {
		before := driver.Ledger(b)
		check(b, batch.do(func(q *queue) {
			work()
			q.wait(b.Context())
		}))
		after := driver.Ledger(b)
		b.ReportMetric(float64(after.Instructions-before.Instructions)/among, name+"-instructions")
		b.ReportMetric(float64(after.WarpCycles-before.WarpCycles)/among, name+"-warp-cycles")
	}
	count("audit-set-up", 1, func() { batch.prepareAudit(b.Context()) })
	count("audit", chains, batch.audit)
	for i, w := range []way{batch.block, {Scheme: byRows}, {Scheme: byProducts}} {
		count(string(w.Scheme), chains, func() { batch.sweep(w, batch.swept+i, batch.swept+i+1) })
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(batch.flips, "flips")
}

// BenchmarkHostAlone runs the default study against a device that does nothing, and reports the processor time.
// Most of that is the stand-in's own, which a profile shows under cgocall.
func BenchmarkHostAlone(b *testing.B) {
	engine, _ := onStandin(b, "executor=none", "multiprocessors=132", "memory=8000000000")
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	study := sim.DefaultStudy()
	study.Realizations = 256
	began := used()
	if _, err := sim.Run(b.Context(), study, sim.Options{Backend: engine}); err != nil {
		b.Fatal(err)
	}
	chainSweeps := study.Realizations * len(study.Points) * study.Replicas * (study.BurnIn + study.Sweeps)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric((used()-began).Seconds()*1e6/float64(chainSweeps), "host-µs/chain-sweep")
}
