package mcmc

import (
	"fmt"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// Problem is one posterior to sample. Its slices must not change while a Runner has them.
type Problem struct {
	backend.Problem
	Assumed     backend.Hypothesis
	Key         uint64 // of its chains' random numbers; PointKey makes it for a simulation
	Realization uint32
	State       []byte // from Runner.States, or nil to begin
}

// PointKey returns the Problem.Key of a point. It depends on the point's values, and not on
// which other points run.
func PointKey(seed uint64, p model.Params) uint64 {
	return rng.Key(seed, "chains", float64(p.K()), float64(p.N), p.EbN0, p.TrueCoupling, p.Coupling, p.NoiseRatio,
		indicator(p.Informed), float64(p.Prior))
}

// Matched tells whether the decoder assumes the true model, so that the Nishimori identities hold.
func Matched(p model.Params) bool {
	return p.NoiseRatio == 1 && (p.Informed || p.Coupling == p.TrueCoupling)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// task is a problem with all that is known of it so far. Chain rung*replicas + replica is the
// order of its chains, so the measured ones come first.
type task struct {
	Problem
	plan  *schedule
	shape backend.Shape

	position  int
	spins     []backend.Spins   // of each chain; stale while the batch runs them
	marginals backend.Marginals // its vectors are kept only under MethodAMP
	tally     tally
	ladder    ladder
}

func newTask(plan *schedule, shape backend.Shape, p Problem) (*task, error) {
	planted := plan.replicas() > 0 && (plan.Init == InitPlanted || plan.Init == InitBoth)
	if planted && (p.Message == nil || p.Image == nil) {
		reason := fmt.Sprintf("%s needs the true message and image; use amp", plan.Init)
		return nil, &model.ParamError{Name: "init", Reason: reason}
	}
	t := &task{Problem: p, plan: plan, shape: shape}
	if plan.tempered() {
		t.ladder = newLadder(plan, shape.N, p.Assumed.NoiseStd)
	}
	if p.State == nil {
		return t, nil
	}
	err := t.decode(p.State)
	t.State = nil
	return t, err
}

func (t *task) stream(chain int) rng.Stream {
	replicas := t.plan.replicas()
	return rng.Stream{Key: t.Key, Realization: t.Realization, Lane: t.plan.lane(chain%replicas, chain/replicas)}
}

func (t *task) hypothesis(chain int) backend.Hypothesis {
	h := t.Assumed
	if t.plan.tempered() {
		h.NoiseStd = t.ladder.noise[chain/t.plan.replicas()]
	}
	return h
}
