package observe

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

func TestKeptSweepsGrowWithTheLogarithm(t *testing.T) {
	want := []int{1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 27}
	if got := keptSteps(sweepBits, 27); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for last := 8; last <= backend.MaxSweeps/2; last *= 2 {
		if added := len(keptSteps(sweepBits, 2*last)) - len(keptSteps(sweepBits, last)); added != 4 {
			t.Errorf("doubling %d sweeps adds %d steps", last, added)
		}
	}
}

// The marginal of the only bit counts the iterations, so each step shows which of them it took.
func TestPathOfAMPThinsLongRuns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		most := rapid.SampledFrom([]int{1, 100, 1024, 1025, 2051, 9000}).Draw(t, "most")
		done := most - rapid.IntRange(0, most-1).Draw(t, "spared")
		var history []backend.Alignment
		for i := 1; i <= done; i++ {
			latest := backend.Marginals{Message: []int16{int16(i % backend.MarginalUnit)}, Iterations: i}
			history = rule.ExtendHistory(history, latest, backend.Spins{Message: []int8{1}})
		}
		subject := &core.Subject{Settings: core.Settings{AMPIterations: most}, Shape: backend.Shape{K: 1, N: 1}}
		path := PathOfAMP(subject, history)
		for i, w := range path {
			want := float64(min(w.step, done)%backend.MarginalUnit) / backend.MarginalUnit
			if w.overlaps[0][0] != want || i < 1024 && w.step != i+1 || (w.step >= done) != (i == len(path)-1) {
				t.Fatalf("entry %d of %d is %+v", i, len(path), w)
			}
		}
		if float64(len(path)) > 1024+512*max(0, math.Ceil(math.Log2(float64(done)/1024))) {
			t.Fatalf("%d iterations leave %d steps", done, len(path))
		}
	})
}

func TestMeanPathRefusesDamage(t *testing.T) {
	intact := core.NewResult()
	Path{{1, [][2]float64{{0.5, 0.25}}}, {2, [][2]float64{{-1, 1}}}}.Store(intact)
	rapid.Check(t, func(t *rapid.T) {
		data := slices.Clone(intact.Parts[dynamicsPart])
		data[rapid.IntRange(0, len(data)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
		data = data[:len(data)-rapid.IntRange(0, len(data)).Draw(t, "cut")]
		mean := NewMeanPath(core.Settings{})
		if err := mean.Add(intact); err != nil {
			t.Fatal(err)
		}
		err := mean.Add(core.Result{Parts: core.Parts{dynamicsPart: data}})
		if err != nil && !errors.Is(err, codec.ErrDamaged) {
			t.Fatal(err)
		}
		for _, sides := range mean.ByStart[0] {
			if !(math.Abs(sides[0].Mean()) <= 1 && math.Abs(sides[1].Mean()) <= 1) {
				t.Fatalf("%x gives the means %+v", data, sides)
			}
		}
	})
	if err := NewMeanPath(core.Settings{}).Add(core.NewResult()); !errors.Is(err, codec.ErrDamaged) {
		t.Errorf("a result without a path gives %v", err)
	}
}
