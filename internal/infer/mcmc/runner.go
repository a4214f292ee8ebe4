package mcmc

import (
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// runner is the core.Runner of MCMC.
//
// A backend runs all its chains through the same sweep numbers. So the runner begins at the
// earliest problem, and a later one waits, with its chains idle, until the others reach it.
type runner struct {
	core.Job
	plan     *schedule
	tasks    []*task
	position int
	unread   bool // the batch holds sums that the tasks lack
}

func newRunner(ctx context.Context, job core.Job) (core.Runner, error) {
	r := &runner{Job: job, plan: newSchedule(job.Settings, job.Shape.K+job.Shape.N)}
	for i := range job.Problems {
		t, err := newTask(job, r.plan, i)
		if err != nil {
			return nil, err
		}
		r.tasks = append(r.tasks, t)
	}
	r.position = r.nextJoin(-1)
	fresh := where(r.tasks, func(t *task) bool { return t.spins == nil })
	marginals := make([]backend.Marginals, len(r.tasks))
	if r.plan.runsAMP() && len(fresh) > 0 {
		var err error
		if marginals, err = job.AMP(ctx); err != nil {
			return nil, fmt.Errorf("message passing: %w", err)
		}
	}
	r.each(fresh, func(t *task) { t.spins = t.start.begin(marginals[t.index]) })
	return r, r.startChains(ctx)
}

func where(tasks []*task, test func(*task) bool) []*task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return !test(t) })
}

func (r *runner) each(tasks []*task, do func(*task)) {
	core.Each(len(r.tasks)/r.Shape.Problems, len(tasks), func(i int) { do(tasks[i]) })
}

func unfinished(t *task) bool { return !t.finished }

// running returns the tasks that are neither finished nor waiting for the batch to reach them.
func (r *runner) running() []*task {
	return where(r.tasks, func(t *task) bool { return t.position == r.position && !t.finished })
}

func (r *runner) Sweeps(i int) int                             { return r.tasks[i].position }
func (r *runner) Done() bool                                   { return !slices.ContainsFunc(r.tasks, unfinished) }
func (r *runner) Outcome(i int) (core.Result, *core.Posterior) { return r.tasks[i].outcome() }

func (r *runner) Share() float64 {
	var done, total float64
	for _, t := range r.tasks {
		done += float64(t.position)
		total += t.expectedEnd()
	}
	return done / total
}

func (r *runner) Step(ctx context.Context, sweeps int) error {
	limit := r.position + min(max(sweeps, 1), r.plan.TotalSweeps()-r.position)
	for r.position < limit && !r.Done() {
		joining, running := r.nextJoin(r.position), r.running()
		if len(running) == 0 { // all that were under way have finished
			r.position, limit = joining, limit+joining-r.position
		} else if err := r.advance(ctx, running, min(limit, joining)); err != nil {
			return err
		}
		if r.position != joining || r.Done() {
			continue
		}
		// Only the tasks that ran up to here have chains in the batch.
		if err := r.readChains(ctx, where(running, unfinished)); err != nil {
			return err
		}
		if err := r.startChains(ctx); err != nil {
			return err
		}
	}
	return nil
}

// nextJoin returns the least position beyond the given one at which a task waits, or the end.
func (r *runner) nextJoin(after int) int {
	next := r.plan.TotalSweeps()
	for _, t := range r.tasks {
		if t.position > after && !t.finished {
			next = min(next, t.position)
		}
	}
	return next
}

func (r *runner) States(ctx context.Context) ([][]byte, error) {
	if !r.Done() {
		if err := r.readChains(ctx, r.running()); err != nil {
			return nil, err
		}
	}
	states := make([][]byte, len(r.tasks))
	r.each(r.tasks, func(t *task) { states[t.index] = t.save() })
	return states, nil
}

func (r *runner) startChains(ctx context.Context) error {
	if r.Done() {
		return nil
	}
	chains := make([]backend.Chain, 0, len(r.tasks)*r.plan.chains())
	ones := slices.Repeat([]int8{1}, max(r.Shape.K, r.Shape.N))
	for i, t := range r.tasks {
		for c, spins := range t.spins {
			if c >= t.busyChains() { // it only fills its place
				spins = backend.Spins{Message: ones[:r.Shape.K], Image: ones[:r.Shape.N]}
			}
			stream := backend.Stream(t.stream(c))
			chains = append(chains, backend.Chain{Problem: i, Stream: stream, Assumed: t.hypothesis(c), Spins: spins})
		}
	}
	return r.Batch.Start(ctx, chains)
}

// readChains brings the running tasks up to date with the batch.
func (r *runner) readChains(ctx context.Context, running []*task) error {
	spins, err := r.Batch.Spins(ctx)
	if err != nil {
		return err
	}
	for _, t := range running {
		copy(t.spins, spins[t.firstChain:])
	}
	return r.readSums(ctx, running)
}

func (r *runner) readSums(ctx context.Context, running []*task) error {
	if !r.unread {
		return nil
	}
	sums, err := r.Batch.TakeSums(ctx)
	if err != nil {
		return err
	}
	r.unread = false
	r.each(running, func(t *task) {
		t.tally.add(sums[t.firstChain:])
		t.meeting.add(sums[t.firstChain:])
	})
	return nil
}
