package decode

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/exact"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// job is one decoding, on the model's scale. Its problem holds no truth that the decoder may not use.
type job struct {
	Options
	reading   reading
	amplitude float64 // by which the data were divided

	code     model.Code
	observed []float64
	truth    backend.Spins // as far as the instance has it
	problem  backend.Problem
	shape    backend.Shape
	rows     *correlations // nil if the rows look independent
	done     float64       // the progress made before the current stage
}

func newJob(in model.Instance, o Options, how reading) (*job, error) {
	l := how.levels(in.Code)
	j := &job{
		Options:   o,
		reading:   how,
		amplitude: l.gain,
		observed:  l.undo(in.Observed),
		truth:     backend.Spins{Message: in.Message, Image: in.Image},
	}
	j.Assumed.NoiseStd /= j.amplitude
	if err := j.validate(in); err != nil {
		return nil, err
	}
	var err error
	if j.code, err = how.layout.arrange(in.Code); err != nil {
		return nil, err
	}
	if !o.Blind() {
		j.Width, j.Assumed.Coupling, j.EstimateCoupling, j.problem.Image = 0, 0, false, in.Image
	}
	if o.NoImage { // the same as knowing a constant image that was added to y
		j.problem.Image = slices.Repeat([]int8{1}, len(in.Observed))
		for mu := range j.observed {
			j.observed[mu]++
		}
	}
	j.shape = backend.Shape{K: in.Code.K(), N: in.Code.N(), Width: j.Width, Informed: !o.Blind(), Problems: 1}.Normal()
	if j.problem.Observed, err = backend.Quantize(j.observed); err == nil && o.Method == Exact {
		err = j.exact().Check()
	}
	return j, err
}

func (j *job) validate(in model.Instance) error {
	switch h := j.Assumed; {
	case !slices.Contains([]Method{MCMC, AMP, Exact, MatchedFilter, LMMSE}, j.Method):
		return core.Refusef("method", "%q is unknown; use mcmc, amp, exact, matched-filter or lmmse", j.Method)
	case j.Method.hasChains() && j.Length.Sweeps == sim.LeanSweeps:
		return core.Refusef("sweeps", "lean corrects the error rates of a study, and cannot correct one answer; use auto")
	case j.Scale != "" && !slices.Contains(scales, j.Scale):
		return core.Refusef("scale", "%q is unknown; use sqrt-k, none or sqrt-n", j.Scale)
	case j.Layout != "" && j.Layout != LayoutKByN && j.Layout != LayoutNByK:
		return core.Refusef("code-layout", "%q is unknown; use k-by-n or n-by-k", j.Layout)
	case j.Layout == LayoutNByK && in.Code.K() != in.Code.N():
		return core.Refusef("code-layout", "n-by-k is for square codes, and this one has K = %d and N = %d", in.Code.K(), in.Code.N())
	case j.Width < 0 || j.Width > 0 && in.Code.N()%j.Width != 0:
		return core.Refusef("width", "%d does not cut the %d pixels into whole rows", j.Width, in.Code.N())
	case j.Informed && j.NoImage:
		return core.Refusef("informed", "and --no-image contradict each other; drop one of them")
	case j.Informed && in.Image == nil:
		return core.Refusef("informed", `needs the true image: an array "image" in the file, or --original`)
	case !j.EstimateNoise && !(h.NoiseStd >= model.MinNoiseStd && h.NoiseStd <= model.MaxNoiseStd):
		return core.Refusef("sigma", "%v is out of range; use %v to %v",
			h.NoiseStd*j.amplitude, model.MinNoiseStd*j.amplitude, model.MaxNoiseStd*j.amplitude)
	case !j.EstimateCoupling && !(h.Coupling >= 0 && h.Coupling <= model.MaxCoupling):
		return core.Refusef("alpha", "%v is out of range; use 0 to %v", h.Coupling, model.MaxCoupling)
	}
	if err := infer.Validate(j.settings(j.Rungs)); err != nil {
		return err
	}
	return infer.Supported(infer.Shape(j.settings(j.Rungs), backend.Shape{K: in.Code.K(), N: in.Code.N()}), j.Backend.Info())
}

func (j *job) exact() exact.Problem {
	return exact.Problem{Code: j.code, Observed: j.observed, Known: j.problem.Image, Width: j.Width, Assumed: j.Assumed}
}

// report gives the progress of the last stage.
func (j *job) report(share float64) { j.Progress(j.done + (1-j.done)*share) }
