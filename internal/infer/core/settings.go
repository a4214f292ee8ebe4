package core

// Method names an Algorithm, as on the command line.
type Method string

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

// These as Settings.Sweeps let each problem find its own length.
const (
	AutoSweeps = -1 // long enough for the plain error rates to be unbiased
	LeanSweeps = -2 // long enough for them to be corrected
)

// FewestToStop is the fewest realizations from which Settings.TargetError believes a standard error.
const FewestToStop = 16

// Limits that stored data are held to as well.
const (
	MaxReplicas    = 1024
	MaxSpinSamples = 1024
)

// Settings is a study without its points. Table describes each field. The keys are those of a run's
// manifest, whose hash names the study, so a new one goes last and is omitted at its zero value.
type Settings struct {
	Realizations  int     `json:"realizations"`
	Seed          uint64  `json:"seed"`
	Method        Method  `json:"method"`
	AMPIterations int     `json:"amp_iterations"`
	Init          Init    `json:"init"`
	Replicas      int     `json:"replicas"`
	BurnIn        int     `json:"burn_in"`
	Sweeps        int     `json:"sweeps"`
	Rungs         int     `json:"rungs"`
	MaxSweeps     int     `json:"max_sweeps,omitempty"`
	Update        Update  `json:"update,omitempty"`
	Stability     bool    `json:"stability,omitempty"`
	Traces        bool    `json:"traces,omitempty"`
	SpinSamples   int     `json:"spin_samples,omitempty"`
	TargetError   float64 `json:"target_error,omitempty"`
	RareErrors    bool    `json:"rare_errors,omitempty"`
	Dynamics      bool    `json:"dynamics,omitempty"`

	// SkipComparison leaves out the comparison of a planted with a blind start, which needs the truth.
	// No study sets it. Decoding a user's data does, and so does timing the bare sweeps.
	SkipComparison bool `json:"-"`
}

// Auto tells whether each problem finds its own length.
func (s Settings) Auto() bool { return s.Sweeps == AutoSweeps || s.Lean() }

// Lean tells whether those lengths are short, and the error rates corrected for that.
func (s Settings) Lean() bool { return s.Sweeps == LeanSweeps }

// TotalSweeps returns the most sweeps of one chain, burn-in included. The defaults must be filled in.
func (s Settings) TotalSweeps() int {
	if s.Auto() {
		return s.MaxSweeps
	}
	return s.BurnIn + s.Sweeps
}

// MeasuredReplicas returns the chains of one problem that enter its estimates.
func (s Settings) MeasuredReplicas() int {
	if s.Init == InitBoth {
		return 2 * s.Replicas
	}
	return s.Replicas
}

// Parts counts the time averages whose scatter is measured: the replicas, or a lone one's halves.
func (s Settings) Parts() float64 { return float64(max(2, s.MeasuredReplicas())) }
