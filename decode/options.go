package decode

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/sim"
)

// Method is the way in which posterior means are found.
type Method string

// The methods, named as on the command line.
const (
	MCMC  Method = "mcmc"
	AMP   Method = "amp"   // approximate message passing, which needs a large code of independent signs
	Exact Method = "exact" // enumeration of all 2^K messages

	// The linear decoders treat the image as noise.
	MatchedFilter Method = "matched-filter" // the correlation of each row of the code with the data
	LMMSE         Method = "lmmse"          // the linear estimate with the least mean squared error
)

// hasChains tells whether the method takes the settings of chains. Exact does, to estimate σ and α.
func (m Method) hasChains() bool { return m == MCMC || m == Exact }

// Scale says by what the spread message ξᵀs is divided in the observation.
type Scale string

// The scales, named as on the command line. An image is on the scale of the spread message.
const (
	ScaleRootK Scale = "sqrt-k" // the model's own
	ScaleNone  Scale = "none"   // chips of ±1, as in most CDMA and MIMO tools
	ScaleRootN Scale = "sqrt-n" // signatures of unit energy
)

// Layout says how a square code was written. Any other shows it by its shape.
type Layout string

// The layouts, named as on the command line.
const (
	LayoutKByN Layout = "k-by-n" // a row for each bit, as in the model
	LayoutNByK Layout = "n-by-k"
)

// Options says how to decode. Begin with DefaultOptions and change what you need.
type Options struct {
	Method   Method
	Informed bool // the instance's image is known
	NoImage  bool // there is no image: y = ξᵀs/√K + noise
	Width    int  // pixels in a row under the lattice prior, dividing N; 0 for Curie–Weiss

	Assumed                         backend.Hypothesis // σ is in the units of the observation
	EstimateNoise, EstimateCoupling bool               // instead of taking that part of Assumed

	Scale  Scale  // "" takes the model's own, unless another clearly fits the data
	Layout Layout // "" does the same

	// EstimateLevels fits a gain and an offset to data that clearly contradict the Scale, given or not,
	// as grey levels do. Without it, the verdict names them.
	EstimateLevels bool

	Replicas      int
	Length        sim.Length // of each replica
	Rungs         int        // of tempering; 1 for none, and 0 for some if the problem is small
	AMPIterations int        // 0 is 100
	Stability     bool       // under AMP, measure sim.ATIndexMeasured
	Seed          uint64

	// None of these changes the result.
	Backend  backend.Backend    // nil opens the CPU's
	Threads  int                // of Exact, and of the CPU backend if Backend is nil; 0 for all
	Progress func(done float64) // is told the share that is done, from 0 to 1; it may be nil
}

// DefaultOptions returns what spinmark decode uses without flags on an instance of n pixels.
// It estimates σ, α and the levels.
// Above 16,384 pixels the chains are a fifth as long, so that a picture takes seconds.
func DefaultOptions(n int) Options {
	o := Options{
		Method:           MCMC,
		EstimateNoise:    true,
		EstimateCoupling: true,
		EstimateLevels:   true,
		Replicas:         4,
		Length:           sim.Length{BurnIn: 500, Sweeps: 2000},
		Seed:             1,
	}
	if n > largeImage {
		o.Length = sim.Length{BurnIn: 100, Sweeps: 400}
	}
	return o
}

// Blind tells whether the image is decoded too.
func (o Options) Blind() bool { return !o.Informed && !o.NoImage }
