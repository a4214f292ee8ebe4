package observe

import (
	"fmt"

	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// MeanPath averages the paths of one point, as far as the longest goes.
//
// A problem that has ended keeps its last value at later steps. It ended because it had settled, and
// leaving it out would give the mean of the slow problems alone.
type MeanPath struct {
	Steps   []int
	Running []int         // by step, the problems that had not ended before it
	ByStart [][]StepMeans // by start, and then by step

	last []StepMeans // by start, of the problems' last values
}

// StepMeans follows m and R over realizations.
type StepMeans [2]diagnose.Moments

func (s *StepMeans) add(overlaps [2]float64) {
	s[0].Add(overlaps[0])
	s[1].Add(overlaps[1])
}

// NewMeanPath returns the mean of no path.
func NewMeanPath(s core.Settings) *MeanPath {
	starts := len(Starts(s))
	return &MeanPath{ByStart: make([][]StepMeans, starts), last: make([]StepMeans, starts)}
}

// Add takes the path in one more result. Its error wraps codec.ErrDamaged.
func (m *MeanPath) Add(r core.Result) error {
	var path Path
	if _, err := r.Parts.Read(dynamicsPart, path.code); err != nil {
		return err
	}
	if len(path) == 0 || !path.follows(m.Steps, len(m.ByStart)) {
		return fmt.Errorf("%w: a result lacks the dynamics that its study records", codec.ErrDamaged)
	}
	for i, w := range path {
		if i == len(m.Steps) {
			m.extend(w.step)
		}
		m.Running[i]++
	}
	last := len(path) - 1
	for start, means := range m.ByStart {
		for i := range means {
			means[i].add(path[min(i, last)].overlaps[start])
		}
		m.last[start].add(path[last].overlaps[start])
	}
	return nil
}

// extend adds a step before which all problems so far have ended.
func (m *MeanPath) extend(step int) {
	m.Steps = append(m.Steps, step)
	m.Running = append(m.Running, 0)
	for start, last := range m.last {
		m.ByStart[start] = append(m.ByStart[start], last)
	}
}
