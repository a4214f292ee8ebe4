//go:build cuda

package gpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

// history gathers the Marginals.History of one problem, on the host.
type history struct {
	truth      backend.Spins // zeros where it is not known
	iterations int
	alignments []backend.Alignment
}

// newHistories returns those of so many problems. They stay empty unless the shape asks for them.
func (b *batch) newHistories(q *queue, count int) []history {
	histories := make([]history, count)
	if !b.History {
		return histories
	}
	truth := download[int8](q, b.memory.truth, count*b.sites())
	for i := 0; i < count && q.err == nil; i++ {
		first := i * b.sites()
		histories[i].truth = backend.Spins{Message: part(truth, first, b.K), Image: part(truth, first+b.kPadded, b.N)}
	}
	return histories
}

// note adds the latest iteration, unless the problem has converged and stands still.
func (h *history) note(latest backend.Marginals) {
	if latest.Iterations > h.iterations {
		h.iterations = latest.Iterations
		h.alignments = rule.ExtendHistory(h.alignments, latest, h.truth)
	}
}
