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
	Truth       *Truth // nil unless the instance was drawn here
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

// task is a problem with all that is known of it so far.
type task struct {
	Problem
	plan  *schedule
	shape backend.Shape

	position int
	stage    *stage // under way, or the last one of a finished task; nil under MethodAMP
	final    bool   // this stage gives the result
	finished bool
	version1 bool // it continues a state of that version, and so has none of what version 2 added

	spins     []backend.Spins                 // of each chain; stale while the batch runs them
	marginals backend.Marginals               // its vectors are kept only under MethodAMP
	amp       struct{ dot, halfErrors int64 } // of its message with the truth
	tally     tally
	meeting   meeting
	ladder    ladder
}

func newTask(plan *schedule, shape backend.Shape, p Problem) (*task, error) {
	t := &task{Problem: p, plan: plan, shape: shape}
	if plan.Method == MethodAMP {
		t.finished = true
		return t, nil
	}
	if (plan.Init == InitPlanted || plan.Init == InitBoth || plan.Compare) && (p.Message == nil || p.Image == nil) {
		reason := fmt.Sprintf("%s needs the true message and image; use amp", plan.Init)
		return nil, &model.ParamError{Name: "init", Reason: reason}
	}
	t.stage, t.final = &plan.stages[0], len(plan.stages) == 1
	if plan.Compare {
		t.meeting.looks = make([]uint8, plan.Replicas)
	}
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

// busyChains counts the chains that still run. They come first.
func (t *task) busyChains() int {
	switch {
	case t.finished:
		return 0
	case t.accompanied():
		return t.plan.Chains()
	}
	return t.plan.replicas() * t.plan.Rungs
}

func (t *task) stream(chain int) rng.Stream {
	return rng.Stream{Key: t.Key, Realization: t.Realization, Lane: t.plan.lane(t.plan.place(chain))}
}

func (t *task) hypothesis(chain int) backend.Hypothesis {
	h := t.Assumed
	if t.plan.tempered() {
		_, rung := t.plan.place(chain)
		h.NoiseStd = t.ladder.noise[rung]
	}
	return h
}
