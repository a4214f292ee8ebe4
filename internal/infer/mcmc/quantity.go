package mcmc

// Quantity names one number of a Result. docs/diagnostics.md defines each.
type Quantity int

// The quantities. Their numbers are stored: append to the list, and never renumber it.
const (
	M             Quantity = iota // m: the overlap of the posterior mean with the true message
	Q                             // q: the overlap of distinct replicas
	Magnetisation                 // r, times the sign of the true image's magnetisation
	ImageM                        // R
	ImageQ                        // Q
	BERMessage                    // of the sign of the posterior mean; a tie is half an error
	BERImage

	Susceptibility // K(⟨q₁₂²⟩ − 2⟨q₁₂q₁₃⟩ + ⟨q₁₂⟩²); it needs four replicas
	Residual       // ⟨|y − g − ξᵀx/√K|²⟩/Nσ²; 1 in a matched model
	NishimoriGap   // m − q; 0 in a matched model
	ImageNishimoriGap

	FlipRate // the share of message bits that a sweep changes
	ImageFlipRate
	RHat     // the worse of two observables; absent, like ESS and Tau, if neither moved
	ESS      // of all replicas together
	Tau      // 1 + 2Σρ in sweeps, from the same records
	BitTau   // the same for a typical message bit, from the scatter between replicas
	BERDrift // the message BER from the first half of the sweeps, minus that from all
	ImageBERDrift

	BitVariance   // the posterior variance of a message bit, averaged over the bits
	BitScatter    // the Monte Carlo variance of its estimated mean
	PixelVariance // the same two for the pixels
	PixelScatter

	MPlanted // under InitBoth: from the replicas of one start alone
	MBlind
	MGap // planted − blind
	BERPlanted
	BERBlind
	BERGap // planted − blind

	AMPIterations
	AMPConverged // 1 or 0

	SwapRate    // the mean over the gaps of the ladder
	MinSwapRate // that of its worst gap
	RoundTrips  // for each replica
	LadderRatio // σ of the top rung over the assumed σ

	// Results of version 1 lack all that follow.
	BERMessageLimit // for infinitely many replicas
	BERImageLimit
	BERMessageExcess // what the noise of sampling adds, estimated without the truth
	BERImageExcess

	StartGap // planted − blind m, up to the meeting of the two starts
	ImageStartGap
	Trapped // the share of blind chains whose states weigh far less than the truth

	MAMP // from the message passing that started the chains
	BERMessageAMP
	MMinusAMP
	BERMessageMinusAMP
	BERMessageLimitMinusAMP
	QPast           // the overlap of a replica's last message with its own, half of the measured sweeps before
	ATIndexMeasured // the growth of a squared perturbation in one iteration of message passing

	BurnInUsed
	SweepsUsed
	Capped // under AutoSweeps, 1 if the problem ran up to MaxSweeps

	quantityCount
	firstNewQuantity = BERMessageLimit
)

var quantityNames = [quantityCount]string{
	M:                 "m",
	Q:                 "q",
	Magnetisation:     "r",
	ImageM:            "image_m",
	ImageQ:            "image_q",
	BERMessage:        "ber_message",
	BERImage:          "ber_image",
	Susceptibility:    "susceptibility",
	Residual:          "residual",
	NishimoriGap:      "nishimori_gap",
	ImageNishimoriGap: "image_nishimori_gap",
	FlipRate:          "flip_rate",
	ImageFlipRate:     "image_flip_rate",
	RHat:              "rhat",
	ESS:               "ess",
	Tau:               "tau",
	BitTau:            "bit_tau",
	BERDrift:          "ber_message_drift",
	ImageBERDrift:     "ber_image_drift",
	BitVariance:       "bit_variance",
	BitScatter:        "bit_scatter",
	PixelVariance:     "pixel_variance",
	PixelScatter:      "pixel_scatter",
	MPlanted:          "m_planted",
	MBlind:            "m_blind",
	MGap:              "m_gap",
	BERPlanted:        "ber_message_planted",
	BERBlind:          "ber_message_blind",
	BERGap:            "ber_message_gap",
	AMPIterations:     "amp_iterations",
	AMPConverged:      "amp_converged",
	SwapRate:          "swap_rate",
	MinSwapRate:       "min_swap_rate",
	RoundTrips:        "round_trips",
	LadderRatio:       "ladder_ratio",

	BERMessageLimit:         "ber_message_limit",
	BERImageLimit:           "ber_image_limit",
	BERMessageExcess:        "ber_message_excess",
	BERImageExcess:          "ber_image_excess",
	StartGap:                "start_gap",
	ImageStartGap:           "image_start_gap",
	Trapped:                 "trapped",
	MAMP:                    "m_amp",
	BERMessageAMP:           "ber_message_amp",
	MMinusAMP:               "m_minus_amp",
	BERMessageMinusAMP:      "ber_message_minus_amp",
	BERMessageLimitMinusAMP: "ber_message_limit_minus_amp",
	QPast:                   "q_past",
	ATIndexMeasured:         "at_index_measured",
	BurnInUsed:              "burn_in_used",
	SweepsUsed:              "sweeps_used",
	Capped:                  "capped",
}

// sideQuantities are those that the message and the image each have.
type sideQuantities struct {
	m, q, ber, gap, drift, flipRate, variance, scatter, limit, excess, startGap Quantity
}

// quantitiesOf is indexed by side: 0 is the message and 1 the image.
var quantitiesOf = [2]sideQuantities{
	{
		m: M, q: Q, ber: BERMessage, gap: NishimoriGap, drift: BERDrift,
		flipRate: FlipRate, variance: BitVariance, scatter: BitScatter,
		limit: BERMessageLimit, excess: BERMessageExcess, startGap: StartGap,
	},
	{
		m: ImageM, q: ImageQ, ber: BERImage, gap: ImageNishimoriGap, drift: ImageBERDrift,
		flipRate: ImageFlipRate, variance: PixelVariance, scatter: PixelScatter,
		limit: BERImageLimit, excess: BERImageExcess, startGap: ImageStartGap,
	},
}

// String returns the name of the quantity's column.
func (q Quantity) String() string { return quantityNames[q] }

// Quantities lists them all, in order.
func Quantities() []Quantity {
	all := make([]Quantity, quantityCount)
	for i := range all {
		all[i] = Quantity(i)
	}
	return all
}
