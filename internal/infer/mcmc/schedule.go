package mcmc

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// These constants steer chains or decide what is stored, so they are part of the sampler version.
const (
	swapEvery = 2 // sweeps between rounds of tempering
	pairReach = 3 // a replica is compared with the next three, which the susceptibility needs
)

// maxSpanRecords bounds the records that a backend holds at once. It changes no result.
const maxSpanRecords = 32

// schedule says which chains a problem has, and what happens at each position.
// It is a function of the settings and the number of spins alone.
//
// Chain rung*replicas + replica is the order of the chains, so the measured ones come first.
// The companion's chains follow them all, rung by rung.
type schedule struct {
	core.Settings
	stages Stages
	pairs  [][2]int // of replicas, whose overlaps are recorded
	quads  [][6]int // as core.Subject.Quads
}

func newSchedule(s core.Settings, sites int) *schedule {
	p := &schedule{Settings: s, stages: StagesOf(s, sites)}
	replicas, index := s.MeasuredReplicas(), map[[2]int]int{}
	pair := func(a, b int) int {
		a, b = a%replicas, b%replicas
		key := [2]int{min(a, b), max(a, b)}
		if _, known := index[key]; !known {
			index[key] = len(p.pairs)
			p.pairs = append(p.pairs, key)
		}
		return index[key]
	}
	for a := range replicas {
		for reach := 1; reach <= min(pairReach, replicas-1); reach++ {
			pair(a, a+reach)
		}
		if replicas > 4 || replicas == 4 && a == 0 {
			p.quads = append(p.quads, [6]int{
				pair(a, a+1), pair(a+2, a+3),
				pair(a, a+2), pair(a+1, a+3),
				pair(a, a+3), pair(a+1, a+2),
			})
		}
	}
	return p
}

func (p *schedule) tempered() bool { return p.Rungs > 1 }

func (p *schedule) hasCompanion() bool { return !p.SkipComparison && p.Init != core.InitBoth }

// chains counts those of one problem, with the tempered ones and the companion's.
func (p *schedule) chains() int {
	return (p.MeasuredReplicas() + int(core.Indicator(p.hasCompanion()))) * p.Rungs
}

// spanRecords returns the most records of a chain in one span.
func (p *schedule) spanRecords() int {
	if p.tempered() {
		return 1
	}
	return maxSpanRecords
}

// span returns the sweeps from first up to limit, or up to the next position at which a task needs
// other records. Its Pairs and Idle are left to the caller. Where a span ends changes no result.
func (p *schedule) span(t *task, first, limit int) backend.Span {
	s := t.stage
	stopAt := func(position int) {
		if position > first {
			limit = min(limit, position)
		}
	}
	stopAt(t.nextPause(first))
	every, records := 0, p.spanRecords()
	switch {
	case s.Measured:
		every = s.Stride
	case t.meeting.watching():
		every, records = s.Stride, max(1, records/4) // a companion can rest only when a span ends
	}
	if t.final {
		for _, spacing := range s.Windows {
			stopAt(s.windowStart(spacing))
			if first >= s.windowStart(spacing) {
				every = spacing
			}
		}
	}
	if p.tempered() {
		every = swapEvery
	}
	if every > 0 && s.Stride%every != 0 {
		// The next record of the stage need not be one of the window's, so the span ends there.
		next := (first/s.Stride + 1) * s.Stride
		lastDense := next / every * every
		stopAt(lastDense)
		stopAt(next)
		if first >= lastDense {
			every = s.Stride
		}
	}
	if every > 0 {
		stopAt((first/every + records) * every)
	}
	return backend.Span{First: first, Sweeps: limit - first, Measure: s.Measured, Every: every}
}

// companion returns the number that stands for the companion among the replicas.
func (p *schedule) companion() int { return p.MeasuredReplicas() }

// chain returns the index of a replica's chain on a rung.
func (p *schedule) chain(replica, rung int) int {
	if replica == p.companion() {
		return p.MeasuredReplicas()*p.Rungs + rung
	}
	return rung*p.MeasuredReplicas() + replica
}

// place is the inverse of chain.
func (p *schedule) place(chain int) (replica, rung int) {
	if first := p.chain(p.companion(), 0); chain >= first {
		return p.companion(), chain - first
	}
	return chain % p.MeasuredReplicas(), chain / p.MeasuredReplicas()
}

// planted tells whether a replica starts at the truth. Under InitBoth the two kinds alternate.
func (p *schedule) planted(replica int) bool {
	if replica == p.companion() {
		return p.Init != core.InitPlanted
	}
	return p.Init == core.InitPlanted || p.Init == core.InitBoth && replica%2 == 1
}

// lane addresses a chain's random numbers. InitBoth has the very lanes of its two parts,
// and the companion those of the first replica of the other start.
func (p *schedule) lane(replica, rung int) uint32 {
	lane := uint32(rung) << 16
	if p.planted(replica) {
		lane |= 1 << 23
	}
	switch {
	case replica == p.companion():
		replica = 0
	case p.Init == core.InitBoth:
		replica /= 2
	}
	return lane | uint32(replica)
}

// startsFromAMP tells whether measured replicas start from message passing.
func (p *schedule) startsFromAMP() bool { return p.Init == core.InitAMP || p.Init == core.InitBoth }

// runsAMP also holds where only the companion starts from it.
func (p *schedule) runsAMP() bool {
	return p.startsFromAMP() || p.Init == core.InitPlanted && p.hasCompanion()
}
