// Package decode finds the posterior means of one instance whose origin is unknown: its noise
// and coupling may need estimating, and its code may be far from random.
package decode

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/exact"
	"github.com/spinmark/spinmark/internal/infer/mcmc"
	"github.com/spinmark/spinmark/model"
)

// The methods, named as on the command line.
const (
	MCMC  = "mcmc"
	AMP   = "amp"
	Exact = "exact"
)

// Options says how to decode.
type Options struct {
	Method   string
	Informed bool // the instance's image is known
	NoImage  bool // there is no image: y = ξᵀs/√K + noise
	Width    int  // of the lattice, dividing N; 0 for Curie–Weiss

	Assumed                         backend.Hypothesis
	EstimateNoise, EstimateCoupling bool // instead of taking that part of Assumed

	Replicas, BurnIn, Sweeps int
	Rungs                    int // of tempering; 1 for none, 0 to choose
	AMPIterations            int // 0 for the default
	Seed                     uint64
	Threads                  int                // of the exact method, at least 1
	Progress                 func(done float64) // from 0 to 1; may be nil
}

// Blind tells whether the image is decoded too.
func (o Options) Blind() bool { return !o.Informed && !o.NoImage }

// Result is a decoded instance.
type Result struct {
	Message, Image []float64          // posterior means; Image is nil under NoImage
	Assumed        backend.Hypothesis // as given or estimated
	Rungs          int
	Diagnostics    mcmc.Result // empty under Exact
	Verdict        mcmc.Verdict
	Advice         string
	CorrelatedRows int // rows of the code that resemble another; not counted under Exact
}

// job is one decoding. Its problem holds no truth that the decoder may not use.
type job struct {
	Options
	engine   backend.Backend
	code     model.Code
	observed []float64
	problem  backend.Problem
	shape    backend.Shape
	rows     *correlations // nil if the rows look independent
	done     float64       // the progress made before the current stage
}

// Run decodes an instance. A *model.ParamError reports options that do not suit it.
func Run(ctx context.Context, engine backend.Backend, in model.Instance, o Options) (*Result, error) {
	j, err := newJob(engine, in, o)
	if err != nil {
		return nil, err
	}
	estimating := j.EstimateNoise || j.EstimateCoupling
	if estimating || j.Method != Exact {
		if j.rows, err = findCorrelations(ctx, j.code); err != nil {
			return nil, err
		}
	}
	if estimating {
		if j.Assumed, err = j.estimate(ctx); err != nil {
			return nil, err
		}
		j.done = estimateShare
	}
	r := &Result{Assumed: j.Assumed, Verdict: mcmc.OK}
	if j.Method == Exact {
		var means exact.Means
		means, err = exact.Solve(ctx, j.exact(), j.Threads, j.report)
		r.Message, r.Image = means.Message, means.Image
	} else {
		err = j.sample(ctx, r)
	}
	if j.NoImage {
		r.Image = nil
	}
	return r, err
}

func newJob(engine backend.Backend, in model.Instance, o Options) (*job, error) {
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	j := &job{Options: o, engine: engine, code: in.Code, observed: in.Observed}
	if err := j.validate(in); err != nil {
		return nil, err
	}
	if !o.Blind() {
		j.Width, j.Assumed.Coupling, j.EstimateCoupling, j.problem.Image = 0, 0, false, in.Image
	}
	if o.NoImage { // the same as knowing a constant image that was added to y
		j.problem.Image, j.observed = slices.Repeat([]int8{1}, len(in.Observed)), slices.Clone(in.Observed)
		for mu := range j.observed {
			j.observed[mu]++
		}
	}
	j.shape = backend.Shape{K: in.Code.K(), N: in.Code.N(), Width: j.Width, Informed: !o.Blind(), Problems: 1}.Normal()
	var err error
	if j.problem.Observed, err = backend.Quantize(j.observed); err == nil && o.Method == Exact {
		err = j.exact().Check()
	}
	return j, err
}

func (j *job) validate(in model.Instance) error {
	fail := func(name, format string, args ...any) error {
		return &model.ParamError{Name: name, Reason: fmt.Sprintf(format, args...)}
	}
	switch h := j.Assumed; {
	case j.Informed && j.NoImage:
		return fail("informed", "and --no-image contradict each other; drop one of them")
	case j.Informed && in.Image == nil:
		return fail("informed", `needs the true image: an array "image" in the file, or --original`)
	case !j.EstimateNoise && !(h.NoiseStd >= model.MinNoiseStd && h.NoiseStd <= model.MaxNoiseStd):
		return fail("sigma", "%v is out of range; use %v to %v", h.NoiseStd, model.MinNoiseStd, model.MaxNoiseStd)
	case !j.EstimateCoupling && !(h.Coupling >= 0 && h.Coupling <= model.MaxCoupling):
		return fail("alpha", "%v is out of range; use 0 to %v", h.Coupling, model.MaxCoupling)
	}
	return j.settings(j.Rungs).Validate()
}

func (j *job) exact() exact.Problem {
	return exact.Problem{Code: j.code, Observed: j.observed, Known: j.problem.Image, Width: j.Width, Assumed: j.Assumed}
}

// report gives the progress of the last stage.
func (j *job) report(share float64) { j.Progress(j.done + (1-j.done)*share) }

// Signs returns the decision for each mean. A tie gives +1.
func Signs(means []float64) []int8 {
	signs := make([]int8, len(means))
	for i, mean := range means {
		if signs[i] = 1; mean < 0 {
			signs[i] = -1
		}
	}
	return signs
}

// Errors counts the means of the wrong sign, with a tie as half of one.
func Errors(means []float64, truth []int8) (count float64) {
	for i, mean := range means {
		if agreement := mean * float64(truth[i]); agreement < 0 {
			count++
		} else if agreement == 0 {
			count += 0.5
		}
	}
	return count
}

// ExpectedErrorRate is the share of wrong signs that the posterior itself predicts.
func ExpectedErrorRate(means []float64) float64 {
	doubt := 0.0
	for _, mean := range means {
		doubt += 1 - math.Abs(mean)
	}
	return doubt / float64(2*len(means))
}
