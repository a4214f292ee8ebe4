package mcmc

import "github.com/spinmark/spinmark/internal/infer/diagnose"

// series holds the two observables whose mixing is diagnosed, time by time and then replica by replica.
type series struct {
	logPosterior, alignment []float32
}

func (s *series) observables() [2][]float32 { return [2][]float32{s.logPosterior, s.alignment} }

// rHat returns the worse R-hat of the two observables, or 0 if neither moved.
func (t *task) rHat(work *diagnose.Workspace) (worst float64) {
	for _, draws := range t.tally.observables() {
		mixing, _ := work.Mixing(draws, t.plan.replicas())
		worst = max(worst, mixing.RHat)
	}
	return worst
}

// estimateMixing sets R-hat, and the autocorrelation time and sample size of the slower observable.
func (t *task) estimateMixing(out *Result, work *diagnose.Workspace) {
	for i, draws := range t.tally.observables() {
		mixing, moved := work.Mixing(draws, t.plan.replicas())
		if !moved {
			continue
		}
		out.Set(RHat, max(out.values[RHat], mixing.RHat))
		tau, ess, known := t.resolve(i, mixing, work)
		if least, set := out.Get(ESS); known && (!set || ess < least) {
			out.Set(ESS, ess)
			out.Set(Tau, tau)
		}
	}
}

// resolve returns the autocorrelation time of an observable in sweeps, and its effective sample size.
// Records that are further apart than that time look independent, and show only their own spacing.
// So it moves on to ever denser windows until the records are clearly correlated, or one sweep apart.
// It fails if nothing moved within such a window.
func (t *task) resolve(observable int, mixing diagnose.Mixing, work *diagnose.Workspace) (tau, ess float64, known bool) {
	tau, ess = float64(t.stage.stride)*float64(mixing.Draws)/mixing.ESS, mixing.ESS
	for i, window := range t.tally.windows {
		// Independent records pass this limit by chance less than once in 10,000.
		if draws := float64(mixing.Draws); draws/mixing.ESS >= 2.5+256/draws {
			break
		}
		if mixing, known = work.Mixing(window.observables()[observable], t.plan.replicas()); !known {
			return 0, 0, false
		}
		tau = float64(t.stage.windows[i]) * float64(mixing.Draws) / mixing.ESS
		ess = t.samples() / tau
	}
	return tau, ess, true
}
