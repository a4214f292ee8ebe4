package workload

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// ProbeIterations is how long Options.ProbeAMP runs AMP.
const ProbeIterations = 10

// Options says how to run a workload.
type Options struct {
	Seed         uint64
	Realizations int  // all open at once; 0 for as many as keep the backend busy
	ProbeAMP     bool // time a few iterations of AMP, which a planted start would not use
}

// Measurement is the wall time of each stage, and what the chains gave.
type Measurement struct {
	SetUp  time.Duration // the instances, the packed code and the Gram matrix
	AMP    time.Duration
	Sweeps time.Duration // with the initial fields, the measurements and the diagnostics

	ChainSweeps int
	Results     [][]core.Result // by realization, then point
	Digest      string          // of all that the first realization gave
}

// PerChainSweep returns the seconds that one sweep of one chain took.
func (m Measurement) PerChainSweep() float64 { return m.Sweeps.Seconds() / float64(m.ChainSweeps) }

// job is one batch of a measurement.
type job struct {
	first, count int // realizations
	batch        backend.Batch
	problems     []core.Problem
	marginals    []backend.Marginals
	runner       core.Runner
	results      []core.Result
}

// Measure runs the workload on b. All batches pass through each stage together, so the stages'
// times add up to the whole.
func (w Workload) Measure(ctx context.Context, b backend.Backend, o Options) (m Measurement, err error) {
	shape := infer.Shape(w.settings(), backend.Shape{K: w.K(), N: w.N, Problems: len(w.EbN0)})
	shape.Sweeps = 0 // a backend that expects many sweeps builds the Gram matrix in its set-up, and not among them
	capacity, err := b.Plan(shape)
	if err != nil {
		return m, fmt.Errorf("workload %s %w", w.Name, err)
	}
	if o.Realizations == 0 {
		o.Realizations = capacity.Codes * capacity.Batches
	}
	var jobs []*job
	for first := 0; first < o.Realizations; first += capacity.Codes {
		jobs = append(jobs, &job{first: first, count: min(capacity.Codes, o.Realizations-first)})
	}
	defer func() {
		for _, j := range jobs {
			if j.batch != nil {
				err = errors.Join(err, j.batch.Close())
			}
		}
	}()
	stage := func(do func(*job) error) time.Duration {
		start := time.Now()
		var group errgroup.Group
		for _, j := range jobs {
			if err == nil {
				group.Go(func() error { return do(j) })
			}
		}
		err = errors.Join(err, group.Wait())
		return time.Since(start)
	}

	m.SetUp = stage(func(j *job) error { return j.open(ctx, b, w, shape, o.Seed) })
	if o.ProbeAMP {
		m.AMP = stage(func(j *job) error { return j.probeAMP(ctx) })
	}
	starting := stage(func(j *job) (err error) {
		j.runner, err = infer.Start(ctx, j.batch, shape, w.settings(), j.problems)
		return err
	})
	if w.Init == core.InitPlanted {
		m.Sweeps = starting
	} else {
		m.AMP += starting
	}
	m.Sweeps += stage(func(j *job) error {
		if err := j.runner.Step(ctx, w.Sweeps); err != nil {
			return err
		}
		j.results = infer.Results(j.runner, shape, j.count)
		return nil
	})
	if err != nil {
		return m, err
	}

	m.ChainSweeps = o.Realizations * shape.Chains * w.Sweeps
	for _, j := range jobs {
		for i := range j.count {
			m.Results = append(m.Results, j.results[i*shape.Problems:][:shape.Problems])
		}
	}
	m.Digest = jobs[0].digest(shape.Problems)
	return m, nil
}

func (j *job) open(ctx context.Context, b backend.Backend, w Workload, shape backend.Shape, seed uint64) (err error) {
	realizations := make([]core.Realization, j.count)
	for i := range realizations {
		realizations[i].Index = uint32(j.first + i)
		for point := range w.EbN0 {
			realizations[i].Points = append(realizations[i].Points, w.Point(point))
		}
	}
	if j.batch, err = b.Open(ctx, shape, core.DrawCodes(seed, realizations)); err != nil {
		return err
	}
	j.problems, err = core.DrawProblems(ctx, j.batch, seed, realizations)
	return err
}

func (j *job) probeAMP(ctx context.Context) (err error) {
	problems, assumed := make([]backend.Problem, len(j.problems)), make([]backend.Hypothesis, len(j.problems))
	for i, p := range j.problems {
		problems[i], assumed[i] = p.Problem, p.Assumed
	}
	if err := j.batch.Load(ctx, problems); err != nil {
		return err
	}
	j.marginals, err = j.batch.AMP(ctx, assumed, ProbeIterations)
	return err
}

func (j *job) digest(points int) string {
	hash := sha256.New()
	for i := range points {
		result, posterior := j.runner.Outcome(i)
		message, image := posterior.Means()
		fmt.Fprintf(hash, "%x %v %v\n", result.Encode(), message, image)
		if j.marginals != nil {
			fmt.Fprintln(hash, j.marginals[i])
		}
	}
	return fmt.Sprintf("%.6x", hash.Sum(nil))
}
