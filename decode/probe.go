package decode

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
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

// inMinorMode looks for states that the replicas missed. They all start from message passing,
// so their agreement says nothing of those.
func (j *job) inMinorMode(ctx context.Context, r *Result) (*core.Finding, error) {
	probes, err := j.runProbes(ctx, j.probeStarts(r))
	if err != nil {
		return nil, err
	}
	own, cure := probes[fromAnswer], core.Settings{Rungs: min(max(2*r.Rungs, core.DefaultRungs), core.SettingOf("rungs").Max)}
	for start, p := range probes {
		if p.logPosterior-own.logWeight() <= betterMargin {
			continue
		}
		if start == fromTruth {
			return core.Found(core.Stuck, betterTruth).Using(cure), nil
		}
		return core.Found(core.Stuck, betterState).Using(cure), nil
	}
	// The noise in a weight grows with the number of spins, and counts against the answer.
	margin := signMargin + math.Sqrt(float64(j.shape.K+j.shape.N))/8
	visited := floats.Sum(r.Image)/float64(j.shape.N)/own.magnetisation < 0.9
	for _, other := range probes[fromOtherSign:fromTruth] {
		separate := j.Blind() && own.magnetisation*other.magnetisation < -0.1
		if separate && !visited && other.logWeight() > own.logWeight()-margin {
			return core.Found(core.Stuck, otherSign), nil
		}
	}
	return nil, nil
}

func (j *job) probeStarts(r *Result) []backend.Spins {
	k, n := j.shape.K, j.shape.N
	answer := backend.Spins{Message: Signs(r.Message), Image: Signs(r.Image)}
	flipped := backend.Spins{Message: answer.Message, Image: slices.Clone(answer.Image)}
	for mu := range flipped.Image {
		flipped.Image[mu] *= -1
	}
	fair := model.DrawMessage(k+n, n, rng.Key(j.Seed, "probe start"), 0)
	starts := []backend.Spins{answer, {Message: fair[:k], Image: fair[k:]}}
	for len(starts) < fromTruth {
		starts = append(starts, flipped)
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
	s := core.Settings{Init: core.InitPlanted, Replicas: 1, BurnIn: 64, Sweeps: 256, Traces: true, SkipComparison: true}
	if j.shape.N > largeImage {
		s.BurnIn, s.Sweeps = 16, 32
	}
	shape := j.shape
	shape.Problems = len(starts)
	shape = infer.Shape(s, shape)
	batch, err := j.Backend.Open(ctx, shape, []model.Code{j.code})
	if err != nil {
		return nil, fmt.Errorf("checking the answer: %w", err)
	}
	defer batch.Close()
	problems := make([]core.Problem, len(starts))
	for i, start := range starts {
		problems[i] = core.Problem{
			Problem: backend.Problem{Observed: j.problem.Observed, Message: start.Message, Image: start.Image},
			Assumed: j.Assumed,
			Key:     rng.Key(j.Seed, "probe", float64(i)),
		}
	}
	runner, err := infer.Start(ctx, batch, shape, s, problems)
	if err == nil {
		err = runner.Step(ctx, s.TotalSweeps())
	}
	if err != nil {
		return nil, err
	}
	probes := make([]probe, len(starts))
	for i := range probes {
		result, posterior := runner.Outcome(i)
		message, image := posterior.Means()
		probes[i] = probe{entropy: entropy(message) + entropy(image), magnetisation: floats.Sum(image) / float64(len(image))}
		trace := observe.TraceOf(result).Values[observe.TraceLogPosterior]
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
