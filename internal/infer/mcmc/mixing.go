package mcmc

import (
	"sync"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// series holds the log posterior and the alignment of the replicas, time by time and then replica by replica.
type series [2][]float32

// mixing records how the replicas move in one stage. Its size grows only with the logarithm of the sweeps.
type mixing struct {
	*progress
	series  series   // at the stage's stride
	windows []series // at each spacing of Stage.Windows, in the final stage alone
}

var workspaces = sync.Pool{New: func() any { return new(diagnose.Workspace) }}

// record adds the replicas to each series that has this position.
func (m *mixing) record(position int, replicas []backend.Record) {
	add := func(to *series) {
		for _, r := range replicas {
			to[0], to[1] = append(to[0], float32(m.weigh(r))), append(to[1], m.Alignment(r))
		}
	}
	if m.stage.Measured && position%m.stage.Stride == 0 {
		add(&m.series)
	}
	for i := range m.windows {
		if spacing := m.stage.Windows[i]; position > m.stage.windowStart(spacing) && position%spacing == 0 {
			add(&m.windows[i])
		}
	}
}

func (m *mixing) diagnose(draws []float32) (result diagnose.Mixing, moved bool) {
	work := workspaces.Get().(*diagnose.Workspace)
	defer workspaces.Put(work)
	return work.Mixing(draws, m.MeasuredReplicas())
}

// estimate sets the worse R-hat of the two observables, and the autocorrelation time and sample
// size of the slower one. It sets nothing if neither moved.
func (m *mixing) estimate(out core.Result) {
	for observable, draws := range m.series {
		coarse, moved := m.diagnose(draws)
		if !moved {
			continue
		}
		out.Values[core.RHat] = max(out.Values[core.RHat], coarse.RHat)
		tau, ess, known := m.resolve(observable, coarse)
		if least, set := out.Values[core.ESS]; known && (!set || ess < least) {
			out.Values[core.ESS], out.Values[core.Tau] = ess, tau
		}
	}
}

// resolve returns the autocorrelation time of an observable in sweeps, and its effective sample size.
// Records that are further apart than that time look independent, and show only their own spacing.
// So it moves on to ever denser windows until the records are clearly correlated, or one sweep apart.
// It fails if nothing moved within such a window.
func (m *mixing) resolve(observable int, seen diagnose.Mixing) (tau, ess float64, known bool) {
	tau, ess = float64(m.stage.Stride)*float64(seen.Draws)/seen.ESS, seen.ESS
	for i, window := range m.windows {
		// Independent records pass this limit by chance less than once in 10,000.
		if draws := float64(seen.Draws); draws/seen.ESS >= 2.5+256/draws {
			break
		}
		if seen, known = m.diagnose(window[observable]); !known {
			return 0, 0, false
		}
		tau = float64(m.stage.Windows[i]) * float64(seen.Draws) / seen.ESS
		ess = float64(m.MeasuredReplicas()*m.stage.Sweeps()) / tau
	}
	return tau, ess, true
}

func (s *series) code(c *codec.Codec, draws int) {
	c.Floats(&s[0], draws)
	c.Floats(&s[1], draws)
}

func (m *mixing) code(c *codec.Codec) {
	m.series.code(c, m.stage.Records(m.position)*m.MeasuredReplicas())
}

func (m *mixing) codeWindows(c *codec.Codec) {
	for i, spacing := range m.stage.Windows {
		m.windows[i].code(c, m.stage.WindowRecords(spacing, m.position)*m.MeasuredReplicas())
	}
}
