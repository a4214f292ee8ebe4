package mcmc

import (
	"math/bits"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc/checks"
)

// These constants steer chains or decide what is stored, so they are part of the sampler version.
const (
	windowRatio = 4 // between the spacings of two windows of dense records
	lookEvery   = 4 // the fewest sweeps between two comparisons of the starts in burn-in

	// Under automatic lengths, the first trial has at least checks.FirstTrial sweeps, and so many spin updates.
	// This bound gives small systems time to find their other states, at little cost.
	firstTrialUpdates = 1 << 17
)

// Stage is one stretch of a problem's sweeps. A fixed length has a burn-in and one measured stage.
// Under automatic lengths each stage is as long as all before it, except that a lean trial
// chooses the length of the final one.
type Stage struct {
	core.Stretch
	Windows []int // the spacings of the dense records at its end, from the widest down
}

// Stages holds all that a problem may pass through, in order.
type Stages []Stage

// StagesOf returns the stages of a problem with so many spins.
func StagesOf(s core.Settings, sites int) (stages Stages) {
	ends := []int{s.BurnIn, s.TotalSweeps()}
	if s.Auto() {
		ends = doublings(s, sites)
	}
	first := 0
	for i, end := range ends {
		if end > first {
			stages = append(stages, newStage(s, first, end, i > 0))
		}
		first = end
	}
	return stages
}

// After returns the stage that the sweep after a position belongs to, or else the last.
func (all Stages) After(position int) *Stage {
	if i := slices.IndexFunc(all, func(s Stage) bool { return position < s.End }); i >= 0 {
		return &all[i]
	}
	return all.Last()
}

// Last returns the stage with which even the slowest problem ends.
func (all Stages) Last() *Stage { return &all[len(all)-1] }

// Records returns the most records that a replica makes in a problem of so many spins.
func Records(s core.Settings, sites int) (most int) {
	if s.Lean() {
		return core.MaxRecords
	}
	for _, stage := range StagesOf(s, sites) {
		most = max(most, stage.Records(stage.End))
	}
	return most
}

// SameUpToCap tells whether every problem that ended before the cap of some settings takes the same
// course under other ones, whose cap is higher.
func SameUpToCap(s, raised core.Settings, sites int) bool {
	lowered := raised
	lowered.MaxSweeps, lowered.BurnIn = s.MaxSweeps, s.BurnIn // the burn-in only sets where the first stage ends
	return s.Auto() && s == lowered && s.MaxSweeps < raised.MaxSweeps && doublings(s, sites)[0] == doublings(raised, sites)[0]
}

// doublings returns the ends of the stages under automatic lengths. The last stage takes all that is left
// of MaxSweeps, which is at least half of it.
func doublings(s core.Settings, sites int) []int {
	end, least := 1, checks.FirstTrial(s)
	for 4*end <= s.MaxSweeps && (end < least || end*sites < firstTrialUpdates || 2*end < s.BurnIn) {
		end *= 2
	}
	var ends []int
	for ; 2*end <= s.MaxSweeps; end *= 2 {
		ends = append(ends, end)
	}
	return append(ends, s.MaxSweeps)
}

func newStage(settings core.Settings, first, end int, measured bool) Stage {
	stride, finest := (end-first+core.MaxRecords-1)/core.MaxRecords, 1
	if !measured {
		stride = max(stride, lookEvery)
	}
	if settings.Lean() { // problems in different stages share a batch, so one stride must divide another
		stride = 1 << bits.Len(uint(stride-1))
	}
	if settings.Rungs > 1 {
		stride, finest = (stride+swapEvery-1)/swapEvery*swapEvery, swapEvery
	}
	s := Stage{Stretch: core.Stretch{First: first, End: end, Measured: measured, Stride: stride}}
	for spacing := finest; measured && 2*spacing <= stride; spacing *= windowRatio {
		s.Windows = append([]int{spacing}, s.Windows...)
	}
	return s
}

// windowStart returns the position after which every multiple of a spacing is recorded.
func (s *Stage) windowStart(spacing int) int { return s.End - core.MaxRecords*spacing }

// WindowRecords counts the records of one replica in the window of a spacing, up to a position.
func (s *Stage) WindowRecords(spacing, position int) int {
	start := s.windowStart(spacing)
	return backend.Span{First: start, Sweeps: max(0, position-start), Every: spacing}.Records()
}
