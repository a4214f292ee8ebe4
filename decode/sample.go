package decode

import (
	"context"
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const (
	// Up to this K + N a posterior often has separate modes, and a ladder across them is cheap.
	smallSites = 256
	// stepSweeps is the sweeps between two rounds of pair flips.
	stepSweeps = 8
)

func (j *job) settings(rungs int) mcmc.Settings {
	s := mcmc.Settings{
		Replicas:      j.Replicas,
		BurnIn:        j.Length.BurnIn,
		Sweeps:        j.Length.Sweeps,
		MaxSweeps:     j.Length.MaxSweeps,
		Update:        mcmc.Update(j.Length.Update),
		Rungs:         rungs,
		AMPIterations: j.AMPIterations,
		Stability:     j.Stability,
	}
	if j.Method == AMP {
		s.Method, s.Rungs = mcmc.MethodAMP, 0
	}
	return s
}

// rungs returns enough of them to reach σ = 2, where single flips mix, if the problem is small.
func (j *job) rungs() int {
	if j.Rungs != 0 || j.Method == AMP || j.shape.K+j.shape.N > smallSites {
		return max(j.Rungs, 1)
	}
	climb := detmath.Log(max(2/j.Assumed.NoiseStd, 1))
	return min(1+int(math.Ceil(climb*math.Sqrt(float64(j.shape.N))/1.5)), 32)
}

// start opens a batch with a problem for each hypothesis, and starts its chains.
func (j *job) start(ctx context.Context, s mcmc.Settings, label string, assumed []backend.Hypothesis) (backend.Batch, *mcmc.Runner, error) {
	shape := j.shape
	shape.Problems = len(assumed)
	shape = s.Shape(shape)
	batch, err := j.Backend.Open(ctx, shape, []model.Code{j.code})
	if err != nil {
		return nil, nil, fmt.Errorf("decoding a %d × %d code: %w", shape.K, shape.N, err)
	}
	if j.rows != nil {
		batch = &pairFlipper{Batch: batch, job: j}
	}
	problems := make([]mcmc.Problem, len(assumed))
	for i, h := range assumed {
		problems[i] = mcmc.Problem{Problem: j.problem, Assumed: h, Key: rng.Key(j.Seed, label, float64(i))}
	}
	runner, err := mcmc.Start(ctx, batch, shape, s, problems)
	if err != nil {
		_ = batch.Close() // the first error is the one to report
		return nil, nil, err
	}
	return batch, runner, nil
}

// sample runs MCMC or AMP.
func (j *job) sample(ctx context.Context, r *Result) error {
	r.Rungs = j.rungs()
	s := j.settings(r.Rungs)
	batch, runner, err := j.start(ctx, s, "decode", []backend.Hypothesis{j.Assumed})
	if err != nil {
		return err
	}
	defer batch.Close()
	step := stepSweeps
	if j.rows == nil {
		step = max(step, min(s.TotalSweeps()/100, 64))
	}
	for !runner.Done() {
		if err := runner.Step(ctx, step); err != nil {
			return err
		}
		j.report(runner.Share())
	}
	r.Message, r.Image = runner.Means(0)
	measured := runner.Results()[0]
	r.Diagnostics = map[sim.Quantity]float64{}
	for _, q := range mcmc.Quantities() {
		if value, ok := measured.Get(q); ok {
			r.Diagnostics[sim.Quantity(q.String())] = value
		}
	}
	judge := mcmc.NewAccumulator(mcmc.Point{Settings: s, K: j.shape.K, N: j.shape.N})
	judge.Add(&measured)
	summary := judge.Summary()
	r.Verdict, r.Advice = sim.Verdict(summary.Verdict), summary.Advice
	if j.rows != nil {
		r.CorrelatedRows = len(j.rows.members)
		j.rows.symmetrise(r.Message)
	}
	if err := batch.Close(); err != nil || r.Verdict != sim.VerdictOK {
		return err
	}
	return j.challenge(ctx, r)
}

// challenge tests an answer that agrees with itself against what its method cannot see.
func (j *job) challenge(ctx context.Context, r *Result) error {
	if j.Method == AMP {
		r.flag(sim.VerdictUnchecked, j.whyNotAMP(r))
		r.flag(sim.VerdictStuck, j.whyWrongPhase(r))
		return nil
	}
	if residual := r.Diagnostics[sim.Residual]; residual > poorFit(j.shape.N) {
		r.flag(sim.VerdictStuck, fmt.Sprintf("the fit leaves %.3g times the assumed noise power; "+
			"either --sigma is too small, or the chains missed the message", residual))
		return nil
	}
	r.flag(sim.VerdictStuck, j.whyWrongPhase(r))
	cause, err := j.whyMinorMode(ctx, r)
	r.flag(sim.VerdictStuck, cause)
	return err
}
