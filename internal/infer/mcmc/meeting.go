package mcmc

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
)

const (
	// A planted and a blind chain have met once the blind one was as near to the truth at so many records.
	meetingLooks = 3
)

// meeting compares the two starts. A planted chain errs towards the truth and a blind one away from
// it, so their difference bounds what either start does to an estimate. Once the two have met they
// are alike in distribution, and later differences are only noise, which is left out.
//
// Each replica forms a couple with the companion, or under InitBoth with its neighbour.
type meeting struct {
	looks []uint8  // of each couple, up to meetingLooks
	gaps  [2]int64 // planted minus blind s·x and f·g, over the stage's records of couples that had not met

	// The stage's sums and Σ log posterior of a blind companion, which show whether it is trapped.
	sums         backend.Sums
	logPosterior float64
}

// couple returns the two replicas of a couple.
func (p *schedule) couple(i int) (planted, blind int) {
	switch p.Init {
	case InitBoth:
		return 2*i + 1, 2 * i
	case InitPlanted:
		return i, p.companion()
	}
	return p.companion(), i
}

// watching tells whether some couple has yet to meet.
func (t *task) watching() bool {
	return slices.ContainsFunc(t.meeting.looks, func(looks uint8) bool { return looks < meetingLooks })
}

// accompanied tells whether the companion still runs.
func (t *task) accompanied() bool { return t.plan.hasCompanion() && t.watching() }

// blindCompanion tells whether the companion runs, and is blind.
func (t *task) blindCompanion() bool { return t.plan.Init == InitPlanted && t.accompanied() }

// look compares the couples at one record.
func (t *task) look(records [][]backend.Record, time int) {
	m, measured := &t.meeting, t.stage.measured
	if measured && t.blindCompanion() {
		m.logPosterior += t.weigh(records[t.plan.chain(t.plan.companion(), 0)][time])
	}
	for i, looks := range m.looks {
		if looks == meetingLooks {
			continue
		}
		planted, blind := t.plan.couple(i)
		a, b := &records[t.plan.chain(planted, 0)][time], &records[t.plan.chain(blind, 0)][time]
		message, image := int64(a.Message-b.Message), int64(a.Image-b.Image)
		if measured {
			m.gaps[0] += message
			m.gaps[1] += image
		}
		if message+image <= 0 {
			m.looks[i]++
		}
	}
}

// estimateMeeting sets the gaps between the starts, and the share of blind chains that are trapped.
func (t *task) estimateMeeting(out *Result) {
	m, records := &t.meeting, t.stage.records(t.position)
	if m.looks == nil || records == 0 {
		return
	}
	out.Set(StartGap, float64(m.gaps[0])/(float64(records*len(m.looks))*float64(t.shape.K)))
	out.Set(ImageStartGap, float64(m.gaps[1])/(float64(records*len(m.looks))*float64(t.shape.N)))
	out.Set(Trapped, t.trappedShare(records))
}

func (t *task) trappedShare(records int) float64 {
	m := &t.meeting
	if t.plan.Init == InitPlanted {
		return indicator(t.watching() && t.trapped(m.logPosterior/float64(records), m.sums) && t.truthStandsOut())
	}
	trapped := 0.0
	for i, looks := range m.looks {
		if looks == meetingLooks {
			continue
		}
		_, blind := t.plan.couple(i)
		total := 0.0
		for time := range records {
			total += float64(t.tally.logPosterior[time*t.plan.replicas()+blind])
		}
		trapped += indicator(t.trapped(total/float64(records), t.tally.sums[blind]))
	}
	return trapped / float64(len(m.looks))
}
