package decode

import (
	"cmp"
	"context"
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/exact"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// Result is a decoded instance.
type Result struct {
	Message, Image []float64          // posterior means, but see Method.Linear; Image is nil under NoImage
	Assumed        backend.Hypothesis // as given or estimated, with σ in the units of the observation

	Scale  Scale // how the data were read
	Layout Layout
	Notes  []string // say so where that is not the model's own way, and what else the user should know

	// If levels were fitted, the data were read as Offset + Gain·y. Otherwise both are 0.
	Gain, Offset float64

	Verdict sim.Verdict
	Advice  string // what was seen and what to do; it may be empty

	Diagnostics    map[sim.Quantity]float64 // those that the method measures; none under Exact
	Rungs          int                      // of tempering
	CorrelatedRows int                      // rows of the code that resemble another; not counted under Exact
}

func (r *Result) judge(f core.Finding) {
	r.Verdict = sim.Verdict(f.Verdict)
	r.Advice, _ = f.Advice("")
}

// Run decodes an instance. A *model.ParamError reports options that do not suit it.
// A true message and image, where the instance has them, never enter the means, except that
// Informed uses the image. They can only show that the chains have missed a better answer.
func Run(ctx context.Context, in model.Instance, o Options) (*Result, error) {
	if err := check(in); err != nil {
		return nil, err
	}
	if o.Backend == nil {
		var err error
		if o.Backend, err = cpu.New(cpu.Options{Threads: o.Threads}); err != nil {
			return nil, err
		}
		defer o.Backend.Close()
	}
	o.Method, o.Threads = cmp.Or(o.Method, MCMC), max(1, cmp.Or(o.Threads, machine.Threads()))
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	j, err := newJob(in, o, reading{scale: cmp.Or(o.Scale, ScaleRootK), layout: LayoutKByN})
	if err != nil {
		return nil, err
	}
	choice, err := chooseReading(ctx, in, o)
	if err != nil {
		return nil, err
	}
	if choice.reading != j.reading {
		if j, err = newJob(in, o, choice.reading); err != nil {
			return nil, err
		}
	}
	r, err := j.run(ctx)
	if err != nil {
		return nil, err
	}
	r.Notes = choice.notes
	if o.Method.Linear() {
		r.Notes = append(r.Notes, j.linearNotes()...)
	}
	r.Gain, r.Offset = choice.fitted.gain, choice.fitted.offset
	if doubt := cmp.Or(choice.doubt, j.mereNoise(choice.shown)); doubt != nil { // it would explain any other trouble
		r.judge(*doubt)
	}
	return r, nil
}

func (j *job) run(ctx context.Context) (r *Result, err error) {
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
	r = &Result{Assumed: j.Assumed, Scale: j.reading.scale, Layout: j.reading.layout, Verdict: sim.VerdictOK}
	r.Assumed.NoiseStd *= j.amplitude
	if j.Method == Exact {
		var means exact.Means
		means, err = exact.Solve(ctx, j.exact(), j.Threads, j.report)
		r.Message, r.Image = means.Message, means.Image
		if err == nil {
			r.judge(core.FirstFinding(func() *core.Finding { return j.exactMisfit(r) }))
		}
	} else {
		err = j.sample(ctx, r)
	}
	if j.NoImage {
		r.Image = nil
	}
	return r, err
}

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
