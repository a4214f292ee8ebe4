package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// maxBias is what a verdict of OK allows: the estimated bias of a mean, in its standard errors.
const maxBias = 1

// biasEvidence follows the two biases of one side's estimates: what is left of the start, and what
// the noise of sampling adds to the error rate. One stuck realization inflates a standard error as
// much as it shifts the mean. So each bias is held to the error of the values without it as well.
type biasEvidence struct {
	gap, otherStart   diagnose.Moments // planted minus blind, and m as the other start gives it
	jackknife, smooth diagnose.Moments // the error rate minus its limit, and minus its excess
}

func (e *biasEvidence) add(init Init, q sideQuantities, r *Result) {
	gap, compared := r.Get(q.startGap)
	if !compared {
		return
	}
	towardsOther := gap
	switch init {
	case InitPlanted:
		gap *= 1 - r.values[Trapped] // a trapped companion says nothing against the replicas
		towardsOther = -gap
	case InitBoth:
		towardsOther = gap / 2
	}
	e.gap.Add(gap)
	e.otherStart.Add(r.values[q.m] + towardsOther)
	if limit, known := r.Get(q.limit); known {
		e.jackknife.Add(r.values[q.ber] - limit)
		e.smooth.Add(r.values[q.ber] - r.values[q.excess])
	}
}

// compared tells whether every realization has compared the two starts.
func (a *Accumulator) compared() bool { return a.evidence.bias[0].gap.Count() == a.realizations }

// spins counts those of one side in all realizations.
func (a *Accumulator) spins(side int) float64 {
	return float64(a.realizations) * float64(a.point.sites(side))
}

// startBias returns the gap between the starts, in standard errors of m.
func (a *Accumulator) startBias(side int) float64 {
	e, own := &a.evidence.bias[side], a.moments[quantitiesOf[side].m]
	// A sample can understate its error, but not below that of independent spins, or of one spin.
	m := max(own.Mean(), e.otherStart.Mean())
	floor := math.Sqrt(max(m*(1-m)*a.spins(side), 4)) / a.spins(side)
	return math.Abs(e.gap.Mean()) / max(floor, min(own.Err(), e.otherStart.Err()))
}

// excess returns how much the noise of sampling adds to an error rate. The estimate without the
// truth is the sharper one, but it can be too low where the model is mismatched. In particular, a
// decoder that assumes too much noise has means that are too small by σ₀²/σ², so their signs matter more.
func (a *Accumulator) excess(side int) float64 {
	smooth, counted := a.mean(quantitiesOf[side].excess), a.evidence.bias[side].jackknife
	scaled := smooth
	if p := a.point.drawnFrom; p != nil {
		scaled *= max(1, p.NoiseRatio*p.NoiseRatio)
	}
	if counted.Count() < fewestToTest {
		return scaled
	}
	// The jackknife counts real errors, so it bounds what the scaling may add.
	low, high := counted.Mean()-float64(2*counted.Err()), counted.Mean()+float64(2*counted.Err())
	return max(smooth, low, min(scaled, high))
}

// samplingBias returns the excess in standard errors of the error rate.
func (a *Accumulator) samplingBias(side int) float64 {
	smooth, own := a.evidence.bias[side].smooth, a.moments[quantitiesOf[side].ber]
	rate := smooth.Mean()
	floor := math.Sqrt(max(rate*(1-rate)*a.spins(side), 1)) / a.spins(side)
	return a.excess(side) / max(floor, min(own.Err(), smooth.Err()))
}
