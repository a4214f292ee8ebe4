package sim

import (
	"slices"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// Limits of a study.
const (
	MaxPoints       = 10_000
	MaxRealizations = 100_000_000
	MaxProblems     = 1_000_000_000 // points times realizations
)

// Method is the way in which posterior means are found.
type Method string

// The methods, named as on the command line.
const (
	MethodMCMC          Method = "mcmc"
	MethodAMP           Method = "amp"            // approximate message passing alone, with no chains
	MethodMatchedFilter Method = "matched-filter" // the sign of each bit's correlation with the observation
	MethodLMMSE         Method = "lmmse"          // the linear estimate with the least mean squared error
	MethodAnneal        Method = "anneal"         // measures the free energy, with Sweeps as its steps, and decodes nothing
)

// Init is the state in which replicas start.
type Init string

// The starts, named as on the command line.
const (
	InitAMP     Init = "amp"     // drawn from the marginals of message passing, which is blind
	InitPlanted Init = "planted" // the true message and image
	InitRandom  Init = "random"  // fair signs
	InitBoth    Init = "both"    // Replicas from InitAMP and as many from InitPlanted
)

// Study is all that decides a result. Begin with DefaultStudy and change what you need.
type Study struct {
	Points       []model.Params // a row of the result each; Grid lists them
	Realizations int            // independent instances of each point, or the most under TargetError
	Seed         uint64

	// TargetError, unless it is 0, gives each point only as many realizations as bring the standard
	// error of its message BER down to this share of that BER. 0.05 is 5%.
	TargetError float64

	// RareErrors measures the message BER by importance sampling, which reaches rates that are too low
	// to count. Its instances are not those of the model, so the other estimates are left out.
	RareErrors bool

	Dynamics bool // record m and R on the way to the answer; Result.Dynamics returns them

	Method        Method // "" is MethodMCMC
	AMPIterations int    // the most iterations of message passing; 0 is 100
	Stability     bool   // under MethodAMP, measure ATIndexMeasured

	// MethodAMP uses none of these.
	Init     Init // "" is InitAMP
	Replicas int  // independent chains on each instance
	BurnIn   int  // sweeps that are discarded; under automatic lengths, the fewest
	Sweeps   int  // measured after them, or LeanSweeps or AutoSweeps for automatic lengths
	Rungs    int  // noise levels of parallel tempering; 0 or 1 is no tempering

	MaxSweeps int    // under automatic lengths, the most sweeps of a chain with its burn-in; 0 is 32,768
	Update    Update // "" is UpdateMetropolis under automatic lengths, and otherwise UpdateHeatBath

	Traces      bool // keep each replica's records, and write them to the run folder as NumPy arrays
	SpinSamples int  // with Traces, also keep so many states of each replica
}

// DefaultStudy returns what spinmark simulate runs without flags: N = 1024, β = 1 and
// α = α₀ = 1.5, from 0 to 10 dB.
func DefaultStudy() Study {
	grid := Grid{
		N: []int{1024}, Load: []float64{1}, Coupling: []float64{1.5}, EbN0: []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10},
		TrueCoupling: 1.5, NoiseRatio: 1,
	}
	return core.Overlay(Study{Points: grid.Points()}, core.Defaults()).normal()
}

// Validate returns a *model.ParamError for the first value that is out of range.
func (s Study) Validate() error {
	if len(s.Points) < 1 || len(s.Points) > MaxPoints {
		return core.Refusef("ebn0", "with --n, --beta, --alpha and --sigma-ratio gives %d points; use 1 to %d",
			len(s.Points), MaxPoints)
	}
	if most := min(MaxRealizations, MaxProblems/len(s.Points)); s.Realizations < 1 || s.Realizations > most {
		return core.Refusef("realizations", "%d is out of range; use 1 to %d", s.Realizations, most)
	}
	if !(s.TargetError >= 0 && s.TargetError < 1) {
		return core.Refusef("target-error", "%v%% is out of range; use a share between 0 and 100%%", 100*s.TargetError)
	}
	seen := make(map[model.Params]bool, len(s.Points))
	for _, p := range s.Points {
		if err := p.Validate(); err != nil {
			return err
		}
		if accepts := infer.AlgorithmOf(s.settings()).Accepts; accepts != nil {
			if err := accepts(p); err != nil {
				return err
			}
		}
		if seen[p] {
			return core.Refusef("ebn0", "%v comes twice with the same other parameters; list each point once", p.EbN0)
		}
		seen[p] = true
	}
	return infer.Validate(s.settings())
}

func (s Study) settings() core.Settings { return core.Overlay(core.Settings{}, s) }

// normal fills in the defaults and clears what is unused, so that equal studies have equal fields.
func (s Study) normal() Study {
	s = core.Overlay(s, infer.Normal(s.settings()))
	if usual := lengthOf(core.Settings{Sweeps: s.Sweeps}).Update; s.Update == usual {
		s.Update = "" // so that it follows a change of Sweeps
	}
	s.Points = slices.Clone(s.Points)
	for i := range s.Points {
		p := &s.Points[i]
		for _, value := range []*float64{&p.EbN0, &p.TrueCoupling, &p.Coupling} {
			if *value == 0 {
				*value = 0 // not −0
			}
		}
	}
	return s
}
