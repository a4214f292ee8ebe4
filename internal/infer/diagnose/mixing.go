package diagnose

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

const (
	// MinDraws is the shortest chain that can be diagnosed.
	MinDraws = 4
	// MaxRHat caps R-hat, which is infinite for chains that each stay at a value of their own.
	MaxRHat = 10
)

// Mixing describes the chains of one observable.
type Mixing struct {
	RHat  float64 // rank-normalised split R-hat: the larger of its bulk and folded forms
	ESS   float64 // bulk effective sample size, of all chains together
	Draws int     // that were used: splitting drops the middle one of an odd chain
}

// Workspace holds buffers that Mixing reuses. The zero value is ready, for one goroutine.
type Workspace struct {
	sorted, spare []draw
	scores        []float64
}

// Mixing diagnoses finite draws that are stored time by time: draws[t*chains+c].
// It returns false if the chains are shorter than MinDraws or all draws are equal.
func (w *Workspace) Mixing(draws []float32, chains int) (Mixing, bool) {
	length := len(draws) / chains
	if length < MinDraws {
		return Mixing{}, false
	}
	half := length / 2
	n := 2 * half * chains
	w.sorted, w.spare, w.scores = resize(w.sorted, n), resize(w.spare, n), resize(w.scores, n)
	for c := range chains {
		for t := range half {
			early, late := 2*c*half+t, (2*c+1)*half+t
			w.sorted[early] = draw{draws[t*chains+c], uint32(early)}
			w.sorted[late] = draw{draws[(length-half+t)*chains+c], uint32(late)}
		}
	}
	sortDraws(w.sorted, w.spare)
	if w.sorted[0].value == w.sorted[n-1].value {
		return Mixing{}, false
	}

	table := scoreTable(n)
	score(w.scores, w.sorted, table)
	bulk := centre(w.scores, half)
	ess := float64(n) / bulk.autocorrelationTime(w.scores, half)
	scoreFolded(w.scores, w.sorted, table)
	return Mixing{RHat: max(bulk.rHat(), centre(w.scores, half).rHat()), ESS: ess, Draws: n}, true
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// variances are the two estimates that R-hat compares.
type variances struct {
	within float64 // W, the mean variance of a chain
	total  float64 // var⁺, which adds the variance between their means
}

// centre subtracts from each chain its own mean.
func centre(z []float64, length int) variances {
	var means Moments
	for chain := range slices.Chunk(z, length) {
		mean := 0.0
		for _, v := range chain {
			mean += v
		}
		mean /= float64(length)
		for t := range chain {
			chain[t] -= mean
		}
		means.Add(mean)
	}
	variance, between := autocovariance(z, length, 0), means.SD()
	return variances{within: variance * float64(length) / float64(length-1), total: variance + float64(between*between)}
}

func (v variances) rHat() float64 {
	const rounding = 1e-20
	if v.total < rounding { // folding makes two equally common values one
		return 0
	}
	return min(math.Sqrt(v.total/v.within), MaxRHat)
}

// autocovariance returns the mean over centred chains at one lag.
func autocovariance(z []float64, length, lag int) float64 {
	var s0, s1, s2, s3 float64 // four sums hide the latency of an addition
	for first := 0; first < len(z); first += length {
		a, b := z[first:first+length-lag], z[first+lag:first+length]
		for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
			s0 += float64(a[0] * b[0])
			s1 += float64(a[1] * b[1])
			s2 += float64(a[2] * b[2])
			s3 += float64(a[3] * b[3])
		}
		for t, v := range a {
			s0 += float64(v * b[t])
		}
	}
	return (s0 + s1 + s2 + s3) / float64(len(z))
}

// autocorrelationTime returns 1 + 2Σρ, cut by Geyer's initial monotone sequence. Most chains
// need few lags, so direct sums cost less than a Fourier transform.
func (v variances) autocorrelationTime(z []float64, length int) float64 {
	rho := func(lag int) float64 { return 1 - (v.within-autocovariance(z, length, lag))/v.total }
	even, odd := 1.0, rho(1)
	sum, ceiling := 0.0, math.Inf(1)
	for lag := 2; lag < length-2 && even+odd > 0; lag += 2 {
		ceiling = min(ceiling, even+odd)
		sum += ceiling
		even, odd = rho(lag), rho(lag+1)
	}
	if even+odd < 0 {
		even = max(even, 0)
	}
	return max(2*sum-1+even, math.Ln10/detmath.Log(float64(len(z))))
}
