package mcmc

import "github.com/spinmark/spinmark/backend"

// These constants steer chains or decide what is stored, so they are part of the sampler version.
const (
	maxRecords  = 128 // of one chain at one spacing, which bounds the state and the cost of R-hat
	windowRatio = 4   // between the spacings of two windows of dense records
	lookEvery   = 4   // the fewest sweeps between two comparisons of the starts in burn-in

	// Under AutoSweeps, the first trial has at least this many sweeps, and this many spin updates.
	// The second bound gives small systems time to find their other states, at little cost.
	firstTrial        = 128
	firstTrialUpdates = 1 << 17
)

// stage is a stretch of sweeps that is discarded or measured as a whole. A fixed length has a
// burn-in and one measured stage. Under AutoSweeps each stage is as long as all before it.
type stage struct {
	first, end int   // positions, which are counts of finished sweeps
	measured   bool  // false in burn-in
	stride     int   // a position is recorded if this divides it
	windows    []int // the spacings of the dense records at its end, from the widest down
}

// stagesOf returns the stages of a problem with so many spins.
func stagesOf(s Settings, sites int) []stage {
	ends := []int{s.BurnIn, s.TotalSweeps()}
	if s.Auto() {
		ends = doublings(s, sites)
	}
	var stages []stage
	first := 0
	for i, end := range ends {
		if end > first {
			stages = append(stages, newStage(first, end, i > 0, s.Rungs > 1))
		}
		first = end
	}
	return stages
}

// doublings returns the ends of the stages under AutoSweeps. The last stage takes all that is left
// of MaxSweeps, which is at least half of it.
func doublings(s Settings, sites int) []int {
	end := 1
	for 4*end <= s.MaxSweeps && (end < firstTrial || end*sites < firstTrialUpdates || 2*end < s.BurnIn) {
		end *= 2
	}
	var ends []int
	for ; 2*end <= s.MaxSweeps; end *= 2 {
		ends = append(ends, end)
	}
	return append(ends, s.MaxSweeps)
}

func newStage(first, end int, measured, tempered bool) stage {
	s := stage{first: first, end: end, measured: measured, stride: (end - first + maxRecords - 1) / maxRecords}
	if !measured {
		s.stride = max(s.stride, lookEvery)
	}
	finest := 1
	if tempered {
		finest = swapEvery
		s.stride = (s.stride + swapEvery - 1) / swapEvery * swapEvery
	}
	for spacing := finest; measured && 2*spacing <= s.stride; spacing *= windowRatio {
		s.windows = append([]int{spacing}, s.windows...)
	}
	return s
}

func (s *stage) sweeps() int { return s.end - s.first }

// half is the position at which error rates and spins are noted, to see how they move afterwards.
func (s *stage) half() int { return s.first + s.sweeps()/2 }

// summed counts the stage's measured sweeps up to a position.
func (s *stage) summed(position int) int {
	if !s.measured {
		return 0
	}
	return position - s.first
}

// records counts the stage's measured records of one replica, up to a position.
func (s *stage) records(position int) int {
	return backend.Span{First: s.first, Sweeps: s.summed(position), Every: s.stride}.Records()
}

// windowStart returns the position after which every multiple of a spacing is recorded.
func (s *stage) windowStart(spacing int) int { return s.end - maxRecords*spacing }

// windowRecords counts those records, up to a position.
func (s *stage) windowRecords(spacing, position int) int {
	start := s.windowStart(spacing)
	return backend.Span{First: start, Sweeps: max(0, position-start), Every: spacing}.Records()
}

// samplePosition returns when the i-th of count spin samples is taken. The last comes at the end.
func (s *stage) samplePosition(i, count int) int { return s.first + ((i+1)*s.sweeps()+count-1)/count }

// samples counts the spin samples up to a position.
func (s *stage) samples(count, position int) int { return s.summed(position) * count / s.sweeps() }
