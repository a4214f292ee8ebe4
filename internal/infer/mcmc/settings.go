package mcmc

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// Method is the way in which posterior means are found.
type Method string

// The methods, named as on the command line.
const (
	MethodMCMC Method = "mcmc"
	MethodAMP  Method = "amp" // message passing alone; only Settings.AMPIterations matters
)

// Init is the state in which replicas start.
type Init string

// The starts, named as on the command line.
const (
	InitAMP     Init = "amp"     // drawn from the marginals of message passing
	InitPlanted Init = "planted" // the truth
	InitRandom  Init = "random"  // fair signs
	InitBoth    Init = "both"    // the replicas of InitAMP and those of InitPlanted
)

// Update is the rule by which a spin flips.
type Update string

// The rules, named as on the command line.
const (
	UpdateHeatBath   Update = "heat-bath"
	UpdateMetropolis Update = "metropolis"
)

// AutoSweeps as Settings.Sweeps lets each problem find its own length.
const AutoSweeps = -1

// Defaults and limits of the settings.
const (
	DefaultMaxSweeps     = 1 << 15
	MinMaxSweeps         = 400
	DefaultAMPIterations = 100
	DefaultRungs         = 8 // for callers that turn tempering on
	MaxAMPIterations     = 1_000_000
	MaxReplicas          = 1024
	MaxRungs             = 64
	MaxSpinSamples       = 1024
)

// Settings says how each problem is sampled.
type Settings struct {
	Method        Method // "" is MethodMCMC
	Init          Init   // "" is InitAMP
	Replicas      int    // of each start: InitBoth runs twice as many
	BurnIn        int    // sweeps that are discarded; under AutoSweeps, the fewest
	Sweeps        int    // measured after them, or AutoSweeps
	Rungs         int    // noise levels of parallel tempering; 0 or 1 turns it off
	AMPIterations int    // the cap; 0 is DefaultAMPIterations

	MaxSweeps int    // under AutoSweeps, the most sweeps of a chain with its burn-in; 0 is DefaultMaxSweeps
	Update    Update // "" is UpdateMetropolis under AutoSweeps, and otherwise UpdateHeatBath
	Stability bool   // under MethodAMP, measure the growth of a perturbation

	// Compare lets the verdict compare a planted with a blind start, so the problems need their truth.
	// Unless Init is InitBoth, it adds a companion: a replica from the other start that enters no
	// estimate, and stops once it has met the others.
	Compare bool

	Traces      bool // keep each replica's records in the result
	SpinSamples int  // and so many of its states, evenly spaced over the measured sweeps
}

// Validate returns a *model.ParamError for the first setting that is out of range.
func (s Settings) Validate() error {
	s = s.Normal()
	fail := func(name, format string, args ...any) error {
		return &model.ParamError{Name: name, Reason: fmt.Sprintf(format, args...)}
	}
	inits := []string{string(InitAMP), string(InitPlanted), string(InitRandom), string(InitBoth)}
	switch {
	case s.Method != MethodMCMC && s.Method != MethodAMP:
		return fail("method", "%q is unknown; use mcmc or amp", s.Method)
	case s.AMPIterations < 1 || s.AMPIterations > MaxAMPIterations:
		return fail("amp-iterations", "%d is out of range; use 1 to %d", s.AMPIterations, MaxAMPIterations)
	case !slices.Contains(inits, string(s.Init)):
		return fail("init", "%q is unknown; use one of %s", s.Init, strings.Join(inits, ", "))
	case s.Method == MethodAMP && s.Rungs != 1:
		return fail("tempering", "needs chains, and --method amp has none; drop one of them")
	case s.Method == MethodAMP && (s.Traces || s.SpinSamples != 0):
		return fail("traces", "needs chains, and --method amp has none; drop one of them")
	case s.Method == MethodAMP:
		return nil
	case s.Stability:
		return fail("stability", "follows message passing alone; add --method amp")
	case s.Update != UpdateHeatBath && s.Update != UpdateMetropolis:
		return fail("update", "%q is unknown; use heat-bath or metropolis", s.Update)
	case s.Replicas < 1 || s.Replicas > MaxReplicas:
		return fail("replicas", "%d is out of range; use 1 to %d", s.Replicas, MaxReplicas)
	case s.BurnIn < 0 || s.BurnIn >= backend.MaxSweeps:
		return fail("burn-in", "%d is out of range; use 0 to %d", s.BurnIn, backend.MaxSweeps-1)
	case !s.Auto() && (s.Sweeps < 1 || s.Sweeps > backend.MaxSweeps-s.BurnIn):
		return fail("sweeps", "%d is out of range; use 1 to %d, or auto", s.Sweeps, backend.MaxSweeps-s.BurnIn)
	case !s.Auto() && s.MaxSweeps != 0:
		return fail("max-sweeps", "caps --sweeps auto, and --sweeps is %d; drop one of them", s.Sweeps)
	case s.Auto() && (s.MaxSweeps < MinMaxSweeps || s.MaxSweeps > backend.MaxSweeps):
		return fail("max-sweeps", "%d is out of range; use %d to %d", s.MaxSweeps, MinMaxSweeps, backend.MaxSweeps)
	case s.Auto() && s.BurnIn > s.MaxSweeps/4:
		return fail("burn-in", "%d leaves --sweeps auto too little of --max-sweeps %d; use at most a quarter of it",
			s.BurnIn, s.MaxSweeps)
	case s.Rungs < 1 || s.Rungs > MaxRungs:
		return fail("rungs", "%d is out of range; use 2 to %d", s.Rungs, MaxRungs)
	case s.SpinSamples < 0 || s.SpinSamples > MaxSpinSamples:
		return fail("spin-samples", "%d is out of range; use 0 to %d", s.SpinSamples, MaxSpinSamples)
	case s.SpinSamples > 0 && !s.Traces:
		return fail("spin-samples", "are part of the traces; add --traces")
	case !s.Auto() && s.SpinSamples > s.Sweeps:
		return fail("spin-samples", "%d is more than the %d measured sweeps; lower it", s.SpinSamples, s.Sweeps)
	}
	return nil
}

// Auto tells whether each problem finds its own length.
func (s Settings) Auto() bool { return s.Sweeps == AutoSweeps && s.Method != MethodAMP }

// Normal returns the settings with their defaults filled in.
func (s Settings) Normal() Settings {
	if s.Auto() {
		s.MaxSweeps, s.Update = cmp.Or(s.MaxSweeps, DefaultMaxSweeps), cmp.Or(s.Update, UpdateMetropolis)
	}
	s.Update = cmp.Or(s.Update, UpdateHeatBath)
	if s.Method == "" {
		s.Method = MethodMCMC
	}
	if s.Init == "" {
		s.Init = InitAMP
	}
	if s.Rungs == 0 {
		s.Rungs = 1
	}
	if s.AMPIterations == 0 {
		s.AMPIterations = DefaultAMPIterations
	}
	return s
}

// Supported returns a *model.ParamError if the backend lacks something that the settings need.
func (s Settings) Supported(info backend.Info) error {
	s = s.Normal()
	switch {
	case s.Method == MethodMCMC && s.Update == UpdateMetropolis && !info.Metropolis:
		reason := fmt.Sprintf("metropolis is not offered by the %s backend; use heat-bath", info.Name)
		return &model.ParamError{Name: "update", Reason: reason}
	case s.Stability && !info.Perturbation:
		return &model.ParamError{Name: "stability", Reason: fmt.Sprintf("is not offered by the %s backend", info.Name)}
	}
	return nil
}

// TotalSweeps returns the most sweeps of one chain, burn-in included, or 0 under MethodAMP.
func (s Settings) TotalSweeps() int {
	switch {
	case s.Method == MethodAMP:
		return 0
	case s.Auto():
		return s.Normal().MaxSweeps
	}
	return s.BurnIn + s.Sweeps
}

// Chains returns the chains of one problem, tempered ones included, or 0 under MethodAMP.
func (s Settings) Chains() int {
	return (s.replicas() + int(indicator(s.hasCompanion()))) * max(s.Rungs, 1)
}

func (s Settings) hasCompanion() bool {
	return s.Compare && s.Method != MethodAMP && s.Init != InitBoth
}

// parts counts the time averages whose scatter is measured: the replicas, or a lone one's halves.
func (s Settings) parts() float64 { return float64(max(2, s.replicas())) }

// replicas counts the chains that are measured.
func (s Settings) replicas() int {
	switch {
	case s.Method == MethodAMP:
		return 0
	case s.Init == InitBoth:
		return 2 * s.Replicas
	}
	return s.Replicas
}

// Shape completes a shape that holds the fields of backend.ShapeOf, and Problems. The settings must be valid.
func (s Settings) Shape(shape backend.Shape) backend.Shape {
	p := newSchedule(s, shape.K+shape.N)
	shape.Chains = shape.Problems * s.Chains()
	shape.Pairs = shape.Problems * len(p.pairs)
	shape.Records = p.spanRecords()
	shape.Sweeps = s.TotalSweeps()
	shape.Perturb = s.Stability
	if p.Method == MethodMCMC && p.Update == UpdateMetropolis {
		shape.Update = backend.Metropolis
	}
	return shape.Normal()
}

// HostBytes bounds the memory that a Runner needs for one problem, with one encoded state.
// The backend's memory and the caller's own Problem are not included.
func (s Settings) HostBytes(k, n int) uint64 {
	sites, replicas := uint64(k+n), uint64(s.replicas())
	sums := 4*sites*(replicas+2) + sites*replicas
	windows := uint64(bits.Len(uint(s.TotalSweeps()/maxRecords))+1) / 2
	traces := 2*4*maxRecords*replicas*(1+windows) + 2*s.TraceBytes(k, n)
	// Starts and marginals, then the same again for the encoding, then histograms and results.
	return sites*uint64(s.Chains()+2) + 2*(sums+traces) + sites*uint64(s.Chains())/8 + 16<<10
}
