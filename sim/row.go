package sim

import (
	"strings"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// Row is one point of a result.
type Row struct {
	model.Params
	Realizations int                   // that have finished
	Estimates    map[Quantity]Estimate // a quantity that the run did not measure is absent
	Verdict      Verdict
	Advice       string // what was seen and what to do; it may be empty. A command in it has DIR for the run folder

	Length        Length // the study's own, unless Redo gave the point another; zero under MethodAMP
	Partial       bool   // the study wants more realizations of this point
	ReachedTarget bool   // it has met Study.TargetError

	// MessageBERUpper and ImageBERUpper are 95% upper bounds on the error rates, or 0 where those were not
	// measured, or where the weights of Study.RareErrors cannot be trusted.
	MessageBERUpper, ImageBERUpper float64

	// These hold where Estimates has FrameErrorRate.
	FrameErrorRateUpper float64 // its 95% upper bound
	BitErrors           float64 // the wrong message bits that were seen in all realizations; a tie is half of one

	// Overlaps and ImageOverlaps are P(q) and P(Q), averaged over realizations. They need two replicas.
	Overlaps, ImageOverlaps []Bin

	// Theory is the RS solution to compare with: the dominant one, or under MethodAMP the one that
	// message passing reaches. It is nil under the lattice prior, which has no theory, for the linear
	// decoders, whose theory RS returns, and where TheoryErr says why there is none.
	Theory    *theory.Solution
	TheoryErr error

	finding   core.Finding
	predicted map[core.Quantity]float64 // in place of Theory, for a linear decoder
}

// AdviceIn returns Advice for the run in a folder, which is written as in a shell. If the remedy is
// a command, that comes apart from the text that leads up to it.
func (r Row) AdviceIn(folder string) (text, command string) { return r.finding.Advice(folder) }

// RS returns the value of an observable for large N under the row's method, and false if there is none.
func (r Row) RS(q Quantity) (float64, bool) {
	s := r.Theory
	if s == nil {
		value, known := r.predicted[core.Quantity(q)]
		return portable(value), known
	}
	value, known := map[Quantity]float64{
		Overlap: s.Overlap, SelfOverlap: s.SelfOverlap, Magnetization: s.Magnetization, ImageOverlap: s.ImageOverlap,
		ImageSelfOverlap: s.ImageSelfOverlap, MessageBER: s.MessageBER, ImageBER: s.ImageBER,
		FreeEnergyForward: s.FreeEnergy, FreeEnergyReverse: s.FreeEnergy,
	}[q]
	if q == Susceptibility {
		value, known = s.Susceptibility()
	}
	return portable(value), known
}

// portable rounds to 10 significant digits, since the last bits of the theory differ between machines.
func portable(x float64) float64 { return diagnose.Round(x, 10) }

func newRow(p model.Params, algorithm *core.Algorithm, s infer.Summary) Row {
	text, command := s.Advice("DIR")
	row := Row{
		Params:              p,
		Realizations:        s.Realizations,
		Estimates:           map[Quantity]Estimate{},
		Verdict:             Verdict(s.Verdict),
		Advice:              strings.TrimSpace(text + " " + command),
		MessageBERUpper:     s.Bounds[0],
		ImageBERUpper:       s.Bounds[1],
		FrameErrorRateUpper: s.FrameBound,
		BitErrors:           s.BitErrors,
		Overlaps:            binsOf(s.Overlaps[0]),
		ImageOverlaps:       binsOf(s.Overlaps[1]),
		finding:             s.Finding,
	}
	for q, stat := range s.Stats {
		row.Estimates[Quantity(q)] = Estimate(stat)
	}
	if algorithm.Predict != nil {
		row.predicted = algorithm.Predict(p)
	}
	if p.Prior != model.CurieWeiss || algorithm.Theory == nil {
		return row
	}
	solutions, err := theory.Solve(theory.ParamsOf(p))
	row.TheoryErr = err
	if err == nil {
		row.Theory = new(algorithm.Theory(solutions))
	}
	return row
}
