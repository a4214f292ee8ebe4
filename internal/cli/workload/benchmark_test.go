package workload

import (
	"testing"
	"time"

	"github.com/spinmark/spinmark/cpu"
)

// BenchmarkStandard runs each workload whole on one thread, for profiling. `make bench` has the comparisons.
func BenchmarkStandard(b *testing.B) {
	for _, w := range Named() {
		b.Run(w.Name, func(b *testing.B) {
			engine, err := cpu.New(cpu.Options{Threads: 1})
			if err != nil {
				b.Fatal(err)
			}
			defer engine.Close()
			var spent time.Duration
			chainSweeps := 0
			for seed := uint64(0); b.Loop(); seed++ {
				m, err := w.Measure(b.Context(), engine, Options{Seed: seed, Realizations: 1})
				if err != nil {
					b.Fatal(err)
				}
				spent += m.Sweeps
				chainSweeps += m.ChainSweeps
			}
			b.ReportMetric(float64(spent.Microseconds())/float64(chainSweeps), "µs/chain-sweep")
		})
	}
}
