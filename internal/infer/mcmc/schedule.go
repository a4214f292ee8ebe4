package mcmc

import "github.com/spinmark/spinmark/backend"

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
	Settings
	stages []stage
	pairs  [][2]int // of replicas, whose overlaps are recorded
	quads  [][6]int // indices in pairs of 12, 34, 13, 24, 14 and 23, for four replicas
}

func newSchedule(s Settings, sites int) *schedule {
	p := &schedule{Settings: s.Normal()}
	if p.Method == MethodMCMC {
		p.stages = stagesOf(p.Settings, sites)
	}
	replicas, index := s.replicas(), map[[2]int]int{}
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

// stageAt returns the index of the stage that the sweep after a position belongs to, or of the last.
func (p *schedule) stageAt(position int) int {
	for i, s := range p.stages {
		if position < s.end {
			return i
		}
	}
	return len(p.stages) - 1
}

// spanRecords returns the most records of a chain in one span.
func (p *schedule) spanRecords() int {
	switch {
	case p.Method == MethodAMP:
		return 0
	case p.tempered():
		return 1
	}
	return maxSpanRecords
}

// interest is what the problems that are running need from a span.
type interest struct {
	watching bool // some problem still compares its starts
	final    bool // some problem is in the stage that gives its result
}

// span returns the sweeps from first up to limit, or up to the next position at which the host has
// work. Its Pairs and Idle are left to the caller. Where a span ends changes no result.
func (p *schedule) span(first, limit int, wanted interest) backend.Span {
	s := &p.stages[p.stageAt(first)]
	stopAt := func(position int) {
		if position > first {
			limit = min(limit, position)
		}
	}
	stopAt(s.end)
	every, records := 0, p.spanRecords()
	switch {
	case s.measured:
		every = s.stride
	case wanted.watching:
		every, records = s.stride, max(1, records/4) // a companion can rest only when a span ends
	}
	if s.measured {
		stopAt(s.half())
	}
	if wanted.final {
		if taken := s.samples(p.SpinSamples, first); taken < p.SpinSamples {
			stopAt(s.samplePosition(taken, p.SpinSamples))
		}
		for _, spacing := range s.windows {
			stopAt(s.windowStart(spacing))
			if first >= s.windowStart(spacing) {
				every = spacing
			}
		}
	}
	if p.tempered() {
		every = swapEvery
	}
	if every > 0 && s.stride%every != 0 {
		// The next record of the stage need not be one of the window's, so the span ends there.
		next := (first/s.stride + 1) * s.stride
		lastDense := next / every * every
		stopAt(lastDense)
		stopAt(next)
		if first >= lastDense {
			every = s.stride
		}
	}
	if every > 0 {
		stopAt((first/every + records) * every)
	}
	return backend.Span{First: first, Sweeps: limit - first, Measure: s.measured, Every: every}
}

// companion returns the number that stands for the companion among the replicas.
func (p *schedule) companion() int { return p.replicas() }

// chain returns the index of a replica's chain on a rung.
func (p *schedule) chain(replica, rung int) int {
	if replica == p.companion() {
		return p.replicas()*p.Rungs + rung
	}
	return rung*p.replicas() + replica
}

// place is the inverse of chain.
func (p *schedule) place(chain int) (replica, rung int) {
	if first := p.chain(p.companion(), 0); chain >= first {
		return p.companion(), chain - first
	}
	return chain % p.replicas(), chain / p.replicas()
}

// planted tells whether a replica starts at the truth. Under InitBoth the two kinds alternate.
func (p *schedule) planted(replica int) bool {
	if replica == p.companion() {
		return p.Init != InitPlanted
	}
	return p.Init == InitPlanted || p.Init == InitBoth && replica%2 == 1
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
	case p.Init == InitBoth:
		replica /= 2
	}
	return lane | uint32(replica)
}

// reportsAMP tells whether message passing is the method, or the start of measured replicas.
func (p *schedule) reportsAMP() bool {
	return p.Method == MethodAMP || p.Init == InitAMP || p.Init == InitBoth
}

// runsAMP also holds where only the companion starts from it.
func (p *schedule) runsAMP() bool { return p.reportsAMP() || p.Init == InitPlanted && p.Compare }
