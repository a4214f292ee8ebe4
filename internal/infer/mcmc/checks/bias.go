package checks

import (
	"cmp"
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// maxBias is what a verdict of OK allows: the estimated bias of a mean, in its standard errors.
const maxBias = 1

// biasEvidence follows the two biases of one side's estimates: what is left of the start, and what
// the noise of sampling adds to the error rate. One stuck realization inflates a standard error as
// much as it shifts the mean. So each bias is held to the error of the values without it as well.
type biasEvidence struct {
	gap, otherStart   diagnose.Moments // planted minus blind, and m as the other start gives it
	excess            diagnose.Moments // what sampling adds to the error rate, as far as that was not corrected
	jackknife, smooth diagnose.Moments // the error rate minus its limit, and minus that excess
}

func (bias *biasEvidence) add(s core.Settings, q core.SideQuantities, r core.Result) {
	gap, compared := r.Values[q.StartGap]
	if !compared {
		return
	}
	towardsOther := gap
	switch s.Init {
	case core.InitPlanted:
		gap *= 1 - r.Values[core.Trapped] // a trapped companion says nothing against the replicas
		towardsOther = -gap
	case core.InitBoth:
		towardsOther = gap / 2
	}
	bias.gap.Add(gap)
	bias.otherStart.Add(r.Values[q.M] + towardsOther)
	if limit, known := r.Values[q.Limit]; known {
		bias.jackknife.Add(r.Values[q.BER] - limit)
		excess := float64(r.Values[q.Excess] * uncorrectedShare(s, q, r))
		bias.excess.Add(excess)
		bias.smooth.Add(r.Values[q.BER] - excess)
	}
}

// uncorrectedShare returns the share of the excess that a correction leaves. It removes the first
// order in 1/draws, and the second is taken to be secondOrder/draws of that, with either sign.
func uncorrectedShare(s core.Settings, q core.SideQuantities, r core.Result) float64 {
	const secondOrder = 1.5
	if r.Values[q.Correction] == 0 || r.Values[q.Variance] == 0 {
		return 1
	}
	return min(1, secondOrder*r.Values[q.Scatter]*s.Parts()/r.Values[q.Variance])
}

// compared tells whether every realization has compared the two starts.
func (e *evidence) compared() bool { return e.bias[0].gap.Count() == e.Count }

// spins counts those of one side in all realizations.
func (e *evidence) spins(side int) float64 {
	return float64(e.Count) * float64(e.Sites(side))
}

// startBias returns the gap between the starts, in standard errors of m, or 0 if they were not compared.
func (e *evidence) startBias(side int) float64 {
	if !e.compared() {
		return 0
	}
	bias, own := &e.bias[side], e.Of(core.QuantitiesOf[side].M)
	// A sample can understate its error, but not below that of independent spins, or of one spin.
	m := max(own.Mean(), bias.otherStart.Mean())
	floor := math.Sqrt(max(m*(1-m)*e.spins(side), 4)) / e.spins(side)
	return math.Abs(bias.gap.Mean()) / max(floor, min(own.Err(), bias.otherStart.Err()))
}

// excess returns how much the noise of sampling adds to an error rate. The estimate without the
// truth is the sharper one, but it can be too low where the model is mismatched. In particular, a
// decoder that assumes too much noise has means that are too small by σ₀²/σ², so their signs matter more.
func (e *evidence) excess(side int) float64 {
	if e.RareErrors {
		return e.weightedExcess(side)
	}
	smooth, counted := e.bias[side].excess.Mean(), e.bias[side].jackknife
	scaled := smooth
	if p := e.Model; p != nil {
		scaled *= max(1, p.NoiseRatio*p.NoiseRatio)
	}
	if counted.Count() < fewestToTest {
		return scaled
	}
	// The jackknife counts real errors, so it bounds what the scaling may add.
	low, high := counted.Mean()-float64(2*counted.Err()), counted.Mean()+float64(2*counted.Err())
	return max(smooth, low, min(scaled, high))
}

// weightedExcess is the excess under RareErrors, which measures no error rate of the image. Noise decides the bits whose
// means are near 0, and so raises a low error rate by a share of 1/2D, for D independent draws in all replicas.
// A decoder that assumes too much noise has means that are too small by σ₀²/σ², and needs more draws by its square.
func (e *evidence) weightedExcess(side int) float64 {
	if side != 0 || e.Mean(core.BitVariance) <= 0 {
		return 0
	}
	shrunk := max(1, e.Model.NoiseRatio*e.Model.NoiseRatio)
	return e.Mean(core.BERMessage) * shrunk * shrunk * e.Mean(core.BitScatter) / (2 * e.Mean(core.BitVariance))
}

// samplingBias returns the excess in standard errors of the error rate.
func (e *evidence) samplingBias(side int) float64 {
	smooth, own := e.bias[side].smooth, e.Of(core.QuantitiesOf[side].BER)
	if e.RareErrors {
		return e.excess(side) / cmp.Or(own.Err(), 1)
	}
	rate := smooth.Mean()
	floor := math.Sqrt(max(rate*(1-rate)*e.spins(side), 1)) / e.spins(side)
	return e.excess(side) / max(floor, min(own.Err(), smooth.Err()))
}
