package mcmc

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
)

// advance runs one span of the running tasks, up to limit at most, and does what is due at its end.
func (r *runner) advance(ctx context.Context, running []*task, limit int) error {
	span := r.nextSpan(running, limit)
	trace, err := r.Batch.Run(ctx, span)
	if err != nil {
		return err
	}
	r.position += span.Sweeps
	r.unread = r.unread || span.Measure
	r.each(running, func(t *task) { t.observe(span, trace) })
	if r.plan.tempered() && r.position%swapEvery == 0 {
		if err := r.temper(ctx, running, trace.Records); err != nil {
			return err
		}
	}

	pausing := where(running, func(t *task) bool { return t.nextPause(span.First) == r.position })
	if len(pausing) == 0 {
		return nil
	}
	if err := r.readSums(ctx, running); err != nil {
		return err
	}
	var spins []backend.Spins
	if slices.ContainsFunc(pausing, (*task).needsSpins) {
		if spins, err = r.Batch.Spins(ctx); err != nil {
			return err
		}
	}
	r.each(pausing, func(t *task) { t.pause(spins) })
	return nil
}

func (r *runner) nextSpan(running []*task, limit int) backend.Span {
	// The spacings that the tasks need divide each other, or else each such span ends at its next record.
	span := backend.Span{First: r.position, Sweeps: limit - r.position}
	for _, t := range running {
		own := r.plan.span(t, r.position, r.position+span.Sweeps)
		span.Sweeps, span.Measure = own.Sweeps, own.Measure
		if span.Every == 0 || own.Every > 0 && own.Every < span.Every {
			span.Every = own.Every
		}
	}
	span.Idle = slices.Repeat([]bool{true}, len(r.tasks)*r.plan.chains())
	for _, t := range running {
		clear(span.Idle[t.firstChain:][:t.busyChains()])
		if !t.final || t.stage.Records(span.First+span.Sweeps) == t.stage.Records(span.First) {
			continue
		}
		t.firstPair = len(span.Pairs)
		for _, pair := range r.plan.pairs {
			span.Pairs = append(span.Pairs, backend.Pair{t.firstChain + pair[0], t.firstChain + pair[1]})
		}
	}
	return span
}

// temper does one round of swaps, and tunes the ladders when that is due.
func (r *runner) temper(ctx context.Context, running []*task, records [][]backend.Record) error {
	byTask := make([][]backend.Pair, len(r.tasks))
	r.each(running, func(t *task) {
		accepted := t.ladder.swap(records[t.firstChain:][:t.busyChains()])
		for i, pair := range accepted {
			accepted[i] = backend.Pair{t.firstChain + pair[0], t.firstChain + pair[1]}
		}
		byTask[t.index] = accepted
	})
	if accepted := slices.Concat(byTask...); len(accepted) > 0 {
		if err := r.Batch.Exchange(ctx, accepted); err != nil {
			return err
		}
	}
	tuning := where(running, func(t *task) bool { return t.ladder.tuning() })
	if r.position%tuneEvery != 0 || len(tuning) == 0 {
		return nil
	}
	for _, t := range tuning {
		t.ladder.tune()
	}
	assumed := make([]backend.Hypothesis, 0, len(records))
	for _, t := range r.tasks {
		for chain := range r.plan.chains() {
			assumed = append(assumed, t.hypothesis(chain))
		}
	}
	return r.Batch.Assume(ctx, assumed)
}
