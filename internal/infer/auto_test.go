package infer

import (
	"math"
	"reflect"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
)

var autoSettings = core.Settings{Replicas: 4, Sweeps: core.AutoSweeps, MaxSweeps: 8192}

// The choice of a length must not touch what is measured after it.
func TestAutoEqualsTheFixedRunOfItsLength(t *testing.T) {
	b, lengths := newCPU(t), map[float64]bool{}
	for _, ebn0 := range []float64{0, 2, 4, 9} {
		j := draw(t, point(512, ebn0), 0)
		got := finish(t, b, autoSettings, j).Results()[0]
		fixed := core.Settings{Replicas: 4, BurnIn: int(got.Values[core.BurnInUsed]), Sweeps: int(got.Values[core.SweepsUsed]), Update: core.UpdateMetropolis, SkipComparison: true}
		want := finish(t, b, fixed, j).Results()[0]
		if len(want.Values) < 30 || !want.Absorb(got) {
			t.Errorf("%v dB: auto gives\n%+v\nand its length without a companion\n%+v", ebn0, got, want)
		}
		lengths[got.Values[core.SweepsUsed]] = true
	}
	if len(lengths) < 3 {
		t.Errorf("the points chose only these lengths: %v", lengths)
	}
}

// An easy and a hard problem share a batch, also from states in which one is ahead or finished.
func TestFinishedProblemsRest(t *testing.T) {
	b := newCPU(t)
	jobs := []job{draw(t, point(512, 9), 0), draw(t, point(512, 4), 0)}
	easy, hard := finish(t, b, autoSettings, jobs[0]), finish(t, b, autoSettings, jobs[1])
	for _, stops := range [][2]int{{0, 0}, {100, 3000}, {easy.Sweeps(0), 700}, {300, 20}} {
		resumed := []job{jobs[0], jobs[1]}
		for i, stop := range stops {
			resumed[i].State = stateAt(t, b, autoSettings, jobs[i], stop)
		}
		r, err := open(t, b, autoSettings, 2, resumed...)
		check(t, err)
		counted := r.batch
		check(t, r.Step(t.Context(), math.MaxInt))
		left := easy.Sweeps(0) + hard.Sweeps(0) - stops[0] - stops[1]
		if hard.Sweeps(0) < 8*easy.Sweeps(0) || counted.sweeps < 4*left || counted.sweeps >= 5*left {
			t.Errorf("from %v: %d chain-sweeps for lengths of %d and %d", stops, counted.sweeps, easy.Sweeps(0), hard.Sweeps(0))
		}
		if !reflect.DeepEqual(r.Results(), append(easy.Results(), hard.Results()...)) {
			t.Errorf("from %v: the results differ from those alone", stops)
		}
	}
}

func TestAutoKeepsWithinItsBounds(t *testing.T) {
	for _, s := range []core.Settings{{MaxSweeps: 400}, {MaxSweeps: 1000, BurnIn: 250}, {MaxSweeps: 5000, BurnIn: 700}} {
		s.Replicas, s.Sweeps = 2, core.AutoSweeps
		for _, n := range []int{2, 600} {
			b := newCPU(t)
			if n == 2 {
				b = oracle.New()
			}
			got := finish(t, b, s, draw(t, point(n, 9), 0)).Results()[0].Values
			total := int(got[core.BurnInUsed] + got[core.SweepsUsed])
			if int(got[core.BurnInUsed]) < s.BurnIn || total > s.MaxSweeps || (total == s.MaxSweeps) != (got[core.Capped] == 1) {
				t.Errorf("%+v, N = %d: %v + %v sweeps, capped %v", s, n, got[core.BurnInUsed], got[core.SweepsUsed], got[core.Capped])
			}
		}
	}
}
