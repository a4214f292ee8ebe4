package upgrade

import (
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

// Checkpoint returns the State of a subject in the current version. It may be nil.
//
// An old checkpoint holds the same fields as the parts of a new one, but mixed together. So each
// field is moved to the end of its part, and those check their own values when they are read.
func Checkpoint(s *core.Subject) ([]byte, error) {
	if !isOld(s.State) {
		return s.State, nil
	}
	body, err := core.Unseal(s.State)
	if err != nil {
		return nil, err
	}
	old, fingerprint := &sorter{Subject: s, second: body[0] == 2}, uint64(0)
	err = codec.Decode(body[1:], func(c *codec.Codec) {
		old.in, old.out.Parts = c, core.Parts{}
		codec.Count(c, &old.out.Position, s.TotalSweeps())
		if c.Word(&fingerprint); fingerprint == old.fingerprint() {
			old.sort()
		}
	})
	if err != nil || fingerprint != old.fingerprint() {
		return nil, fmt.Errorf("%w, or is cut short", core.ErrForeign)
	}
	return s.Save(old.out), nil
}

// sorter moves the fields of an old checkpoint to their parts.
type sorter struct {
	*core.Subject
	second bool // it has version 2
	in     *codec.Codec
	out    core.Checkpoint
}

func (s *sorter) fingerprint() uint64 {
	label := fmt.Sprintf("state %s %s", s.Method, s.Init)
	if s.second || s.Update != core.UpdateHeatBath || s.Traces {
		label += fmt.Sprintf(" %s %d %t %t %d", s.Update, s.MaxSweeps, !s.SkipComparison, s.Traces, s.SpinSamples)
	}
	return s.Fingerprint(label, backend.SamplerVersion,
		float64(s.Replicas), float64(s.BurnIn), float64(s.Sweeps), float64(s.Rungs), float64(s.AMPIterations))
}

func (s *sorter) move(part string, field func(*codec.Codec)) {
	s.out.Parts[part] = append(s.out.Parts[part], s.in.Taken(field)...)
}

func (s *sorter) moveBytes(part string, n int) {
	s.move(part, func(c *codec.Codec) { c.Bytes(new([]byte), n) })
}

func (s *sorter) moveCounts(part string, n int) {
	for range n {
		s.move(part, func(c *codec.Codec) { codec.Count(c, new(uint64), math.MaxUint64) })
	}
}

func (s *sorter) sort() {
	position, replicas, sites := s.out.Position, s.MeasuredReplicas(), s.Shape.K+s.Shape.N
	stage, final, finished, watching := s.sortProgress()
	s.Stretch = stage.Stretch
	summed, seriesBytes := stage.Summed(position), 4*replicas*stage.Records(position)
	pastHalf := stage.Measured && stage.Sweeps() > 1 && position >= stage.Half()

	s.moveCounts("start", 2)
	s.moveCounts("tally", 2)
	s.moveCounts(observe.Susceptibility.Name, 1)
	s.moveCounts(observe.Drift.Name, 2)
	s.moveCounts("ladder", 1)
	s.moveBytes(observe.Residual.Name, 8)
	s.moveBytes("series", 2*seriesBytes)
	s.move(observe.Histograms.Name, new(observe.HistogramPair).Code)
	s.moveCounts("tally", min(summed, 1)*replicas*sites)
	if replicas == 1 && pastHalf {
		s.moveCounts("tally", sites)
	}
	for range s.Rungs - 1 {
		s.moveBytes("ladder", 16)
		s.moveCounts("ladder", 1)
	}
	s.moveBytes("ladder", min(s.Rungs-1, 1)*replicas*s.Rungs)

	if s.second {
		s.moveCounts("start score", 2)
		s.moveCounts("meeting", 2)
		s.moveCounts(observe.Past.Name, 1)
		if watching && s.Init == core.InitPlanted && summed > 0 {
			s.moveBytes("meeting", 8)
			s.moveCounts("meeting", sites)
		}
		s.move(observe.Profiles.Name, new(observe.ProfilePair).Code)
	}
	if s.second && final {
		s.moveBytes("windows", 0) // a short stage has none, and its part is empty
		for _, spacing := range stage.Windows {
			s.moveBytes("windows", 2*4*replicas*stage.WindowRecords(spacing, position))
		}
		if pastHalf && !finished {
			s.moveBytes(observe.Past.Name, replicas*((s.Shape.K+7)/8))
		}
		if s.Traces { // its first two series were stored only once
			s.out.Parts[observe.Traces.Name] = slices.Clone(s.out.Parts["series"])
			s.moveBytes(observe.Traces.Name, 3*seriesBytes+observe.SampledBytes(s.Subject, position))
		}
	}
	s.move("spins", (*codec.Codec).Rest)
}

// sortProgress finds the stage. In version 1 the length was fixed, so the position told everything.
func (s *sorter) sortProgress() (stage *mcmc.Stage, final, finished, watching bool) {
	stages, position := mcmc.StagesOf(s.Settings, s.Shape.K+s.Shape.N), s.out.Position
	final, finished = stages.After(position) == stages.Last(), position == stages.Last().End
	if s.second {
		final, finished = flag(s.in), flag(s.in)
	}
	s.out.Parts["progress"] = []byte{byte(core.Indicator(final)), byte(core.Indicator(finished))}
	if s.second && !s.SkipComparison {
		s.moveBytes("meeting", s.Replicas)
		watching = slices.ContainsFunc(s.out.Parts["meeting"], func(looks byte) bool { return looks < mcmc.MeetingLooks })
	}
	return stages.After(position - int(core.Indicator(finished))), final, finished, watching
}
