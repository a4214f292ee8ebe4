package report

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/theory"
)

// brokenTime is how long one report may spend on 1RSB, since every run ends with a report.
const brokenTime = 5 * time.Second

// breaker finds 1RSB solutions, each once, until its time is spent.
type breaker struct {
	left time.Duration

	mu          sync.Mutex
	found       map[theory.Solution]*theory.OneRSB // nil where there is none
	skipped     int
	failure     error
	approximate bool
}

func newBreaker() *breaker {
	return &breaker{left: brokenTime, found: map[theory.Solution]*theory.OneRSB{}}
}

// solve returns the 1RSB solution for each RS one, or nil where it failed or was skipped.
func (b *breaker) solve(symmetric ...theory.Solution) (all []*theory.OneRSB) {
	missing := slices.DeleteFunc(slices.Clone(symmetric), func(s theory.Solution) bool { _, done := b.found[s]; return done })
	deadline := time.Now().Add(b.left)
	var solvers errgroup.Group
	solvers.SetLimit(machine.Threads())
	for _, s := range missing {
		solvers.Go(func() error { return b.solveOne(s, deadline) })
	}
	if err := solvers.Wait(); b.failure == nil {
		b.failure = err
	}
	b.left = time.Until(deadline)
	for _, s := range symmetric {
		all = append(all, b.found[s])
	}
	return all
}

func (b *breaker) solveOne(s theory.Solution, deadline time.Time) (err error) {
	var found *theory.OneRSB
	late := s.ATIndex > 1 && time.Now().After(deadline)
	if !late {
		var o theory.OneRSB
		if o, err = dominantOneRSB(s); err == nil {
			found = &o
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.found[s] = found; late {
		b.skipped++
	}
	b.approximate = b.approximate || found != nil && found.Approximate()
	return err
}

// dominantOneRSB also tries the rivals of s, since 1RSB can end its branch or change which dominates.
func dominantOneRSB(s theory.Solution) (theory.OneRSB, error) {
	if s.Branch == theory.Main || s.ATIndex <= 1 {
		return theory.SolveOneRSB(s)
	}
	rivals, err := theory.Solve(s.Params)
	if err != nil {
		return theory.OneRSB{}, err
	}
	all, err := rivals.OneRSB()
	if err != nil {
		return theory.OneRSB{}, err
	}
	return all[0], nil
}

func (b *breaker) notices() (notices []string) {
	if b.approximate {
		notices = append(notices, "The 1RSB solution drawn here is itself unstable, at least in part, so it only approximates full RSB.")
	}
	if b.failure != nil {
		notices = append(notices, fmt.Sprintf("Some 1RSB values are missing: %v.", b.failure))
	}
	if b.skipped > 0 {
		notices = append(notices, fmt.Sprintf("%d 1RSB values were left out to keep the report quick; spinmark theory --ansatz 1rsb gives them.", b.skipped))
	}
	return notices
}

// at returns the 1RSB solution at each point where RS is unstable and the chains should follow it.
func (b *breaker) at(points []point) []*theory.OneRSB {
	var symmetric []theory.Solution
	var places []int
	for i, p := range points {
		if p.atIndex() > 1 && !p.amp() {
			symmetric, places = append(symmetric, *p.Theory), append(places, i)
		}
	}
	all := make([]*theory.OneRSB, len(points))
	for i, o := range b.solve(symmetric...) {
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
