//go:build cuda

package gpu

import (
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

// Cold chains flip little, so rows of W are cheap for them. Hot ones flip half of their bits in every sweep.
func TestGramIsBuiltOnceItWouldPay(t *testing.T) {
	set(t, &smallGram, 0)
	set(t, &maxTile, segment)
	for _, c := range []struct {
		name      string
		noiseStd  float64
		endsEarly bool
		built     bool
	}{
		{"a long, cold run", 0.01, false, true},
		{"a long, hot run", 100, false, false},
		{"a cold run that may soon end", 0.01, true, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			shape := backend.Shape{K: 270, N: 300, Informed: true, Chains: 1, Sweeps: 900, EndsEarly: c.endsEarly}
			b := started(t, openPool(t, Options{}), shape, c.noiseStd)
			for range 4 {
				run(t, b, 4)
			}
			if b.stored() != c.built {
				t.Errorf("at %.1f flips a sweep, W is built: %v", b.flips, b.stored())
			}
			if !slices.Equal(spinsOf(t, b), oracleSpins(t, b, c.noiseStd)) {
				t.Error("the chain differs from the reference sampler's")
			}
		})
	}
}

func spinsOf(t *testing.T, b backend.Batch) []int8 {
	t.Helper()
	spins, err := b.Spins(t.Context())
	check(t, err)
	return spins[0].Message
}

// oracleSpins repeats what started and run have done to a batch.
func oracleSpins(t *testing.T, like *batch, noiseStd float64) []int8 {
	t.Helper()
	b, err := oracle.New().Open(t.Context(), like.Shape, []model.Code{model.DrawCode(like.K, like.N, 1, 0)})
	check(t, err)
	start(t, b, like.Shape, noiseStd)
	_, err = b.Run(t.Context(), backend.Span{Sweeps: like.swept})
	check(t, err)
	return spinsOf(t, b)
}
