package decode

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

const (
	estimateShare = 0.25 // of the progress
	roundSweeps   = 2
	// Above this N one chain's sums, and the power of y, are already sharp.
	largeImage = 1 << 14
)

// estimate finds σ and α by stochastic EM: it alternates sweeps with refitting them to the
// chains' states, and averages the second half of the rounds.
//
// At high load a start with too much noise never finds the message, and one with too little
// freezes. So several run side by side, and a later one wins if it leaves clearly less residual.
func (j *job) estimate(ctx context.Context) (backend.Hypothesis, error) {
	if j.Method.Linear() {
		return j.estimateByMoments(), nil
	}
	guesses, replicas, rounds := j.guesses(), 2, 200
	if j.shape.N > largeImage {
		replicas, rounds = 1, 60
	} else if j.shape.K+j.shape.N <= smallSites {
		replicas = 32
	}
	s := core.Settings{Replicas: replicas, Sweeps: rounds * roundSweeps, SkipComparison: true}
	batch, _, err := j.start(ctx, s, "estimate", guesses)
	if err != nil {
		return backend.Hypothesis{}, err
	}
	defer batch.Close()

	averages, assumed := make([]backend.Hypothesis, len(guesses)), make([]backend.Hypothesis, len(guesses)*replicas)
	for round := range rounds {
		trace, err := batch.Run(ctx, backend.Span{First: round * roundSweeps, Sweeps: roundSweeps, Every: roundSweeps})
		var spins []backend.Spins
		if err == nil {
			spins, err = batch.Spins(ctx)
		}
		if err != nil {
			return backend.Hypothesis{}, err
		}
		for i := range guesses {
			h := j.refit(trace.Records[i*replicas:][:replicas], spins[i*replicas:][:replicas])
			copy(assumed[i*replicas:], slices.Repeat([]backend.Hypothesis{j.keepGiven(h)}, replicas))
			if round >= rounds/2 {
				averages[i].NoiseStd += h.NoiseStd / float64(rounds/2)
				averages[i].Coupling += h.Coupling / float64(rounds/2)
			}
		}
		if err := batch.Assume(ctx, assumed); err != nil {
			return backend.Hypothesis{}, err
		}
		j.Progress(estimateShare * float64(round+1) / float64(rounds))
	}
	best := averages[0]
	for _, h := range averages[1:] {
		if h.NoiseStd < 0.8*best.NoiseStd {
			best = h
		}
	}
	return j.keepGiven(best), nil
}

// keepGiven puts back what the user gave, and keeps the rest in range.
func (j *job) keepGiven(h backend.Hypothesis) backend.Hypothesis {
	if h.NoiseStd = max(model.MinNoiseStd, min(h.NoiseStd, model.MaxNoiseStd)); !j.EstimateNoise {
		h.NoiseStd = j.Assumed.NoiseStd
	}
	if !j.EstimateCoupling {
		h.Coupling = j.Assumed.Coupling
	}
	return h
}

// moments returns Σy, which is about Σf, and the σ² at which y has its power of 2 + σ².
// A known image is taken off first.
func (j *job) moments() (sum, variance float64) {
	power := 0.0
	for mu, y := range j.observed {
		if j.shape.Informed {
			y -= float64(j.problem.Image[mu])
		}
		sum, power = sum+y, power+float64(y*y)
	}
	variance = power/float64(j.shape.N) - 1
	if !j.shape.Informed {
		variance--
	}
	return sum, variance
}

// guesses returns the starts of estimate, of which the first comes from the moments.
func (j *job) guesses() []backend.Hypothesis {
	n := float64(j.shape.N)
	sum, variance := j.moments()
	coupling := 0.4
	if j.Width == 0 {
		coupling = fitCoupling(curieWeissVotes(nil, int(max(-n, min(sum, n))), j.shape.N), maxCurieWeissCoupling)
	}
	noises := []float64{math.Sqrt(max(variance, 0.2))}
	if j.EstimateNoise {
		noises = append(noises, 0.25)
		if j.shape.N <= largeImage {
			noises = append(noises, 0.35, 0.15)
		}
	}
	guesses := make([]backend.Hypothesis, len(noises))
	for i, noise := range noises {
		guesses[i] = j.keepGiven(backend.Hypothesis{NoiseStd: noise, Coupling: coupling})
	}
	return guesses
}

// refit returns the σ and α that suit the states of some chains.
func (j *job) refit(records [][]backend.Record, spins []backend.Spins) (h backend.Hypothesis) {
	var votes []vote
	residual, limit := 0.0, maxCurieWeissCoupling
	for chain, record := range records {
		residual += j.problem.Observed.Residual(record[0], j.shape.K)
		switch {
		case !j.EstimateCoupling:
		case j.Width == 0:
			votes = curieWeissVotes(votes, int(record[0].Magnetisation), j.shape.N)
		default:
			votes, limit = latticeVotes(votes, spins[chain].Image, j.Width), maxLatticeCoupling
		}
	}
	return backend.Hypothesis{NoiseStd: math.Sqrt(residual / float64(len(records)*j.shape.N)), Coupling: fitCoupling(votes, limit)}
}
