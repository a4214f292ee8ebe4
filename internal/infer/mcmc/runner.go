package mcmc

import (
	"context"
	"fmt"
	"slices"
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
// earliest problem, and a later one waits, with its chains idle, until the others reach it.
type Runner struct {
	plan     *schedule
	batch    backend.Batch
	tasks    []*task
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
	r := &Runner{plan: newSchedule(settings, shape.K+shape.N), batch: batch, workers: hostWorkers(shape, len(problems))}
	defer r.clock(time.Now())
	loaded := make([]backend.Problem, len(problems))
	for i, p := range problems {
		t, err := newTask(r.plan, shape, p)
		if err != nil {
			return nil, err
		}
		r.tasks, loaded[i] = append(r.tasks, t), p.Problem
	}
	r.position = r.nextJoin(-1)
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

// Position returns the sweeps that the chains of every unfinished problem have done.
func (r *Runner) Position() int { return r.position }

// Sweeps returns the sweeps that the chains of problem i have done.
func (r *Runner) Sweeps(i int) int { return r.tasks[i].position }

// Share returns how much of the work is done, from 0 to 1. Under AutoSweeps it is a guess, which can fall.
func (r *Runner) Share() float64 {
	if r.Done() {
		return 1
	}
	var done, total float64
	for _, t := range r.tasks {
		done += float64(t.position)
		total += t.expectedEnd()
	}
	return done / total
}

// Done tells whether the results are ready. Under MethodAMP they are after Start.
func (r *Runner) Done() bool {
	return !slices.ContainsFunc(r.tasks, func(t *task) bool { return !t.finished })
}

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
	for r.position < limit && !r.Done() {
		joining := r.nextJoin(r.position)
		running := r.running()
		if len(running) == 0 { // all that were under way have finished
			r.position, limit = joining, limit+joining-r.position
		} else if err := r.advance(ctx, running, min(limit, joining)); err != nil {
			return err
		}
		if r.position != joining || r.Done() {
			continue
		}
		// Only the tasks that ran up to here have chains in the batch.
		running = slices.DeleteFunc(running, func(i int) bool { return r.tasks[i].finished })
		if err := r.readChains(ctx, running); err != nil {
			return err
		}
		if err := r.startChains(ctx); err != nil {
			return err
		}
	}
	return nil
}

// nextJoin returns the least position beyond the given one at which a task waits, or the end.
func (r *Runner) nextJoin(after int) int {
	next := r.plan.TotalSweeps()
	for _, t := range r.tasks {
		if t.position > after && !t.finished {
			next = min(next, t.position)
		}
	}
	return next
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
	fresh := r.where(func(t *task) bool { return t.spins == nil })
	marginals := make([]backend.Marginals, len(r.tasks))
	if r.plan.runsAMP() && len(fresh) > 0 {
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
	shape := r.tasks[0].shape
	ones := slices.Repeat([]int8{1}, max(shape.K, shape.N))
	for i, t := range r.tasks {
		for c, spins := range t.spins {
			if c >= t.busyChains() { // it only fills its place
				spins = backend.Spins{Message: ones[:shape.K], Image: ones[:shape.N]}
			}
			chains = append(chains, backend.Chain{Problem: i, Stream: backend.Stream(t.stream(c)), Assumed: t.hypothesis(c), Spins: spins})
		}
	}
	return r.batch.Start(ctx, chains)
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

func (r *Runner) readSums(ctx context.Context, running []int) error {
	if !r.unread {
		return nil
	}
	sums, err := r.batch.TakeSums(ctx)
	if err != nil {
		return err
	}
	r.unread = false
	r.each(running, func(i int, t *task) { t.addSums(sums[i*r.plan.Chains():]) })
	return nil
}
