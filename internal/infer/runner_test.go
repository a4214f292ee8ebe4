package infer

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

func anySettings(t *rapid.T) core.Settings {
	s := core.Settings{
		Update:         rapid.SampledFrom([]core.Update{"", core.UpdateHeatBath, core.UpdateMetropolis}).Draw(t, "update"),
		SkipComparison: rapid.IntRange(0, 3).Draw(t, "compare") == 3,
		Traces:         rapid.Bool().Draw(t, "traces"),
		Init:           rapid.SampledFrom([]core.Init{core.InitAMP, core.InitPlanted, core.InitRandom, core.InitBoth}).Draw(t, "init"),
		Replicas:       rapid.IntRange(1, 5).Draw(t, "replicas"),
		BurnIn:         rapid.IntRange(0, 60).Draw(t, "burn-in"),
		Sweeps:         rapid.SampledFrom([]int{1, 2, 3, 7, 40, 129, 301, 700, 1100, core.AutoSweeps, core.AutoSweeps, core.LeanSweeps, core.LeanSweeps}).Draw(t, "sweeps"),
		Rungs:          rapid.SampledFrom([]int{0, 0, 2, 3}).Draw(t, "rungs"),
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
		var want []*run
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
		for _, r := range []*run{r, resumed} {
			check(t, r.Step(ctx, math.MaxInt))
			for i, got := range r.Results() {
				if alone := want[i].Results()[0]; !reflect.DeepEqual(got, alone) {
					t.Fatalf("problem %d gives\n%+v\nand alone\n%+v", i, got, alone)
				}
				checkStorable(t, got)
			}
		}
	})
}

func stateAt(t failer, b backend.Backend, s core.Settings, j job, position int) []byte {
	t.Helper()
	r, err := open(t, b, s, 1, j)
	check(t, err)
	if position > 0 {
		check(t, r.Step(context.Background(), position))
	}
	states, err := r.States(context.Background())
	check(t, err)
	if got := r.Sweeps(0); got != position {
		t.Fatal("a state taken at ", position, " is at ", got)
	}
	return states[0]
}

// checkStorable also shows that every value is finite, since no other can be read back.
func checkStorable(t failer, r core.Result) {
	t.Helper()
	back := core.NewResult()
	if err := back.Decode(r.Encode()); err != nil || !reflect.DeepEqual(back, r) {
		t.Fatal("a result does not survive storage: ", err, r)
	}
}

func TestBothStartsAreTheTwoPlainRuns(t *testing.T) {
	run := func(init core.Init) core.Result {
		return simulate(t, point(100, 4), core.Settings{Init: init, Replicas: 3, BurnIn: 2, Sweeps: 20}, 1)[0]
	}
	both, blind, planted := run(core.InitBoth).Values, run(core.InitAMP).Values, run(core.InitPlanted).Values
	want := map[core.Quantity]float64{
		core.MBlind: blind[core.M], core.MPlanted: planted[core.M], core.MGap: planted[core.M] - blind[core.M], core.M: (planted[core.M] + blind[core.M]) / 2,
		core.BERBlind: blind[core.BERMessage], core.BERPlanted: planted[core.BERMessage], core.BERGap: planted[core.BERMessage] - blind[core.BERMessage],
	}
	for q, value := range want {
		if math.Abs(both[q]-value) > 1e-15 || value == 0 {
			t.Errorf("%v = %v, want %v", q, both[q], value)
		}
	}
}

func TestLadderMovesInBurnInOnly(t *testing.T) {
	s := core.Settings{Replicas: 4, BurnIn: 800, Sweeps: 800, Rungs: 5}
	j := draw(t, point(256, 3), 0)
	r, err := open(t, newCPU(t), s, 1, j)
	check(t, err)
	check(t, r.Step(context.Background(), s.BurnIn/8))
	early := r.batch.assumed
	check(t, r.Step(context.Background(), s.BurnIn-s.BurnIn/8))
	tuned := r.batch.assumed
	check(t, r.Step(context.Background(), s.Sweeps))
	for rung := range s.Rungs {
		was, became, is := early[rung*s.Replicas], tuned[rung*s.Replicas], r.batch.assumed[rung*s.Replicas]
		if moved := became != was; moved != (rung > 0) || is != became {
			t.Errorf("rung %d went from %v to %v in burn-in, and then to %v", rung, was, became, is)
		}
	}
	for _, q := range []core.Quantity{core.SwapRate, core.MinSwapRate} {
		if rate := r.Results()[0].Values[q]; math.Abs(rate-0.4) > 0.15 {
			t.Errorf("%v is %.2f, want about 0.4", q, rate)
		}
	}
	// With every swap accepted, a replica's ladder completes a trip every second round.
	if trips := r.Results()[0].Values[core.RoundTrips]; trips < 5 || trips > float64(s.Sweeps)/4 {
		t.Errorf("%v round trips", trips)
	}
}

func TestPlantedStartNeedsTheTruth(t *testing.T) {
	j := draw(t, point(8, 0), 0)
	j.Message = nil
	for _, init := range []core.Init{core.InitPlanted, core.InitBoth} {
		_, err := open(t, oracle.New(), core.Settings{Init: init, Replicas: 1, Sweeps: 1}, 1, j)
		if bad := new(model.ParamError); !errors.As(err, &bad) || bad.Name != "init" {
			t.Errorf("%s: got %v, want an error about --init", init, err)
		}
	}
}

func TestStepReportsCancellation(t *testing.T) {
	r, err := open(t, newCPU(t), core.Settings{Replicas: 1, Sweeps: backend.MaxSweeps}, 1, draw(t, point(8, 0), 0))
	check(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if err := r.Step(ctx, math.MaxInt); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSettingsNameTheirFlag(t *testing.T) {
	for flag, s := range map[string]core.Settings{
		"method":         {Method: "exact"},
		"init":           {Init: "hot", Replicas: 1, Sweeps: 1},
		"replicas":       {Replicas: core.MaxReplicas + 1, Sweeps: 1},
		"burn-in":        {Replicas: 1, BurnIn: -1, Sweeps: 1},
		"sweeps":         {Replicas: 1, BurnIn: 1, Sweeps: backend.MaxSweeps},
		"rungs":          {Replicas: 1, Sweeps: 1, Rungs: -2},
		"tempering":      {Method: "amp", Rungs: 4},
		"max-sweeps":     {Replicas: 1, Sweeps: 100, MaxSweeps: 1000},
		"update":         {Replicas: 1, Sweeps: 1, Update: "gibbs"},
		"stability":      {Replicas: 1, Sweeps: 1, Stability: true},
		"traces":         {Method: "amp", Traces: true},
		"spin-samples":   {Replicas: 1, Sweeps: 1, SpinSamples: 1},
		"amp-iterations": {Method: "amp", AMPIterations: -1},
	} {
		if bad := new(model.ParamError); !errors.As(Validate(s), &bad) || bad.Name != flag {
			t.Errorf("%+v: got %v, want an error about --%s", s, Validate(s), flag)
		}
	}
}
