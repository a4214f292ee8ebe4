package sim

import (
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/anneal"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

// Quantity is a number that each realization gives. Its value is the name of its column.
type Quantity string

// The observables that theory predicts.
const (
	Overlap          Quantity = "m"       // of the posterior mean with the true message
	SelfOverlap      Quantity = "q"       // of the messages of distinct replicas
	Magnetization    Quantity = "r"       // times the sign of the true image's
	ImageOverlap     Quantity = "image_m" // R
	ImageSelfOverlap Quantity = "image_q" // Q
	MessageBER       Quantity = "ber_message"
	ImageBER         Quantity = "ber_image"

	// Susceptibility is K(⟨q₁₂²⟩ − 2⟨q₁₂q₁₃⟩ + ⟨q₁₂⟩²). It needs four replicas.
	Susceptibility Quantity = "susceptibility"
)

// Checks that hold in equilibrium when the decoder assumes the true model.
const (
	Residual          Quantity = "residual"            // ⟨|y − g − ξᵀx/√K|²⟩/Nσ², which is then 1
	NishimoriGap      Quantity = "nishimori_gap"       // m − q, which is then 0
	ImageNishimoriGap Quantity = "image_nishimori_gap" // R − Q
)

// How well the chains mix. docs/diagnostics.md defines each.
const (
	FlipRate        Quantity = "flip_rate"         // the share of message bits that a sweep changes
	ImageFlipRate   Quantity = "image_flip_rate"   // the same for pixels
	RHat            Quantity = "rhat"              // rank-normalised split R-hat
	ESS             Quantity = "ess"               // the effective sample size of all replicas together
	Tau             Quantity = "tau"               // the autocorrelation time that goes with ESS, in sweeps
	BitTau          Quantity = "bit_tau"           // the autocorrelation time of a typical message bit
	MessageBERDrift Quantity = "ber_message_drift" // from the first half of the sweeps, minus that from all
	ImageBERDrift   Quantity = "ber_image_drift"
	BitVariance     Quantity = "bit_variance" // the posterior variance of a message bit
	BitScatter      Quantity = "bit_scatter"  // the Monte Carlo variance of its estimated mean
	PixelVariance   Quantity = "pixel_variance"
	PixelScatter    Quantity = "pixel_scatter"
)

// What the replicas of each start give on their own, under InitBoth. A gap is planted minus blind.
const (
	OverlapPlanted    Quantity = "m_planted"
	OverlapBlind      Quantity = "m_blind"
	OverlapGap        Quantity = "m_gap"
	MessageBERPlanted Quantity = "ber_message_planted"
	MessageBERBlind   Quantity = "ber_message_blind"
	MessageBERGap     Quantity = "ber_message_gap"
)

// How message passing went, as a method or as a start.
const (
	AMPIterations Quantity = "amp_iterations"
	AMPConverged  Quantity = "amp_converged" // 1 or 0
)

// How parallel tempering went.
const (
	SwapRate    Quantity = "swap_rate"     // the share of swaps accepted, averaged over the ladder's gaps
	MinSwapRate Quantity = "min_swap_rate" // that of its worst gap
	RoundTrips  Quantity = "round_trips"   // from the lowest rung to the highest and back, for each replica
	LadderRatio Quantity = "ladder_ratio"  // σ of the highest rung over σ of the lowest
)

// The error rates without the bias of a finite run.
const (
	MessageBERLimit  Quantity = "ber_message_limit" // for infinitely many replicas, by a jackknife
	ImageBERLimit    Quantity = "ber_image_limit"
	MessageBERExcess Quantity = "ber_message_excess" // what the noise of sampling adds, estimated without the truth
	ImageBERExcess   Quantity = "ber_image_excess"

	MessageBERCorrection Quantity = "ber_message_correction" // under LeanSweeps, what was taken off MessageBER
	ImageBERCorrection   Quantity = "ber_image_correction"
)

// What is left of the start. Every run compares planted with blind chains until they meet.
const (
	StartGap      Quantity = "start_gap" // planted minus blind m
	ImageStartGap Quantity = "image_start_gap"
	Trapped       Quantity = "trapped" // the share of blind chains whose states weigh far less than the truth
)

// What shows replica symmetry breaking. The first five need a start from message passing.
const (
	OverlapAMP              Quantity = "m_amp" // of message passing on the same instance
	MessageBERAMP           Quantity = "ber_message_amp"
	OverlapMinusAMP         Quantity = "m_minus_amp"
	MessageBERMinusAMP      Quantity = "ber_message_minus_amp"
	MessageBERLimitMinusAMP Quantity = "ber_message_limit_minus_amp"
	PastOverlap             Quantity = "q_past"            // of a replica with itself, half of the measured sweeps earlier
	ATIndexMeasured         Quantity = "at_index_measured" // the growth of a squared perturbation, under Study.Stability
)

// The length of a problem's chains, which varies under LeanSweeps and AutoSweeps.
const (
	BurnInUsed Quantity = "burn_in_used"
	SweepsUsed Quantity = "sweeps_used"
	Capped     Quantity = "capped" // 1 if it ran up to Study.MaxSweeps, or 0
)

// The free energy ln Z/N under MethodAnneal, in the convention of package theory.
const (
	FreeEnergyForward = Quantity(anneal.Forward) // a lower bound
	FreeEnergyReverse = Quantity(anneal.Reverse) // an upper bound, if the decoder assumes the true model
)

// Means that are adjusted by control variates on the disorder. They need 32 realizations, and
// belong to a Row alone, so Quantities does not list them.
const (
	OverlapAdjusted      Quantity = "m_adjusted"
	ImageOverlapAdjusted Quantity = "image_m_adjusted"
	MessageBERAdjusted   Quantity = "ber_message_adjusted"
	ImageBERAdjusted     Quantity = "ber_image_adjusted"
)

// FrameErrorRate is the share of messages with a wrong bit. It too belongs to a Row alone.
const FrameErrorRate = Quantity(infer.FrameErrorRate)

// Quantities lists what a realization can give: the observables and then the diagnostics.
// Later releases may add to its end.
func Quantities() []Quantity {
	var names []Quantity
	for _, q := range infer.Quantities() {
		names = append(names, Quantity(q))
	}
	return names
}

// Estimate describes a quantity over the realizations that have it.
type Estimate struct {
	Count int
	Mean  float64
	SD    float64 // the sample standard deviation; 0 unless Count > 1
	Err   float64 // the standard error of Mean; 0 unless Count > 1
}

// Bin is one point of a distribution of overlaps.
type Bin struct {
	Overlap float64 // the mean of the values in the bin
	Width   float64
	Density float64 // Σ Density·Width = 1
}

func binsOf(bins []observe.Bin) []Bin {
	var out []Bin
	for _, b := range bins {
		out = append(out, Bin(b))
	}
	return out
}

// Verdict says whether the estimates of a point can be trusted. docs/diagnostics.md gives the checks.
type Verdict string

// The verdicts.
const (
	VerdictOK          = Verdict(core.OK)          // the bias that is left is small beside the standard errors
	VerdictShort       = Verdict(core.Short)       // the chains move, but need more sweeps
	VerdictStuck       = Verdict(core.Stuck)       // the chains stay away from equilibrium
	VerdictUnconverged = Verdict(core.Unconverged) // message passing did not settle
	VerdictFew         = Verdict(core.Few)         // the realizations are too few for the rare ones that carry the mean
	VerdictUnchecked   = Verdict(core.Unchecked)   // the run holds nothing to judge it by
)
