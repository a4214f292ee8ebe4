package mcmc

import (
	"runtime"
	"slices"
	"sync"

	"github.com/spinmark/spinmark/backend"
)

// hostWorkers returns how many goroutines share the host's work on a batch. A CPU batch has one
// code, and the other cores have batches of their own. A GPU batch has many, and the device waits.
func hostWorkers(shape backend.Shape, problems int) int {
	return max(1, min(problems/shape.Problems, runtime.GOMAXPROCS(0)))
}

// share divides task indices among the workers, and waits for them.
func (r *Runner) share(indices []int, do func(part []int)) {
	if r.workers == 1 || len(indices) < 2 {
		do(indices)
		return
	}
	var group sync.WaitGroup
	for part := range slices.Chunk(indices, (len(indices)+r.workers-1)/r.workers) {
		group.Go(func() { do(part) })
	}
	group.Wait()
}

// each is share for work that needs nothing but its task.
func (r *Runner) each(indices []int, do func(i int, t *task)) {
	r.share(indices, func(part []int) {
		for _, i := range part {
			do(i, r.tasks[i])
		}
	})
}

// where returns the indices of the tasks that pass a test.
func (r *Runner) where(test func(*task) bool) []int {
	indices := make([]int, 0, len(r.tasks))
	for i, t := range r.tasks {
		if test(t) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (r *Runner) all() []int { return r.where(func(*task) bool { return true }) }

// running returns the tasks that are neither finished nor waiting for the batch to reach them.
func (r *Runner) running() []int {
	return r.where(func(t *task) bool { return t.position == r.position && !t.finished })
}

// some tells whether any of the given tasks passes a test.
func (r *Runner) some(indices []int, test func(*task) bool) bool {
	return slices.ContainsFunc(indices, func(i int) bool { return test(r.tasks[i]) })
}
