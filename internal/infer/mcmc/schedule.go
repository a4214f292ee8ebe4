package mcmc

import "github.com/spinmark/spinmark/backend"

// These constants steer chains or decide what is stored, so they are part of the sampler version.
const (
	maxRecords = 128 // of one chain, which bounds the state and the cost of R-hat
	swapEvery  = 2   // sweeps between rounds of tempering
	pairReach  = 3   // a replica is compared with the next three, which the susceptibility needs
)

// maxSpanRecords bounds the records that a backend holds at once. It changes no result.
const maxSpanRecords = 32

// schedule says what happens at each position, which is a count of finished sweeps.
// It is a function of the settings alone.
type schedule struct {
	Settings
	stride int      // a measured position is recorded if this divides it
	pairs  [][2]int // of replicas, whose overlaps are recorded
	quads  [][6]int // indices in pairs of 12, 34, 13, 24, 14 and 23, for four replicas
}

func newSchedule(s Settings) *schedule {
	p := &schedule{Settings: s.Normal()}
	p.stride = max(1, (s.Sweeps+maxRecords-1)/maxRecords)
	if p.tempered() {
		p.stride = (p.stride + swapEvery - 1) / swapEvery * swapEvery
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

// half is the position at which error rates are noted, to see how they move afterwards.
func (p *schedule) half() int { return p.BurnIn + p.Sweeps/2 }

// measured counts the measured sweeps up to a position.
func (p *schedule) measured(position int) int { return max(0, position-p.BurnIn) }

// records counts the records of a replica up to a position.
func (p *schedule) records(position int) int {
	return backend.Span{First: p.BurnIn, Sweeps: p.measured(position), Every: p.stride}.Records()
}

func (p *schedule) spanRecords() int {
	if p.tempered() {
		return 1
	}
	return min(maxSpanRecords, p.records(p.TotalSweeps()))
}

// span returns the sweeps from first up to limit, or up to the next position at which the host
// has work. Its Pairs are left to the caller, and are needed if recorded is true.
func (p *schedule) span(first, limit int) (span backend.Span, recorded bool) {
	for _, stop := range [...]int{p.BurnIn, p.half(), p.TotalSweeps()} {
		if stop > first {
			limit = min(limit, stop)
		}
	}
	span = backend.Span{First: first, Measure: first >= p.BurnIn}
	switch {
	case p.tempered():
		span.Every = swapEvery
	case span.Measure:
		span.Every = p.stride
	}
	if span.Every > 0 {
		limit = min(limit, (first/span.Every+max(1, p.spanRecords()))*span.Every)
	}
	span.Sweeps = limit - first
	return span, p.records(limit) > p.records(first)
}

// planted tells whether a replica starts at the truth. Under InitBoth the two kinds alternate.
func (p *schedule) planted(replica int) bool {
	return p.Init == InitPlanted || p.Init == InitBoth && replica%2 == 1
}

// lane addresses a chain's random numbers. InitBoth has the very lanes of its two parts.
func (p *schedule) lane(replica, rung int) uint32 {
	lane := uint32(rung) << 16
	if p.planted(replica) {
		lane |= 1 << 23
	}
	if p.Init == InitBoth {
		replica /= 2
	}
	return lane | uint32(replica)
}

func (p *schedule) usesAMP() bool {
	return p.Method == MethodAMP || p.Init == InitAMP || p.Init == InitBoth
}
