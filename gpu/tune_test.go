//go:build cuda

package gpu

import (
	"errors"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu/internal/gputest"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/guard"
)

func TestTuningIsRememberedAndChangesNoResult(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	// A timed launch holds at most timedSweeps of these sweeps, so there are enough to time every way.
	c := conform.Case{K: 9, N: 20, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 12 * timedSweeps, Seed: 1}
	p, err := open(Options{Devices: []int{0}})
	check(t, err)
	check(t, errors.Join(conform.Compare(t.Context(), guard.Wrap(p), c), p.Close()))
	var later tunings
	later.load()
	same := func(a, b tuning) bool { return a.tuningKey == b.tuningKey && a.way == b.way && a.fresh() }
	if len(later.known) == 0 || !slices.EqualFunc(later.known, p.tunings.known, same) {
		t.Errorf("the run chose %+v, and the next one reads %+v", p.tunings.known, later.known)
	}
}

func TestChoiceHoldsForADayAtOneRateOfFlips(t *testing.T) {
	p := openPool(t, Options{})
	b := started(t, p, backend.Shape{K: 100, N: 20, Chains: 1}, 1)
	b.swept = sweepsBeforeTuning
	for _, c := range []struct {
		age   time.Duration
		flips float64
		timed bool
	}{{time.Hour, 12, false}, {time.Hour, 1, true}, {2 * tuningLife, 12, true}} {
		key := newTuningKey(p.devices[0], b.Shape, 1, 10)
		p.tunings.remember(tuning{key, way{Scheme: byRows}, time.Now().Add(-c.age)})
		b.flips = c.flips
		check(t, b.do(func(*queue) {
			if w, trial := b.nextWay(); (trial != nil) != c.timed || !c.timed && w.Scheme != byRows {
				t.Errorf("%+v: the way is %+v, and the trial %+v", c, w, trial)
			}
		}))
	}
}

func TestProductsThatWonDoNotDropTheGram(t *testing.T) {
	shape := backend.Shape{K: 1000, N: 1000, Problems: 1, Chains: 4}
	p := &pool{devices: []*device{h100(0, 1<<30)}}
	p.tunings.remember(tuning{newTuningKey(p.devices[0], shape, 4, 100), way{Scheme: byProducts}, time.Now()})
	if got, err := p.Plan(shape); err != nil || !got.StoredGram {
		t.Errorf("Plan = %+v, %v", got, err)
	}
}

func TestTimedLaunchWaitsForTheOtherBatch(t *testing.T) {
	p, shape := openPool(t, Options{}), backend.Shape{K: 9, N: 20, Chains: 1}
	timed, other := started(t, p, shape, 1), started(t, p, shape, 1)
	timed.swept = sweepsBeforeTuning
	done := make(chan error, 1)
	check(t, other.do(func(q *queue) {
		go func() {
			_, err := timed.Run(t.Context(), backend.Span{Sweeps: 1})
			done <- err
		}()
		// TryRLock fails once the timed launch is waiting for the device.
		for floor := &q.device.floor; floor.TryRLock(); runtime.Gosched() {
			floor.RUnlock()
			if len(done) > 0 {
				t.Error("a launch was timed while another batch had work on the device")
				return
			}
		}
	}))
	check(t, <-done)
}

func TestEachWayBeginsWithOneSweep(t *testing.T) {
	gputest.NeedStandin(t)
	set(t, &launchTime, time.Hour)
	driver := gputest.Use(t, "executor=none", "multiprocessors=1")
	b := started(t, openPool(t, Options{Tuning: TuningOff}), backend.Shape{K: 600, N: 9, Informed: true, Chains: 16}, 1)
	run(t, b, 100)
	_, err := b.Spins(t.Context())
	check(t, err)
	before := driver.Ledger(t).Launches[0]
	run(t, b, 1+4+16, append(slices.Repeat([]bool{true}, 15), false)...) // one chain gets a larger block
	if launches := driver.Ledger(t).Launches[0] - before; launches != 3 {
		t.Errorf("the new way took %d launches, want those of 1, 4 and 16 sweeps", launches)
	}
}

// The stand-in answers from NVIDIA's cuda_occupancy.h, here for one multiprocessor of an H100.
func TestBlocksFitTogether(t *testing.T) {
	gputest.NeedStandin(t)
	p := openPool(t, Options{Tuning: TuningOff}, "executor=none", "multiprocessors=1")
	for _, c := range []struct {
		why          string
		size, chains int
		want         way
	}{
		{"sixteen warps do not divide among five blocks", 2048, 5, way{whole, 96, true}},
		{"the reserved kilobytes leave room for three blocks, not four", 4096, 4, way{whole, 160, true}},
		{"two states just fit", 8192, 2, way{whole, 256, true}},
		{"two states do not fit", 10_000, 8, way{whole, 64, false}},
		{"there are more chains than warps", 512, 40, way{whole, 32, true}},
	} {
		b := started(t, p, backend.Shape{K: c.size, N: c.size, Chains: c.chains}, 1)
		check(t, b.do(func(*queue) {
			if got := b.usualWay(); got != c.want {
				t.Errorf("%s: got %+v, want %+v", c.why, got, c.want)
			}
		}))
	}
}
