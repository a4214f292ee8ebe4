package mcmc

import (
	"context"
	"fmt"
	"time"

	"github.com/spinmark/spinmark/backend"
)

// Timing is the wall time that a Runner has spent, by kind of work.
type Timing struct {
	AMP    time.Duration // message passing
	Sweeps time.Duration // inside Batch.Run
	Other  time.Duration // loading, starts, sums, swaps, states and estimates
}

// Runner advances the problems of one batch. One goroutine uses it at a time. After an error,
// cancellation included, it is of no further use: to stop and save, let a Step finish first.
//
// A backend runs all its chains through the same sweep numbers. So the runner begins at the
// earliest problem, and a later one waits, with its chains ignored, until the others reach it.
type Runner struct {
	plan     *schedule
	batch    backend.Batch
	tasks    []*task
	pairs    []backend.Pair
	workers  int
	position int
	unread   bool // the batch holds sums that the tasks lack
	timing   Timing
	elapsed  time.Duration
}

// Start loads the problems, code by code, into a batch that was opened with shape, which comes
// from Settings.Shape. It runs AMP where needed and sets the chains. The caller closes the batch.
// A Problem.State that cannot be used gives an error that wraps ErrDamaged.
func Start(ctx context.Context, batch backend.Batch, shape backend.Shape, settings Settings, problems []Problem) (*Runner, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	r := &Runner{plan: newSchedule(settings), batch: batch, workers: hostWorkers(shape, len(problems)), position: settings.TotalSweeps()}
	defer r.clock(time.Now())
	loaded := make([]backend.Problem, len(problems))
	for i, p := range problems {
		t, err := newTask(r.plan, shape, p)
		if err != nil {
			return nil, err
		}
		r.tasks, loaded[i] = append(r.tasks, t), p.Problem
		r.position = min(r.position, t.position)
		for _, pair := range r.plan.pairs {
			r.pairs = append(r.pairs, backend.Pair{i*r.plan.Chains() + pair[0], i*r.plan.Chains() + pair[1]})
		}
	}
	if err := batch.Load(ctx, loaded); err != nil {
		return nil, err
	}
	if err := r.begin(ctx); err != nil {
		return nil, err
	}
	if err := r.startChains(ctx); err != nil {
		return nil, err
	}
	return r, nil
}

// Position returns the sweeps that every chain has finished, of Settings.TotalSweeps.
func (r *Runner) Position() int { return r.position }

// Done tells whether the results are ready. Under MethodAMP they are after Start.
func (r *Runner) Done() bool { return r.position == r.plan.TotalSweeps() }

// Timing returns the time spent so far.
func (r *Runner) Timing() Timing {
	t := r.timing
	t.Other = r.elapsed - t.AMP - t.Sweeps
	return t
}

func (r *Runner) clock(since time.Time) { r.elapsed += time.Since(since) }

// Step advances by the given number of sweeps, but at least one, or to the end.
func (r *Runner) Step(ctx context.Context, sweeps int) error {
	defer r.clock(time.Now())
	limit := r.position + min(max(sweeps, 1), r.plan.TotalSweeps()-r.position)
	for r.position < limit {
		joining := r.plan.TotalSweeps()
		for _, t := range r.tasks {
			if t.position > r.position {
				joining = min(joining, t.position)
			}
		}
		if err := r.advance(ctx, min(limit, joining), joining); err != nil {
			return err
		}
	}
	return nil
}

// States returns what each problem needs to continue, as its Problem.State, in any batch and on
// any backend. Under MethodAMP there is nothing to keep, and each is nil.
func (r *Runner) States(ctx context.Context) ([][]byte, error) {
	defer r.clock(time.Now())
	states := make([][]byte, len(r.tasks))
	if r.plan.Method == MethodAMP {
		return states, nil
	}
	if !r.Done() {
		if err := r.readChains(ctx, r.running()); err != nil {
			return nil, err
		}
	}
	r.each(r.all(), func(i int, t *task) { states[i] = t.encode() })
	return states, nil
}

func (r *Runner) begin(ctx context.Context) error {
	fresh := r.where(func(t *task) bool { return t.position == 0 && t.spins == nil })
	marginals := make([]backend.Marginals, len(r.tasks))
	if r.plan.usesAMP() && len(fresh) > 0 {
		assumed := make([]backend.Hypothesis, len(r.tasks))
		for i, t := range r.tasks {
			assumed[i] = t.Assumed
		}
		began := time.Now()
		var err error
		if marginals, err = r.batch.AMP(ctx, assumed, r.plan.AMPIterations); err != nil {
			return fmt.Errorf("message passing: %w", err)
		}
		r.timing.AMP = time.Since(began)
	}
	r.each(fresh, func(i int, t *task) { t.begin(marginals[i]) })
	return nil
}

func (r *Runner) startChains(ctx context.Context) error {
	if r.Done() {
		return nil
	}
	chains := make([]backend.Chain, 0, len(r.tasks)*r.plan.Chains())
	for i, t := range r.tasks {
		if t.spins == nil { // it is finished, and its chains only fill their places
			t.begin(backend.Marginals{Iterations: t.marginals.Iterations, Converged: t.marginals.Converged})
		}
		for c, spins := range t.spins {
			chains = append(chains, backend.Chain{Problem: i, Stream: backend.Stream(t.stream(c)), Assumed: t.hypothesis(c), Spins: spins})
		}
	}
	return r.batch.Start(ctx, chains)
}

// advance runs one span and does what is due at its end. Waiting tasks come in at joining.
func (r *Runner) advance(ctx context.Context, limit, joining int) error {
	span, recorded := r.plan.span(r.position, limit)
	if recorded {
		span.Pairs = r.pairs
	}
	began := time.Now()
	trace, err := r.batch.Run(ctx, span)
	if err != nil {
		return err
	}
	r.timing.Sweeps += time.Since(began)

	running, chains, replicas := r.running(), r.plan.Chains(), r.plan.replicas()
	r.position += span.Sweeps
	r.unread = r.unread || span.Measure
	r.each(running, func(i int, t *task) {
		t.position = r.position
		if span.Measure {
			t.tally.addFlips(trace.Flips[i*chains:][:replicas])
		}
		if recorded {
			t.addRecords(trace.Records[i*chains:][:replicas], trace.Overlaps[i*len(r.plan.pairs):][:len(r.plan.pairs)])
		}
	})
	if r.plan.tempered() && r.position%swapEvery == 0 {
		if err := r.temper(ctx, running, trace.Records); err != nil {
			return err
		}
	}
	if span.Measure && r.position == r.plan.half() {
		if err := r.readSums(ctx, running); err != nil {
			return err
		}
		r.each(running, func(_ int, t *task) { t.noteHalf() })
	}
	switch {
	case r.Done():
		return r.readSums(ctx, running)
	case r.position == joining:
		if err := r.readChains(ctx, running); err != nil {
			return err
		}
		return r.startChains(ctx)
	}
	return nil
}

func (r *Runner) readSums(ctx context.Context, running []int) error {
	if !r.unread {
		return nil
	}
	sums, err := r.batch.TakeSums(ctx)
	if err != nil {
		return err
	}
	r.unread = false
	r.each(running, func(i int, t *task) { t.tally.addSums(sums[i*r.plan.Chains():][:r.plan.replicas()]) })
	return nil
}

// readChains brings the running tasks up to date with the batch.
func (r *Runner) readChains(ctx context.Context, running []int) error {
	spins, err := r.batch.Spins(ctx)
	if err != nil {
		return err
	}
	for _, i := range running {
		copy(r.tasks[i].spins, spins[i*r.plan.Chains():])
	}
	return r.readSums(ctx, running)
}
