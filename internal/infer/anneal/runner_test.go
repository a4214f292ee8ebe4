package anneal

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

const sampleSteps = 40

// sample has an ordered image, which turns during the first steps of the way.
var sample = matched(12, 48, -3, 2)

// stateAt returns the checkpoint of a point after some steps.
func stateAt(t failer, b backend.Backend, p model.Params, steps int) []byte {
	job := load(t, b, sampleSteps, 0, p)
	states, err := advance(t, job, steps).States(context.Background())
	check(t, errors.Join(err, job.Batch.Close()))
	return states[0]
}

func TestCheckpointsFromAnyStepsShareABatch(t *testing.T) {
	fast, plain := newCPU(t), oracle.New()
	rapid.Check(t, func(t *rapid.T) {
		points := []model.Params{sample, matched(12, 48, 0, 0.5), matched(12, 48, -5, 1.5)}
		known := rapid.Bool().Draw(t, "informed")
		for i := range points {
			points[i].Informed = known
		}
		job := load(t, fast, sampleSteps, 0, points...)
		for i, p := range points {
			if steps := rapid.IntRange(0, sampleSteps).Draw(t, "steps"); steps > 0 {
				job.Problems[i].State = stateAt(t, fast, p, steps)
			}
		}
		// A second stop finds some problems still waiting for the others.
		states, err := advance(t, job, rapid.IntRange(1, sampleSteps).Draw(t, "more steps")).States(t.Context())
		check(t, err)
		for i := range points {
			job.Problems[i].State = states[i]
		}
		for i, got := range finish(t, job) {
			if want := finish(t, load(t, plain, sampleSteps, 0, points[i]))[0]; !reflect.DeepEqual(got, want) {
				t.Fatalf("point %d gives %v, and %v alone on the oracle", i, got.Values, want.Values)
			}
		}
	})
}

// Sweeps change the sign of an ordered image slowly at these sizes, or never. That must not widen the gap.
func TestOrderCostsNothing(t *testing.T) {
	b := newCPU(t)
	gapAt := func(n int, coupling float64) (gap diagnose.Moments) {
		for realization := range 16 {
			gap.Add(finish(t, load(t, b, 300, realization, matched(n, n, 0, coupling)))[0].Values[Gap])
		}
		return gap
	}
	for _, n := range []int{24, 96} {
		ordered, disordered := gapAt(n, 1.5), gapAt(n, 0)
		if ordered.Mean()-disordered.Mean() > 3*math.Hypot(ordered.Err(), disordered.Err()) {
			t.Errorf("N = %d leaves a gap of %.4f, and %.4f without order", n, ordered.Mean(), disordered.Mean())
		}
	}
}

// The samples hold the checkpoint after 25 steps, and the result.
func TestStoredSamplesStillServe(t *testing.T) {
	state, err := os.ReadFile("testdata/version3.checkpoint")
	check(t, err)
	result, err := os.ReadFile("testdata/version3.result")
	check(t, err)
	for _, state := range [][]byte{state, nil} {
		job := load(t, newCPU(t), sampleSteps, 0, sample)
		job.Problems[0].State = state
		got, want := finish(t, job)[0], core.NewResult()
		check(t, want.Decode(result))
		if len(want.Values) != len(Algorithm.Quantities) || !want.Absorb(got) {
			t.Errorf("from a state of %d bytes, got %v, want %v", len(state), got.Values, want.Values)
		}
	}
}

// Whatever passes the checksum is either refused or runs to a finite result.
func TestAlteredCheckpointsAreHarmless(t *testing.T) {
	b := newCPU(t)
	state := stateAt(t, b, sample, 25)
	rapid.Check(t, func(t *rapid.T) {
		job := load(t, b, sampleSteps, 0, sample)
		defer job.Batch.Close()
		saved, err := job.Subject(0).Restore(bytes.Clone(state))
		check(t, err)
		part := saved.Parts[partName]
		part[rapid.IntRange(0, len(part)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
		if rapid.IntRange(0, 9).Draw(t, "lost") == 0 {
			clear(saved.Parts)
		}
		job.Problems[0].State = job.Subject(0).Save(saved)
		if _, err := newRunner(t.Context(), job); !errors.Is(err, codec.ErrDamaged) {
			checkFinite(t, finish(t, job)[0])
		}
	})
}

func checkFinite(t failer, r core.Result) {
	t.Helper()
	for _, q := range Algorithm.Quantities {
		if value, found := r.Values[q]; !found || !(math.Abs(value) < math.MaxFloat32) {
			t.Fatal("the result is", r.Values)
		}
	}
}

func TestEveryValidPointRuns(t *testing.T) {
	b := newCPU(t)
	rapid.Check(t, func(t *rapid.T) {
		p := matched(rapid.IntRange(1, 9).Draw(t, "k"), rapid.IntRange(1, 9).Draw(t, "n"),
			rapid.Float64Range(-70, 70).Draw(t, "ebn0"), rapid.Float64Range(0, model.MaxCoupling).Draw(t, "alpha"))
		noiseStd := rapid.SampledFrom([]float64{1.001 * model.MinNoiseStd, 1, 0.999 * model.MaxNoiseStd}).Draw(t, "sigma")
		p.NoiseRatio = noiseStd / p.NoiseStd()
		checkFinite(t, finish(t, load(t, b, rapid.IntRange(1, 50).Draw(t, "steps"), 0, p))[0])
	})
}
