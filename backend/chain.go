package backend

// Problem is one observation made with a code.
type Problem struct {
	Observed Signal
	Message  []int8 // the true message, or nil; it enters only Record and Alignment
	Image    []int8 // the true image, or nil; it enters only those too, unless the shape is informed
}

// Hypothesis is what the decoder assumes.
type Hypothesis struct {
	NoiseStd float64 // σ
	Coupling float64 // α
}

// Stream addresses the random numbers of a chain.
type Stream struct {
	Key         uint64 // from the seed and the point's parameter values
	Realization uint32
	Lane        uint32 // the replica and its rung; below 2²⁴
}

// Spins is a state of a chain, as ±1.
type Spins struct {
	Message []int8 // x
	Image   []int8 // g; Start ignores it when the shape is informed
}

// Chain is a Markov chain on the posterior of one problem.
type Chain struct {
	Problem int // an index into the batch's problems, on the chain's own code
	Stream  Stream
	Assumed Hypothesis
	Spins   Spins
}

// Pair names two different chains of one problem, by their indices in the batch.
type Pair [2]int

// MaxSweeps bounds the sweep numbers of a chain, and the measured sweeps between two TakeSums.
const MaxSweeps = 1 << 30

// Span is a stretch of sweeps.
type Span struct {
	First, Sweeps int    // run the sweeps numbered First to First+Sweeps−1
	Measure       bool   // add the state after each sweep to the chain's Sums
	Every         int    // record after each sweep t with (t+1) % Every == 0; 0 for never
	Pairs         []Pair // whose overlaps to record

	// Idle is nil, or marks for each chain whether its caller has no more use for it. A backend may skip
	// those chains. From then until the next Start, their spins, sums, flips, records and overlaps may
	// hold any values, in slices of the usual lengths, and they must stay idle.
	Idle []bool
}

// Records returns how many records the span makes of each chain.
func (s Span) Records() int {
	if s.Every <= 0 {
		return 0
	}
	return (s.First+s.Sweeps)/s.Every - s.First/s.Every
}

// Skips tells whether Idle marks a chain.
func (s Span) Skips(chain int) bool { return s.Idle != nil && s.Idle[chain] }

// Trace is what a Span observed.
type Trace struct {
	Records  [][]Record  // by chain, then time
	Overlaps [][]Overlap // by pair, then time
	Flips    []Flips     // by chain
}

// Record holds integer observables of one state. C is ξᵀx, and Y is Signal.Values.
type Record struct {
	Message       int32 // s·x, or 0 without a true message
	Image         int32 // f·g, or 0 without a true image
	Magnetisation int32 // Σg
	Bonds         int32 // Σ g_μ g_ν over lattice neighbours; 0 for Curie–Weiss

	SignalImage  int64 // Y·g
	SignalSpread int64 // Y·C
	ImageSpread  int64 // g·C
	SpreadSpread int64 // C·C
}

// Overlap compares the states of two chains.
type Overlap struct {
	Message int32 // x·x′
	Image   int32 // g·g′
}

// Flips counts the spins that sweeps changed.
type Flips struct {
	Message, Image int64
}

// Sums holds, for each site, the sum of its spin over the measured sweeps.
type Sums struct {
	Message, Image []int32
}

// MarginalUnit is the value that stands for a mean of 1 in Marginals.
const MarginalUnit = 4095

// Marginals is the outcome of AMP.
type Marginals struct {
	Message, Image []int16 // posterior means, times MarginalUnit
	Iterations     int
	Converged      bool

	// Growth is the factor by which one iteration multiplies the square of a small perturbation of
	// Message, under Shape.Perturb. Above 1, message passing is unstable. It is measured on further
	// iterations, which leave the other fields as they were.
	Growth float64

	// History follows the iterations, under Shape.History. It has each of the first 1024, then every
	// second one up to 2048, every fourth up to 4096 and so on, and always the last.
	History []Alignment
}

// Alignment compares the marginals after one iteration of AMP with the truth.
type Alignment struct {
	Iteration int   // counted from 1
	Message   int64 // s·Marginals.Message, or 0 without a true message
	Image     int64 // f·Marginals.Image, or 0 without a true image
}
