package anneal

import (
	"context"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// runner is the core.Runner of annealing.
//
// A backend runs all its chains through the same sweep numbers, but checkpoints can come from different
// batches. So the runner begins at the earliest problem, and the later ones wait until it reaches them.
type runner struct {
	core.Job
	tasks    []*task
	position int    // of the earliest tasks, which are those that run
	joining  int    // the position at which the next ones wait, or the end
	waiting  []bool // by chain

	// These serve one step, and are kept to spare their allocation.
	moves   map[schedule][chainsPerProblem]move
	assumed []backend.Hypothesis
}

func newRunner(ctx context.Context, job core.Job) (core.Runner, error) {
	chains := len(job.Problems) * chainsPerProblem
	r := &runner{
		Job:      job,
		position: job.Settings.Sweeps,
		moves:    map[schedule][chainsPerProblem]move{},
		assumed:  make([]backend.Hypothesis, chains),
		waiting:  make([]bool, chains),
	}
	for i := range job.Problems {
		t, err := newTask(job.Subject(i))
		if err != nil {
			return nil, err
		}
		r.tasks = append(r.tasks, t)
		r.position = min(r.position, t.position)
	}
	return r, r.startChains(ctx)
}

func (r *runner) Done() bool                                   { return r.position == r.Settings.Sweeps }
func (r *runner) Sweeps(i int) int                             { return r.tasks[i].position }
func (r *runner) Outcome(i int) (core.Result, *core.Posterior) { return r.tasks[i].result(), nil }

func (r *runner) Share() float64 {
	done := 0.0
	for _, t := range r.tasks {
		done += float64(t.position)
	}
	return done / float64(len(r.tasks)) / float64(r.Settings.Sweeps)
}

func (r *runner) Step(ctx context.Context, sweeps int) error {
	for left := max(sweeps, 1); left > 0 && !r.Done(); left-- {
		turning, err := r.sweep(ctx)
		if err != nil {
			return err
		}
		if restart := turning || r.position == r.joining; !restart || r.Done() {
			continue
		}
		if err := r.readChains(ctx); err != nil {
			return err
		}
		if err := r.startChains(ctx); err != nil {
			return err
		}
	}
	return nil
}

// sweep does one step of the tasks that run, and tells whether any of their chains is now turning.
func (r *runner) sweep(ctx context.Context) (turning bool, err error) {
	clear(r.moves)
	for i, t := range r.tasks {
		for c, move := range r.movesOf(t) {
			r.assumed[i*chainsPerProblem+c] = backend.Hypothesis{NoiseStd: move.noiseStd, Coupling: t.Assumed.Coupling}
		}
	}
	if err := r.Batch.Assume(ctx, r.assumed); err != nil {
		return false, err
	}
	trace, err := r.Batch.Run(ctx, backend.Span{First: r.position, Sweeps: 1, Every: 1, Idle: r.waiting})
	if err != nil {
		return false, err
	}
	for i, t := range r.tasks {
		if t.position == r.position {
			turns := t.advance(r.movesOf(t), trace.Records[i*chainsPerProblem:])
			turning = turning || turns
		}
	}
	r.position++
	return turning, nil
}

// movesOf computes this step's moves once for each schedule, since a GPU batch has thousands of tasks on a few of those.
func (r *runner) movesOf(t *task) [chainsPerProblem]move {
	moves, known := r.moves[t.schedule]
	if !known {
		moves = t.schedule.moves(r.position)
		r.moves[t.schedule] = moves
	}
	return moves
}

func (r *runner) States(ctx context.Context) ([][]byte, error) {
	if err := r.readChains(ctx); err != nil {
		return nil, err
	}
	states := make([][]byte, len(r.tasks))
	for i, t := range r.tasks {
		states[i] = t.save()
	}
	return states, nil
}

// startChains gives the batch the spins of every task, and marks those that wait.
func (r *runner) startChains(ctx context.Context) error {
	chains := make([]backend.Chain, 0, len(r.waiting))
	r.joining = r.Settings.Sweeps
	for i, t := range r.tasks {
		waits := t.position > r.position
		if waits {
			r.joining = min(r.joining, t.position)
		}
		for c, own := range t.chains {
			r.waiting[len(chains)] = waits
			stream := backend.Stream(t.stream(c))
			chains = append(chains, backend.Chain{Problem: i, Stream: stream, Assumed: t.Assumed, Spins: own.spins})
		}
	}
	return r.Batch.Start(ctx, chains)
}

// readChains brings the spins of the tasks that run up to date, with their turns.
func (r *runner) readChains(ctx context.Context) error {
	all, err := r.Batch.Spins(ctx)
	if err != nil {
		return err
	}
	for i, spins := range all {
		if !r.waiting[i] {
			r.tasks[i/chainsPerProblem].chains[i%chainsPerProblem].take(spins)
		}
	}
	return nil
}
