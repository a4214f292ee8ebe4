package conform

import (
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

func TestEdgesLieOnTheirThresholds(t *testing.T) {
	for _, c := range Edges() {
		steps, err := Transcript(t.Context(), oracle.New(), c)
		if err != nil {
			t.Fatal(err)
		}
		chains := steps[len(steps)-1].Value.([]backend.Spins)
		decided := chains[0].Image
		if c.Edge == BitEdge {
			decided = nil
			for _, spins := range chains {
				decided = append(decided, spins.Message[0])
			}
		}
		off := 0
		for i, spin := range decided {
			if float64(spin) != side(i) {
				off++
			}
		}
		// One draw in 32 forbids Metropolis any flip.
		if off > int(c.Update)*len(decided)/16 {
			t.Errorf("%v: %d of %d spins were not on their thresholds", c, off, len(decided))
		}
	}
}
