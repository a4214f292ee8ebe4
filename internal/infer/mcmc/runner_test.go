package mcmc

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

func anySettings(t *rapid.T) Settings {
	s := Settings{
		Update:   rapid.SampledFrom([]Update{"", UpdateHeatBath, UpdateMetropolis}).Draw(t, "update"),
		Compare:  rapid.IntRange(0, 3).Draw(t, "compare") < 3,
		Traces:   rapid.Bool().Draw(t, "traces"),
		Init:     rapid.SampledFrom([]Init{InitAMP, InitPlanted, InitRandom, InitBoth}).Draw(t, "init"),
		Replicas: rapid.IntRange(1, 5).Draw(t, "replicas"),
		BurnIn:   rapid.IntRange(0, 60).Draw(t, "burn-in"),
		Sweeps:   rapid.SampledFrom([]int{1, 2, 3, 7, 40, 129, 301, 700, 1100, AutoSweeps, AutoSweeps}).Draw(t, "sweeps"),
		Rungs:    rapid.SampledFrom([]int{0, 0, 2, 3}).Draw(t, "rungs"),
	}
	if s.Auto() {
		s.MaxSweeps = rapid.SampledFrom([]int{400, 1100}).Draw(t, "cap")
	}
	if s.Traces && (s.Auto() || s.Sweeps > 3) {
		s.SpinSamples = rapid.IntRange(0, 5).Draw(t, "samples")
	}
	return s
}

func anyPoint(t *rapid.T) model.Params {
	p := point(rapid.SampledFrom([]int{1, 4, 9, 16}).Draw(t, "n"), rapid.SampledFrom([]float64{-70, 0, 6, 70}).Draw(t, "ebn0"))
	p.Load = rapid.SampledFrom([]float64{0.6, 1.3}).Draw(t, "beta")
	p.Informed = rapid.IntRange(0, 3).Draw(t, "informed") == 3
	if rapid.IntRange(0, 3).Draw(t, "lattice") == 3 {
		p.Prior, p.TrueCoupling, p.Coupling = model.Lattice, 0.3, 0.3
	}
	return p
}

// Four problems on two codes stop at sweeps of their own, continue together on another backend in
// uneven steps, and stop once more. Each must end as it does alone and undisturbed.
func TestResultDependsOnTheProblemAlone(t *testing.T) {
	ctx, fast := context.Background(), newCPU(t)
	rapid.Check(t, func(t *rapid.T) {
		s, p := anySettings(t), anyPoint(t)
		var jobs []job
		var want []*Runner
		for i := range 4 {
			p.NoiseRatio = 1 + float64(i%2)/8
			j := draw(t, p, i/2)
			want = append(want, finish(t, fast, s, j))
			if stop := rapid.IntRange(-1, want[i].Sweeps(0)).Draw(t, "stop"); stop >= 0 {
				j.State = stateAt(t, fast, s, j, stop)
			}
			jobs = append(jobs, j)
		}
		r, err := open(t, oracle.New(), s, 2, jobs...)
		check(t, err)
		for range 3 {
			check(t, r.Step(ctx, rapid.IntRange(1, 1+s.TotalSweeps()/2).Draw(t, "step")))
			states, err := r.States(ctx)
			check(t, err)
			for i := range jobs {
				jobs[i].State = states[i]
			}
		}
		resumed, err := open(t, fast, s, 2, jobs...)
		check(t, err)
		for _, r := range []*Runner{r, resumed} {
			check(t, r.Step(ctx, math.MaxInt))
			for i, got := range r.Results() {
				if alone := want[i].Results()[0]; !reflect.DeepEqual(got, alone) || !reflect.DeepEqual(r.Ladder(i), want[i].Ladder(0)) {
					t.Fatalf("problem %d gives\n%+v\nand alone\n%+v", i, got, alone)
				}
				checkStorable(t, &got)
			}
		}
	})
}

func stateAt(t failer, b backend.Backend, s Settings, j job, position int) []byte {
	t.Helper()
	r, err := open(t, b, s, 1, j)
	check(t, err)
	if position > 0 {
		check(t, r.Step(context.Background(), position))
	}
	states, err := r.States(context.Background())
	check(t, err)
	if got, err := StatePosition(states[0]); got != position || err != nil {
		t.Fatal("a state taken at ", position, " is at ", got, err)
	}
	return states[0]
}

// checkStorable also shows that every value is finite, since no other can be read back.
func checkStorable(t failer, r *Result) {
	t.Helper()
	data, err := r.MarshalBinary()
	check(t, err)
	var back Result
	if err := back.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(&back, r) {
		t.Fatal("a result does not survive storage: ", err, *r)
	}
}

func TestBothStartsAreTheTwoPlainRuns(t *testing.T) {
	run := func(init Init) *Result {
		return &simulate(t, point(100, 4), Settings{Init: init, Replicas: 3, BurnIn: 2, Sweeps: 20}, 1)[0]
	}
	both, blind, planted := run(InitBoth).values, run(InitAMP).values, run(InitPlanted).values
	want := map[Quantity]float64{
		MBlind: blind[M], MPlanted: planted[M], MGap: planted[M] - blind[M], M: (planted[M] + blind[M]) / 2,
		BERBlind: blind[BERMessage], BERPlanted: planted[BERMessage], BERGap: planted[BERMessage] - blind[BERMessage],
	}
	for q, value := range want {
		if math.Abs(both[q]-value) > 1e-15 || value == 0 {
			t.Errorf("%v = %v, want %v", q, both[q], value)
		}
	}
}

func TestLadderMovesInBurnInOnly(t *testing.T) {
	s := Settings{Replicas: 4, BurnIn: 800, Sweeps: 800, Rungs: 5}
	j := draw(t, point(256, 3), 0)
	r, err := open(t, newCPU(t), s, 1, j)
	check(t, err)
	first := r.Ladder(0)
	check(t, r.Step(context.Background(), s.BurnIn))
	tuned := r.Ladder(0)
	check(t, r.Step(context.Background(), s.Sweeps))
	for i, rung := range r.Ladder(0) {
		if moved := tuned[i].NoiseStd != first[i].NoiseStd; moved != (i > 0) || rung.NoiseStd != tuned[i].NoiseStd {
			t.Errorf("σ of rung %d went from %v to %v in burn-in, and then to %v", i, first[i].NoiseStd, tuned[i].NoiseStd, rung.NoiseStd)
		}
		if i < s.Rungs-1 && math.Abs(rung.SwapRate-targetSwapRate) > 0.15 {
			t.Errorf("rung %d swaps at a rate of %.2f, want about %v", i, rung.SwapRate, targetSwapRate)
		}
	}
	// With every swap accepted, a replica's ladder completes a trip every second round.
	if trips := r.Results()[0].values[RoundTrips]; trips < 5 || trips > float64(s.Sweeps)/(2*swapEvery) {
		t.Errorf("%v round trips", trips)
	}
}

func TestPlantedStartNeedsTheTruth(t *testing.T) {
	j := draw(t, point(8, 0), 0)
	j.Message = nil
	for _, init := range []Init{InitPlanted, InitBoth} {
		_, err := open(t, oracle.New(), Settings{Init: init, Replicas: 1, Sweeps: 1}, 1, j)
		if bad := new(model.ParamError); !errors.As(err, &bad) || bad.Name != "init" {
			t.Errorf("%s: got %v, want an error about --init", init, err)
		}
	}
}

func TestStepReportsCancellation(t *testing.T) {
	r, err := open(t, newCPU(t), Settings{Replicas: 1, Sweeps: backend.MaxSweeps}, 1, draw(t, point(8, 0), 0))
	check(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if err := r.Step(ctx, math.MaxInt); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSettingsNameTheirFlag(t *testing.T) {
	for flag, s := range map[string]Settings{
		"method":         {Method: "exact"},
		"init":           {Init: "hot", Replicas: 1, Sweeps: 1},
		"replicas":       {Replicas: MaxReplicas + 1, Sweeps: 1},
		"burn-in":        {Replicas: 1, BurnIn: -1, Sweeps: 1},
		"sweeps":         {Replicas: 1, BurnIn: 1, Sweeps: backend.MaxSweeps},
		"rungs":          {Replicas: 1, Sweeps: 1, Rungs: -2},
		"tempering":      {Method: MethodAMP, Rungs: 4},
		"max-sweeps":     {Replicas: 1, Sweeps: 100, MaxSweeps: 1000},
		"update":         {Replicas: 1, Sweeps: 1, Update: "gibbs"},
		"stability":      {Replicas: 1, Sweeps: 1, Stability: true},
		"traces":         {Method: MethodAMP, Traces: true},
		"spin-samples":   {Replicas: 1, Sweeps: 1, SpinSamples: 1},
		"amp-iterations": {Method: MethodAMP, AMPIterations: -1},
	} {
		if bad := new(model.ParamError); !errors.As(s.Validate(), &bad) || bad.Name != flag {
			t.Errorf("%+v: got %v, want an error about --%s", s, s.Validate(), flag)
		}
	}
}
