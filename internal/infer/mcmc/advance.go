package mcmc

import (
	"context"
	"slices"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// advance runs one span of the running tasks, up to limit at most, and does what is due at its end.
func (r *Runner) advance(ctx context.Context, running []int, limit int) error {
	span, firstPair := r.nextSpan(running, limit)
	began := time.Now()
	trace, err := r.batch.Run(ctx, span)
	if err != nil {
		return err
	}
	r.timing.Sweeps += time.Since(began)

	chains := r.plan.Chains()
	r.position += span.Sweeps
	r.unread = r.unread || span.Measure
	r.each(running, func(i int, t *task) {
		t.position = r.position
		if span.Measure {
			t.tally.addFlips(trace.Flips[i*chains:][:r.plan.replicas()])
		}
		var overlaps [][]backend.Overlap
		if t.final && span.Pairs != nil {
			overlaps = trace.Overlaps[firstPair[i]:][:len(r.plan.pairs)]
		}
		t.observe(span, trace.Records[i*chains:][:chains], overlaps)
	})
	if r.plan.tempered() && r.position%swapEvery == 0 {
		if err := r.temper(ctx, running, trace.Records); err != nil {
			return err
		}
	}
	return r.conclude(ctx, running)
}

// nextSpan also returns where the pairs of each task begin among the span's.
func (r *Runner) nextSpan(running []int, limit int) (span backend.Span, firstPair []int) {
	span = r.plan.span(r.position, limit, interest{
		watching: r.some(running, (*task).watching),
		final:    r.some(running, func(t *task) bool { return t.final }),
	})
	chains, stage := r.plan.Chains(), r.tasks[running[0]].stage
	recorded := stage.records(span.First+span.Sweeps) > stage.records(span.First)
	span.Idle, firstPair = slices.Repeat([]bool{true}, len(r.tasks)*chains), make([]int, len(r.tasks))
	for _, i := range running {
		t := r.tasks[i]
		clear(span.Idle[i*chains:][:t.busyChains()])
		if !recorded || !t.final {
			continue
		}
		firstPair[i] = len(span.Pairs)
		for _, pair := range r.plan.pairs {
			span.Pairs = append(span.Pairs, backend.Pair{i*chains + pair[0], i*chains + pair[1]})
		}
	}
	return span, firstPair
}

// conclude reads the sums and the spins where a task needs them, and ends the stage if that is due.
func (r *Runner) conclude(ctx context.Context, running []int) error {
	stage := r.tasks[running[0]].stage
	// In a trial, only a lone replica needs the first half, to compare it with the second.
	halved := func(t *task) bool { return t.final || r.plan.replicas() == 1 }
	atHalf := stage.measured && r.position == stage.half() && r.some(running, halved)
	if atHalf || r.position == stage.end {
		if err := r.readSums(ctx, running); err != nil {
			return err
		}
	}
	if atHalf {
		r.each(running, func(_ int, t *task) {
			if halved(t) {
				t.noteHalf()
			}
		})
	}
	if r.some(running, (*task).needsSpins) {
		spins, err := r.batch.Spins(ctx)
		if err != nil {
			return err
		}
		r.each(running, func(i int, t *task) {
			if t.needsSpins() {
				t.noteSpins(spins[i*r.plan.Chains():])
			}
		})
	}
	if r.position == stage.end {
		r.share(running, func(part []int) {
			var work diagnose.Workspace
			for _, i := range part {
				r.tasks[i].endStage(&work)
			}
		})
	}
	return nil
}
