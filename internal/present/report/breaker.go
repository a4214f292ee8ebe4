package report

import (
	"cmp"
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/theory"
)

// brokenBudget is how many 1RSB solutions one report may seek, since every run ends with a report.
// It is a count and not a time, so that a report does not depend on how busy the machine is.
const brokenBudget = 48

// breaker finds 1RSB solutions, each once, until its budget is spent.
type breaker struct {
	left        int
	found       map[theory.Solution]*theory.OneRSB // nil where there is none
	skipped     int
	failure     error // the first
	approximate bool
}

func newBreaker(budget int) *breaker {
	return &breaker{left: budget, found: map[theory.Solution]*theory.OneRSB{}}
}

// solve returns the 1RSB solution for each unstable RS one, or nil where it failed or was skipped.
func (b *breaker) solve(ctx context.Context, symmetric ...theory.Solution) (all []*theory.OneRSB) {
	wanted := b.admit(symmetric)
	solved, failures := make([]theory.OneRSB, len(wanted)), make([]error, len(wanted))
	var solvers errgroup.Group
	solvers.SetLimit(machine.Threads())
	for i, s := range wanted {
		solvers.Go(func() error {
			solved[i], failures[i] = breakOne(ctx, s)
			return nil
		})
	}
	_ = solvers.Wait() // each solve keeps its own error
	for i, s := range wanted {
		b.failure = cmp.Or(b.failure, failures[i])
		if failures[i] == nil {
			b.found[s] = &solved[i]
			b.approximate = b.approximate || solved[i].Approximate()
		}
	}
	for _, s := range symmetric {
		all = append(all, b.found[s])
	}
	return all
}

// admit returns the solutions that are new and within the budget.
func (b *breaker) admit(symmetric []theory.Solution) (wanted []theory.Solution) {
	for _, s := range symmetric {
		if _, seen := b.found[s]; seen {
			continue
		}
		b.found[s] = nil
		if b.left > 0 {
			wanted = append(wanted, s)
			b.left--
		} else {
			b.skipped++
		}
	}
	return wanted
}

func breakOne(ctx context.Context, s theory.Solution) (theory.OneRSB, error) {
	if ctx.Err() != nil {
		return theory.OneRSB{}, ctx.Err()
	}
	return theory.DominantOneRSB(s.Params)
}

func (b *breaker) notices() (notices []string) {
	if b.approximate {
		notices = append(notices, "The 1RSB solution drawn here is itself unstable, at least in part, so it only approximates full RSB.")
	}
	if b.failure != nil {
		notices = append(notices, fmt.Sprintf("Some 1RSB values are missing: %v.", b.failure))
	}
	if b.skipped > 0 {
		const text = "%d 1RSB values were left out to keep the report quick; spinmark theory --ansatz 1rsb gives them."
		notices = append(notices, fmt.Sprintf(text, b.skipped))
	}
	return notices
}

// at returns the 1RSB solution at each point where RS is unstable and the chains should follow it.
func (b *breaker) at(ctx context.Context, points []point) []*theory.OneRSB {
	var symmetric []theory.Solution
	var places []int
	for i, p := range points {
		if p.atIndex() > 1 && !p.amp() {
			symmetric, places = append(symmetric, *p.Theory), append(places, i)
		}
	}
	all := make([]*theory.OneRSB, len(points))
	for i, o := range b.solve(ctx, symmetric...) {
		all[places[i]] = o
	}
	return all
}

// atIndex is 0 where there is no theory.
func (p point) atIndex() float64 {
	if p.Theory == nil {
		return 0
	}
	return p.Theory.ATIndex
}
