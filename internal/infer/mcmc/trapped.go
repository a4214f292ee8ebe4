package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

// A chain is trapped if its states together weigh less than e⁻⁷, or 0.1%, of the truth alone.
const trappedDeficit = 7

// trapped tells whether the states that a chain visits weigh far less than the truth. The logarithm
// of their weight is their mean log posterior plus their entropy, which is at most that of the
// single spins. This holds whether or not the decoder assumes the true model.
func trapped(s *core.Subject, meanLogPosterior float64, sums backend.Sums) bool {
	if s.Truth == nil {
		return false
	}
	deficit := s.LogPosterior(s.Truth.Record, s.Truth.Residual) - meanLogPosterior
	if deficit <= trappedDeficit {
		return false
	}
	sweeps := s.Stretch.Sweeps()
	return deficit-entropy(sums.Message, sweeps)-entropy(sums.Image, sweeps) > trappedDeficit
}

// entropy returns that of independent spins with these sums, in nats.
func entropy(sums []int32, sweeps int) (total float64) {
	for _, sum := range sums {
		if up := float64(sweeps+int(sum)) / float64(2*sweeps); up > 0 && up < 1 {
			total -= float64(up*detmath.Log(up)) + float64((1-up)*detmath.Log(1-up))
		}
	}
	return total
}

// truthStandsOut tells whether the truth weighs more than all messages that are unrelated to it.
// Only then may a trapped companion be ignored: at high load there are so many states like its own
// that together they can be the equilibrium.
//
// An unrelated message adds noise of variance 1 to each pixel. With V = 1 + σ², the expected weight
// of them all is 2ᴷ (σ²/V)^(N/2) Σ_g prior(g) exp(−|y − g|²/2V).
func truthStandsOut(s *core.Subject) bool {
	// In a tiny code rows coincide by chance, and then related messages fit as well as the truth.
	if k := float64(s.Shape.K); s.Shape.N < 16 || math.Ldexp(k*k, -s.Shape.N) > 0.002 {
		return false
	}
	n, noise := float64(s.Shape.N), float64(s.Assumed.NoiseStd*s.Assumed.NoiseStd)
	fields := make([]float64, s.Shape.N) // y/V
	for mu, value := range s.Observed.Values {
		fields[mu] = math.Ldexp(float64(value), -s.Observed.Shift) / (1 + noise)
	}
	logWeight := float64(float64(s.Shape.K)*math.Ln2) + float64(n/2*detmath.Log(noise/(1+noise))) -
		(s.Observed.Power+n)/(2*(1+noise)) + logImageSum(s, fields)
	return s.LogPosterior(s.Truth.Record, s.Truth.Residual)-logWeight > trappedDeficit
}

// logImageSum returns ln Σ_g prior(g) exp(fields·g), or a little more.
func logImageSum(s *core.Subject, fields []float64) (total float64) {
	coupling, width := s.Assumed.Coupling, s.Shape.Width
	switch {
	case s.Shape.Informed:
		for mu, field := range fields {
			total += float64(field * float64(s.Image[mu]))
		}
		return total
	case s.Shape.Prior == model.Lattice:
		// By Cauchy–Schwarz, the sum is at most the geometric mean of those with only the rows' bonds
		// and with only the columns', each at twice the strength.
		for first := 0; first < len(fields); first += width {
			total += logChainSum(fields[first:first+width], 1, 2*coupling)
		}
		for first := range width {
			total += logChainSum(fields[first:], width, 2*coupling)
		}
		return total / 2
	}
	// The pixels are independent given a common field φ = αr, and the likeliest r dominates the sum.
	const steps = 16
	n, best := float64(len(fields)), math.Inf(-1)
	for i := -steps; i <= steps; i++ {
		r := float64(i) / steps
		sum := float64(-n * coupling * r * r / 2)
		for _, field := range fields {
			field += float64(coupling * r)
			sum += logAdd(field, -field)
		}
		best = max(best, sum)
	}
	return best + float64(n*coupling/(8*steps*steps)) + detmath.Log(n+1) // for the values of r between the steps
}

// logChainSum sums over a chain of pixels that lie stride apart, by its transfer matrix.
func logChainSum(fields []float64, stride int, bond float64) float64 {
	up, down := fields[0], -fields[0]
	for mu := stride; mu < len(fields); mu += stride {
		up, down = logAdd(up+bond, down-bond)+fields[mu], logAdd(up-bond, down+bond)-fields[mu]
	}
	return logAdd(up, down)
}

// logAdd returns ln(eᵃ + eᵇ).
func logAdd(a, b float64) float64 { return max(a, b) + detmath.Log(1+detmath.Exp(-math.Abs(a-b))) }
