package mcmc

import (
	"slices"
	"sync"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// task is one problem of a batch. It passes what the batch gives on to its parts.
type task struct {
	*progress
	index                 int             // among the problems of the batch
	firstChain, firstPair int             // where its chains begin in the batch, and its pairs in the span under way
	spins                 []backend.Spins // of each chain; stale while the batch runs them

	start   start
	tally   tally
	mixing  mixing
	meeting *meeting // nil if the starts are not compared
	ladder  *ladder  // nil without tempering

	observables []*core.Observable
	observers   []core.Observer // one for each observable; zero until the final stage, unless that is FromStart
}

func newTask(job core.Job, plan *schedule, i int) (*task, error) {
	at := &progress{Subject: job.Subject(i), plan: plan}
	at.Quads = plan.quads
	needsTruth := plan.Init == core.InitPlanted || plan.Init == core.InitBoth || !plan.SkipComparison
	if needsTruth && (at.Message == nil || at.Image == nil) {
		return nil, core.Refusef("init", "%s needs the true message and image; use amp", plan.Init)
	}
	t := &task{progress: at, index: i, firstChain: i * plan.chains(), observables: job.Observables}
	t.start = start{progress: at, score: new(core.Score)}
	if !plan.SkipComparison {
		t.meeting = &meeting{progress: at, looks: make([]uint8, plan.Replicas)}
	}
	if plan.tempered() {
		t.ladder = newLadder(at)
	}
	t.observers = make([]core.Observer, len(t.observables))
	t.watch(true)
	if at.State != nil {
		return t, t.restore()
	}
	t.beginStage(&plan.stages[0], len(plan.stages) == 1)
	return t, nil
}

// beginStage clears all that describes one stage.
func (t *task) beginStage(stage *Stage, final bool) {
	t.enter(stage)
	t.final, t.tally, t.mixing = final, tally{progress: t.progress}, mixing{progress: t.progress}
	if t.meeting != nil {
		*t.meeting = meeting{progress: t.progress, looks: t.meeting.looks}
	}
	if final {
		t.mixing.windows = make([]series, len(stage.Windows))
		t.watch(false)
	}
}

// watch makes the observers that begin with the first sweep, or else those of the final stage.
func (t *task) watch(fromStart bool) {
	for i, o := range t.observables {
		if o.FromStart == fromStart {
			t.observers[i] = o.Watch(t.Subject)
		}
	}
}

// busyChains counts the chains that still run. They come first.
func (t *task) busyChains() int {
	switch {
	case t.finished:
		return 0
	case t.meeting.watching():
		return t.plan.chains()
	}
	return t.MeasuredReplicas() * t.Rungs
}

func (t *task) hypothesis(chain int) backend.Hypothesis {
	h := t.Assumed
	if t.ladder != nil {
		_, rung := t.plan.place(chain)
		h.NoiseStd = t.ladder.noise[rung]
	}
	return h
}

// observe takes what a span recorded. It goes time by time, and picks records by their position,
// so that nothing depends on where spans end.
func (t *task) observe(span backend.Span, trace backend.Trace) {
	t.position = span.First + span.Sweeps
	if span.Measure {
		t.tally.addFlips(trace.Flips[t.firstChain:][:t.MeasuredReplicas()])
	}
	records, overlaps := make([]backend.Record, t.plan.chains()), make([]backend.Overlap, len(t.plan.pairs))
	replicas := records[:t.MeasuredReplicas()]
	for time := range span.Records() {
		position := (span.First/span.Every + 1 + time) * span.Every
		gather(records, trace.Records[t.firstChain:], time)
		t.mixing.record(position, replicas)
		if position%t.stage.Stride != 0 {
			continue
		}
		t.meeting.look(records)
		if !t.final {
			continue
		}
		gather(overlaps, trace.Overlaps[t.firstPair:], time)
		for _, o := range t.observers {
			if o.Record != nil {
				o.Record(replicas, overlaps)
			}
		}
	}
}

// gather takes the entry at one time from each of the first series.
func gather[T any](to []T, series [][]T, time int) {
	for i := range to {
		to[i] = series[i][time]
	}
}

// nextPause returns the first position after the given one at which the task needs its sums or its spins.
func (t *task) nextPause(after int) int {
	next := t.stage.End
	if half := t.stage.Half(); t.tally.keepsHalf() && half > after {
		next = half
	}
	for _, o := range t.observers {
		if i, _ := slices.BinarySearch(o.Pauses, after+1); i < len(o.Pauses) {
			next = min(next, o.Pauses[i])
		}
	}
	return next
}

// needsSpins tells whether some observer pauses at the task's position.
func (t *task) needsSpins() bool {
	return slices.ContainsFunc(t.observers, func(o core.Observer) bool { return slices.Contains(o.Pauses, t.position) })
}

// pause runs at each position that nextPause names. The spins may be nil unless the task needs them.
func (t *task) pause(spins []backend.Spins) {
	t.tally.noteHalf()
	means := sync.OnceValue(t.tally.posterior)
	for i, o := range t.observers {
		if !slices.Contains(o.Pauses, t.position) {
			continue
		}
		var soFar *core.Posterior
		if !t.observables[i].FromStart {
			soFar = means()
		}
		o.Pause(t.position, spins[t.firstChain:][:t.MeasuredReplicas()], soFar)
	}
	if t.position == t.stage.End {
		t.endStage()
	}
}

func (t *task) outcome() (core.Result, *core.Posterior) {
	out, p := core.NewResult(), t.tally.posterior()
	t.tally.estimate(p, out)
	t.mixing.estimate(out)
	t.meeting.estimate(&t.tally, &t.mixing, out)
	if t.Lean() {
		t.correct(p, out)
	}
	t.start.estimate(p, out)
	if t.Init == core.InitBoth {
		t.tally.estimateStarts(out)
	}
	if t.ladder != nil {
		t.ladder.estimate(out)
	}
	out.Values[core.BurnInUsed], out.Values[core.SweepsUsed] = float64(t.stage.First), float64(t.stage.Sweeps())
	if t.Auto() {
		out.Values[core.Capped] = core.Indicator(t.position == t.MaxSweeps)
	}
	for _, o := range t.observers {
		if o.Measure != nil {
			o.Measure(p, out)
		}
	}
	return out, p
}
