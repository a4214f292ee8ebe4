package mcmc

import (
	"math"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

func TestEstimatesFromKnownSums(t *testing.T) {
	s := core.Settings{Init: core.InitRandom, Replicas: 2, Sweeps: 4, Rungs: 1, SkipComparison: true}
	truth := backend.Problem{Message: []int8{1, 1, -1, 1}, Image: []int8{-1, -1, 1}}
	task, err := newTask(core.Job{
		Shape:       backend.Shape{K: 4, N: 3},
		Settings:    s,
		Problems:    []core.Problem{{Problem: truth}},
		Observables: []*core.Observable{observe.Accuracy, observe.Drift},
	}, newSchedule(s, 7), 0)
	if err != nil {
		t.Fatal(err)
	}
	// After half of the sweeps, two bits and one pixel are wrong.
	early := backend.Sums{Message: []int32{2, -2, 2, 2}, Image: []int32{-2, -2, -2}}
	task.position, task.tally.sums = 2, []backend.Sums{early, early}
	task.pause(make([]backend.Spins, 2))
	task.position, task.tally.flips = 4, backend.Flips{Message: 8, Image: 3}
	task.tally.sums = []backend.Sums{
		{Message: []int32{4, 2, 2, 4}, Image: []int32{-4, -2, -4}},
		{Message: []int32{4, -2, 0, 2}, Image: []int32{-4, -4, 2}},
	}
	got, _ := task.outcome()
	for q, want := range map[core.Quantity]float64{
		core.M: 12.0 / 32, core.Q: 20.0 / 64, core.BERMessage: 1.5 / 4, // one bit is wrong, and one is a tie
		core.ImageM: 12.0 / 24, core.ImageQ: 16.0 / 48, core.BERImage: 1.0 / 3, core.Magnetisation: 16.0 / 24,
		core.NishimoriGap: 1.0 / 16, core.BERDrift: 0.5 / 4, core.ImageBERDrift: 0, core.FlipRate: 8.0 / 32, core.ImageFlipRate: 3.0 / 24,
		core.BitVariance: 44.0 / 64, core.BitScatter: 3.0 / 32, core.BitTau: 12.0 / 11,
		// Alone, the replicas get 1 and 1½ bits wrong, and their sums have sizes of 12 and 8 against 16 together.
		core.BERMessageLimit: (2*1.5 - 1.25) / 4, core.BERMessageExcess: (12.0 + 8 - 16) / (2 * 4 * 8),
	} {
		if value, ok := got.Values[q]; !ok || math.Abs(value-want) > 1e-15 {
			t.Errorf("%v = %v (%v), want %v", q, value, ok, want)
		}
	}
}
