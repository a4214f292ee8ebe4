package report

import (
	"testing"

	"github.com/spinmark/spinmark/sim"
)

func BenchmarkWrite(b *testing.B) {
	run := simulate(b, sim.Shard{}, func(g *sim.Grid, _ *sim.Study) { g.EbN0 = []float64{0, 2, 4, 6, 8, 10} })
	for b.Loop() {
		if err := Write(b.Context(), b.TempDir(), run); err != nil {
			b.Fatal(err)
		}
	}
}
