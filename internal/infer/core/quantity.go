package core

// Quantity names one number of a Result, and its column. docs/diagnostics.md defines each.
type Quantity string

// The quantities that several packages share. A new one is declared beside the code that measures it.
const (
	M             Quantity = "m"           // m: the overlap of the posterior mean with the true message
	Q             Quantity = "q"           // q: the overlap of distinct replicas
	Magnetisation Quantity = "r"           // r, times the sign of the true image's magnetisation
	ImageM        Quantity = "image_m"     // R
	ImageQ        Quantity = "image_q"     // Q
	BERMessage    Quantity = "ber_message" // of the sign of the posterior mean; a tie is half an error
	BERImage      Quantity = "ber_image"

	Susceptibility    Quantity = "susceptibility" // K(⟨q₁₂²⟩ − 2⟨q₁₂q₁₃⟩ + ⟨q₁₂⟩²); it needs four replicas
	Residual          Quantity = "residual"       // ⟨|y − g − ξᵀx/√K|²⟩/Nσ²; 1 in a matched model
	NishimoriGap      Quantity = "nishimori_gap"  // m − q; 0 in a matched model
	ImageNishimoriGap Quantity = "image_nishimori_gap"

	FlipRate      Quantity = "flip_rate" // the share of message bits that a sweep changes
	ImageFlipRate Quantity = "image_flip_rate"
	RHat          Quantity = "rhat"              // the worse of two observables; absent, like ESS and Tau, if neither moved
	ESS           Quantity = "ess"               // of all replicas together
	Tau           Quantity = "tau"               // 1 + 2Σρ in sweeps, from the same records
	BitTau        Quantity = "bit_tau"           // the same for a typical message bit, from the scatter between replicas
	BERDrift      Quantity = "ber_message_drift" // the message BER from the first half of the sweeps, minus that from all
	ImageBERDrift Quantity = "ber_image_drift"

	BitVariance   Quantity = "bit_variance"   // the posterior variance of a message bit, averaged over the bits
	BitScatter    Quantity = "bit_scatter"    // the Monte Carlo variance of its estimated mean
	PixelVariance Quantity = "pixel_variance" // the same two for the pixels
	PixelScatter  Quantity = "pixel_scatter"

	MPlanted   Quantity = "m_planted" // under InitBoth: from the replicas of one start alone
	MBlind     Quantity = "m_blind"
	MGap       Quantity = "m_gap" // planted − blind
	BERPlanted Quantity = "ber_message_planted"
	BERBlind   Quantity = "ber_message_blind"
	BERGap     Quantity = "ber_message_gap" // planted − blind

	AMPIterations Quantity = "amp_iterations"
	AMPConverged  Quantity = "amp_converged" // 1 or 0

	SwapRate    Quantity = "swap_rate"     // the mean over the gaps of the ladder
	MinSwapRate Quantity = "min_swap_rate" // that of its worst gap
	RoundTrips  Quantity = "round_trips"   // for each replica
	LadderRatio Quantity = "ladder_ratio"  // σ of the top rung over the assumed σ

	BERMessageLimit  Quantity = "ber_message_limit" // for infinitely many replicas
	BERImageLimit    Quantity = "ber_image_limit"
	BERMessageExcess Quantity = "ber_message_excess" // what the noise of sampling adds, estimated without the truth
	BERImageExcess   Quantity = "ber_image_excess"

	StartGap      Quantity = "start_gap" // planted − blind m, up to the meeting of the two starts
	ImageStartGap Quantity = "image_start_gap"
	Trapped       Quantity = "trapped" // the share of blind chains whose states weigh far less than the truth

	MAMP                    Quantity = "m_amp" // from the message passing that started the chains
	BERMessageAMP           Quantity = "ber_message_amp"
	MMinusAMP               Quantity = "m_minus_amp"
	BERMessageMinusAMP      Quantity = "ber_message_minus_amp"
	BERMessageLimitMinusAMP Quantity = "ber_message_limit_minus_amp"
	QPast                   Quantity = "q_past"            // the overlap of a replica's last message with its own, half of the measured sweeps before
	ATIndexMeasured         Quantity = "at_index_measured" // the growth of a squared perturbation in one iteration of message passing

	BurnInUsed Quantity = "burn_in_used"
	SweepsUsed Quantity = "sweeps_used"
	Capped     Quantity = "capped" // under automatic lengths, 1 if the problem ran up to MaxSweeps

	BERMessageCorrection Quantity = "ber_message_correction" // under LeanSweeps, what was taken off the plain error rate
	BERImageCorrection   Quantity = "ber_image_correction"
)

// Numbered lists the quantities that are stored under their place in this list, which saves the
// bytes of their names. Their columns have the same order. The list never changes.
var Numbered = []Quantity{
	M, Q, Magnetisation, ImageM, ImageQ, BERMessage, BERImage, Susceptibility, Residual, NishimoriGap,
	ImageNishimoriGap, FlipRate, ImageFlipRate, RHat, ESS, Tau, BitTau, BERDrift, ImageBERDrift, BitVariance,
	BitScatter, PixelVariance, PixelScatter, MPlanted, MBlind, MGap, BERPlanted, BERBlind, BERGap, AMPIterations,
	AMPConverged, SwapRate, MinSwapRate, RoundTrips, LadderRatio, BERMessageLimit, BERImageLimit,
	BERMessageExcess, BERImageExcess, StartGap, ImageStartGap, Trapped, MAMP, BERMessageAMP, MMinusAMP,
	BERMessageMinusAMP, BERMessageLimitMinusAMP, QPast, ATIndexMeasured, BurnInUsed, SweepsUsed, Capped,
}

// NeedMovement lists the quantities that a realization lacks if its chains never moved.
var NeedMovement = []Quantity{RHat, ESS, Tau, BitTau}

// SideQuantities are those that the message and the image each have.
type SideQuantities struct {
	M, Q, BER, Gap, Drift, FlipRate, Variance, Scatter, Limit, Excess, Correction, StartGap Quantity
}

// QuantitiesOf is indexed by side: 0 is the message and 1 the image.
var QuantitiesOf = [2]SideQuantities{
	{
		M: M, Q: Q, BER: BERMessage, Gap: NishimoriGap, Drift: BERDrift,
		FlipRate: FlipRate, Variance: BitVariance, Scatter: BitScatter,
		Limit: BERMessageLimit, Excess: BERMessageExcess, Correction: BERMessageCorrection, StartGap: StartGap,
	},
	{
		M: ImageM, Q: ImageQ, BER: BERImage, Gap: ImageNishimoriGap, Drift: ImageBERDrift,
		FlipRate: ImageFlipRate, Variance: PixelVariance, Scatter: PixelScatter,
		Limit: BERImageLimit, Excess: BERImageExcess, Correction: BERImageCorrection, StartGap: ImageStartGap,
	},
}
