package decode

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// Margins between the log weights of two states.
const (
	signMargin   = 3 // within it, the lighter one holds over 5% of the posterior
	betterMargin = 7 // beyond it, the lighter one holds under 0.1%
)

// The starts of the probes. The last is there only if the instance has its message.
const (
	fromAnswer = iota
	fromRandom
	fromOtherSign // and those up to fromTruth, since one chain can leave a likely sign by chance
	fromTruth     = fromOtherSign + 4
)

// probe is what a short chain saw of the state that it settled in.
type probe struct {
	logPosterior  float64 // its mean
	entropy       float64 // of the single spins, which is at least that of the state
	magnetisation float64
}

func (p probe) logWeight() float64 { return p.logPosterior + p.entropy }

// whyMinorMode looks for states that the replicas missed. They all start from message passing,
// so their agreement says nothing of those. It returns "" if it finds none that matters.
func (j *job) whyMinorMode(ctx context.Context, r *Result) (string, error) {
	probes, err := j.runProbes(ctx, j.probeStarts(r))
	if err != nil {
		return "", err
	}
	own, cure := probes[fromAnswer], "; use more --rungs"
	for start, p := range probes {
		if p.logPosterior-own.logWeight() <= betterMargin {
			continue
		}
		if start == fromTruth {
			return "the true message is far more likely than the states of the replicas" + cure, nil
		}
		return "a chain from another start found a far more likely state than the replicas" + cure, nil
	}
	// The noise in a weight grows with the number of spins, and counts against the answer.
	margin := signMargin + math.Sqrt(float64(j.shape.K+j.shape.N))/8
	visited := floats.Sum(r.Image)/float64(j.shape.N)/own.magnetisation < 0.9
	for _, other := range probes[fromOtherSign:fromTruth] {
		separate := j.Blind() && own.magnetisation*other.magnetisation < -0.1
		if separate && !visited && other.logWeight() > own.logWeight()-margin {
			return "the image's other sign is about as likely, and no replica went there; compare several --seed values, or lower --alpha", nil
		}
	}
	return "", nil
}

func (j *job) probeStarts(r *Result) []backend.Spins {
	k, n := j.shape.K, j.shape.N
	answer := backend.Spins{Message: Signs(r.Message), Image: Signs(r.Image)}
	otherSign := backend.Spins{Message: answer.Message, Image: slices.Clone(answer.Image)}
	for mu := range otherSign.Image {
		otherSign.Image[mu] *= -1
	}
	fair := model.DrawMessage(k+n, n, rng.Key(j.Seed, "probe start"), 0)
	starts := []backend.Spins{answer, {Message: fair[:k], Image: fair[k:]}}
	for len(starts) < fromTruth {
		starts = append(starts, otherSign)
	}
	if truth := j.truth; truth.Message != nil {
		if truth.Image == nil {
			truth.Image = answer.Image
		}
		starts = append(starts, truth)
	}
	if !j.Blind() {
		for i := range starts {
			starts[i].Image = j.problem.Image
		}
	}
	return starts
}

// runProbes gives each start to a planted chain as its truth.
func (j *job) runProbes(ctx context.Context, starts []backend.Spins) ([]probe, error) {
	s := mcmc.Settings{Init: mcmc.InitPlanted, Replicas: 1, BurnIn: 64, Sweeps: 256, Traces: true}
	if j.shape.N > largeImage {
		s.BurnIn, s.Sweeps = 16, 32
	}
	shape := j.shape
	shape.Problems = len(starts)
	shape = s.Shape(shape)
	batch, err := j.Backend.Open(ctx, shape, []model.Code{j.code})
	if err != nil {
		return nil, fmt.Errorf("checking the answer: %w", err)
	}
	defer batch.Close()
	problems := make([]mcmc.Problem, len(starts))
	for i, start := range starts {
		problems[i] = mcmc.Problem{
			Problem: backend.Problem{Observed: j.problem.Observed, Message: start.Message, Image: start.Image},
			Assumed: j.Assumed,
			Key:     rng.Key(j.Seed, "probe", float64(i)),
		}
	}
	runner, err := mcmc.Start(ctx, batch, shape, s, problems)
	if err == nil {
		err = runner.Step(ctx, s.TotalSweeps())
	}
	if err != nil {
		return nil, err
	}
	probes := make([]probe, len(starts))
	for i, result := range runner.Results() {
		message, image := runner.Means(i)
		probes[i] = probe{entropy: entropy(message) + entropy(image), magnetisation: floats.Sum(image) / float64(len(image))}
		trace := result.Traces.Values[mcmc.TraceLogPosterior]
		for _, value := range trace {
			probes[i].logPosterior += float64(value) / float64(len(trace))
		}
	}
	return probes, nil
}

func entropy(means []float64) (total float64) {
	for _, mean := range means {
		if up := (1 + mean) / 2; up > 0 && up < 1 {
			total -= up*math.Log(up) + (1-up)*math.Log(1-up)
		}
	}
	return total
}
