package decode

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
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

func (j *job) settings(rungs int) core.Settings {
	s := core.Overlay(core.Overlay(core.Settings{SkipComparison: true}, j.Options), j.Length)
	s.Method, s.Rungs = core.Method(MCMC), rungs // exact enumeration estimates σ and α by MCMC too
	if !j.Method.hasChains() {
		s.Method, s.Rungs = core.Method(j.Method), 0
	}
	return s
}

// rungs returns enough of them to reach σ = 2, where single flips mix, if the problem is small.
func (j *job) rungs() int {
	if j.Rungs != 0 || !j.Method.hasChains() || j.shape.K+j.shape.N > smallSites {
		return max(j.Rungs, 1)
	}
	climb := detmath.Log(max(2/j.Assumed.NoiseStd, 1))
	return min(1+int(math.Ceil(climb*math.Sqrt(float64(j.shape.N))/1.5)), 32)
}

// start opens a batch with a problem for each hypothesis, and starts its chains.
func (j *job) start(ctx context.Context, s core.Settings, label string, assumed []backend.Hypothesis) (backend.Batch, core.Runner, error) {
	shape := j.shape
	shape.Problems = len(assumed)
	shape = infer.Shape(s, shape)
	batch, err := j.Backend.Open(ctx, shape, []model.Code{j.code})
	if err != nil {
		return nil, nil, fmt.Errorf("decoding a %d × %d code: %w", shape.K, shape.N, err)
	}
	if j.rows != nil && shape.Chains > 0 {
		batch = &pairFlipper{Batch: batch, job: j}
	}
	problems := make([]core.Problem, len(assumed))
	for i, h := range assumed {
		problems[i] = core.Problem{Problem: j.problem, Assumed: h, Key: rng.Key(j.Seed, label, float64(i))}
	}
	runner, err := infer.Start(ctx, batch, shape, s, problems)
	if err != nil {
		_ = batch.Close() // the first error is the one to report
		return nil, nil, err
	}
	return batch, runner, nil
}

// sample runs any method but Exact.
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
		step = max(step, min(infer.Normal(s).TotalSweeps()/100, 64))
	}
	for !runner.Done() {
		if err := runner.Step(ctx, step); err != nil {
			return err
		}
		j.report(runner.Share())
	}
	measured, posterior := runner.Outcome(0)
	r.Message, r.Image = posterior.Means()
	r.Diagnostics = map[sim.Quantity]float64{}
	for q, value := range measured.Values {
		r.Diagnostics[sim.Quantity(q)] = value
	}
	if j.rows != nil {
		r.CorrelatedRows = len(j.rows.members)
	}
	if j.rows != nil && !j.Method.Linear() { // a filter already treats equal rows alike
		j.rows.symmetrise(r.Message)
	}
	alone := infer.NewAccumulator(core.Point{Settings: s, K: j.shape.K, N: j.shape.N})
	err = cmp.Or(alone.Add(measured), batch.Close())
	r.judge(alone.Summary().Finding)
	if err != nil || r.Verdict != sim.VerdictOK {
		return err
	}
	objection, err := j.challenge(ctx, r)
	if objection != nil {
		r.judge(*objection)
	}
	return err
}

// challenge tests an answer that agrees with itself against what its method cannot see.
func (j *job) challenge(ctx context.Context, r *Result) (*core.Finding, error) {
	if j.Method.Linear() { // it claims no more than to be the filter's output
		return nil, nil
	}
	if j.Method == AMP {
		return cmp.Or(j.brokenAssumption(r), j.inWrongPhase(r)), nil
	}
	if residual := r.Diagnostics[sim.Residual]; residual > poorFit(j.shape.N) {
		return core.Found(core.Stuck, poorStates, residual), nil
	}
	if f := j.inWrongPhase(r); f != nil {
		return f, nil
	}
	return j.inMinorMode(ctx, r)
}
