package mcmc

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// MeetingLooks is how often a blind chain must have been at least as close to the truth as a planted
// one, at a record, before the two count as having met.
const MeetingLooks = 3

// meeting compares the two starts. A planted chain errs towards the truth and a blind one away from
// it, so their difference bounds what either start does to an estimate. Once the two have met they
// are alike in distribution, and later differences are only noise, which is left out.
//
// Each replica forms a couple with the companion, a further chain from the other start, or under
// InitBoth with its neighbour. The companion stops when all couples have met. A nil meeting compares nothing.
type meeting struct {
	*progress
	looks []uint8  // of each couple, up to MeetingLooks
	gaps  [2]int64 // planted minus blind s·x and f·g, over the stage's records of couples that had not met

	// The stage's sums and Σ log posterior of a blind companion, which show whether it is trapped.
	sums         backend.Sums
	logPosterior float64
}

// couple returns the two replicas of a couple.
func (m *meeting) couple(i int) (planted, blind int) {
	switch m.Init {
	case core.InitBoth:
		return 2*i + 1, 2 * i
	case core.InitPlanted:
		return i, m.plan.companion()
	}
	return m.plan.companion(), i
}

// watching tells whether some couple has yet to meet.
func (m *meeting) watching() bool { return m != nil && slices.Min(m.looks) < MeetingLooks }

// blindCompanion tells whether the companion runs, and is blind.
func (m *meeting) blindCompanion() bool { return m.watching() && m.Init == core.InitPlanted }

// look compares the couples at one record of each chain.
func (m *meeting) look(records []backend.Record) {
	if !m.watching() {
		return
	}
	if m.stage.Measured && m.blindCompanion() {
		m.logPosterior += m.weigh(records[m.plan.chain(m.plan.companion(), 0)])
	}
	for i, looks := range m.looks {
		if looks == MeetingLooks {
			continue
		}
		planted, blind := m.couple(i)
		a, b := &records[m.plan.chain(planted, 0)], &records[m.plan.chain(blind, 0)]
		message, image := int64(a.Message-b.Message), int64(a.Image-b.Image)
		if m.stage.Measured {
			m.gaps[0] += message
			m.gaps[1] += image
		}
		if message+image <= 0 {
			m.looks[i]++
		}
	}
}

// add takes the sums of the task's chains.
func (m *meeting) add(sums []backend.Sums) {
	if m.blindCompanion() {
		accumulate(&m.sums, sums[m.plan.chain(m.plan.companion(), 0)])
	}
}

// estimate sets the gaps between the starts, and the share of blind chains that are trapped.
func (m *meeting) estimate(replicas *tally, recorded *mixing, out core.Result) {
	if m == nil || m.stage.Records(m.position) == 0 {
		return
	}
	records := m.stage.Records(m.position)
	out.Values[core.StartGap] = float64(m.gaps[0]) / (float64(records*len(m.looks)) * float64(m.Shape.K))
	out.Values[core.ImageStartGap] = float64(m.gaps[1]) / (float64(records*len(m.looks)) * float64(m.Shape.N))
	if m.Init == core.InitPlanted {
		stays := m.watching() && trapped(m.Subject, m.logPosterior/float64(records), m.sums)
		out.Values[core.Trapped] = core.Indicator(stays && truthStandsOut(m.Subject))
		return
	}
	count := 0.0
	for i, looks := range m.looks {
		if looks == MeetingLooks {
			continue
		}
		_, blind := m.couple(i)
		total := 0.0
		for time := range records {
			total += float64(recorded.series[0][time*m.MeasuredReplicas()+blind])
		}
		count += core.Indicator(trapped(m.Subject, total/float64(records), replicas.sums[blind]))
	}
	out.Values[core.Trapped] = count / float64(len(m.looks))
}

func (m *meeting) code(c *codec.Codec) {
	for i := range m.looks {
		codec.Count(c, &m.looks[i], MeetingLooks)
	}
	c.Signed(&m.gaps[0])
	c.Signed(&m.gaps[1])
	if sweeps := m.stage.Summed(m.position); sweeps > 0 && m.blindCompanion() {
		c.Float(&m.logPosterior)
		c.Sums(&m.sums, m.Shape, sweeps)
	}
}
