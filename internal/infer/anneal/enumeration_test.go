package anneal

import (
	"context"
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

var instances = flag.Int("instances", 400, "how many instances of each point to compare with enumeration")

// deviation describes estimates of ln Z, less the exact value, over many instances.
type deviation struct {
	forward, reverse diagnose.Moments

	// Each of these has the expectation 1: the forward weight over Z, and Z over the reverse weight.
	forwardRatio, reverseRatio diagnose.Moments
}

func compare(t *testing.T, p model.Params, steps int, alter func(backend.Batch) backend.Batch) (d deviation) {
	b := newCPU(t)
	for realization := range *instances {
		job := load(t, b, steps, realization, p)
		if alter != nil {
			job.Batch = alter(job.Batch)
		}
		values, logZ := finish(t, job)[0].Values, enumerate(t, p, realization)
		below, above := values[Forward]*float64(p.N)-logZ, values[Reverse]*float64(p.N)-logZ
		d.forward.Add(below)
		d.reverse.Add(above)
		d.forwardRatio.Add(math.Exp(below))
		d.reverseRatio.Add(math.Exp(-above))
	}
	t.Logf("ratios %.3f ± %.3f and %.3f ± %.3f; bounds %.3f ± %.3f and %+.3f ± %.3f",
		d.forwardRatio.Mean(), d.forwardRatio.Err(), d.reverseRatio.Mean(), d.reverseRatio.Err(),
		d.forward.Mean(), d.forward.Err(), d.reverse.Mean(), d.reverse.Err())
	return d
}

// errorsFrom returns by how many standard errors a mean lies above a value.
func errorsFrom(m diagnose.Moments, value float64) float64 { return (m.Mean() - value) / m.Err() }

var tiny = matched(4, 12, 0, 1.5)

func TestWeightsMatchEnumeration(t *testing.T) {
	for name, c := range map[string]struct {
		model.Params
		steps int
	}{
		"a weakly ordered image":   {tiny, 30},
		"a strongly ordered image": {matched(3, 32, 0, 2.5), 60},
		"a sign that is in doubt":  {matched(3, 16, -14, 3), 3},
		"a disordered image":       {matched(4, 12, 0, 0.5), 30},
		"an informed decoder":      {with(matched(6, 8, 1, 1.5), informed), 20},
		"a single step":            {matched(2, 3, -8, 1.5), 1},
		"too little noise assumed": {with(tiny, func(p *model.Params) { p.NoiseRatio = 0.7 }), 60},
		"order wrongly assumed":    {with(tiny, func(p *model.Params) { p.TrueCoupling, p.Coupling = 0, 3 }), 30},
	} {
		t.Run(name, func(t *testing.T) {
			d := compare(t, c.Params, c.steps, nil)
			if math.Abs(errorsFrom(d.forwardRatio, 1)) > 4 || errorsFrom(d.forward, 0) > -2 {
				t.Error("the forward weights must average to Z, and their logarithms to less than ln Z")
			}
			if c.NoiseRatio != 1 || c.Coupling != c.TrueCoupling {
				return
			}
			if math.Abs(errorsFrom(d.reverseRatio, 1)) > 4 || errorsFrom(d.reverse, 0) < 2 {
				t.Error("the inverse reverse weights must average to 1/Z, and their logarithms to more than ln Z")
			}
		})
	}
}

// altered is a batch with a mistake in its noise levels or its records.
type altered struct {
	backend.Batch
	noise  func(float64) float64
	record func(*backend.Record)
}

func (b altered) Assume(ctx context.Context, assumed []backend.Hypothesis) error {
	assumed = slices.Clone(assumed)
	for i := 0; i < len(assumed) && b.noise != nil; i++ {
		assumed[i].NoiseStd = b.noise(assumed[i].NoiseStd)
	}
	return b.Batch.Assume(ctx, assumed)
}

func (b altered) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	trace, err := b.Batch.Run(ctx, span)
	for i := 0; i < len(trace.Records) && b.record != nil; i++ {
		b.record(&trace.Records[i][0])
	}
	return trace, err
}

func TestEnumerationShowsMistakes(t *testing.T) {
	const steps = 30
	growth := math.Exp(newSchedule(tiny.AssumedNoiseStd(), steps).growth)
	oneLevelAhead := func(noiseStd float64) float64 { return 1 / math.Sqrt((1+1/(noiseStd*noiseStd))*growth-1) }
	for name, mistake := range map[string]altered{
		"sweeps before the weight": {noise: oneLevelAhead},
		"σ is 5% too low":          {noise: func(noiseStd float64) float64 { return 0.95 * noiseStd }},
		"a term is 5% too high":    {record: func(r *backend.Record) { r.SpreadSpread += r.SpreadSpread / 20 }},
	} {
		t.Run(name, func(t *testing.T) {
			d := compare(t, tiny, steps, func(b backend.Batch) backend.Batch {
				mistake.Batch = b
				return mistake
			})
			if math.Abs(errorsFrom(d.forwardRatio, 1)) <= 4 {
				t.Error("the mistake was missed")
			}
		})
	}
}

// One bit that is spread over N pixels is a binary input with Gaussian noise, whose information is an integral.
func TestInformationOfOneBit(t *testing.T) {
	p := with(matched(1, 2, -3, 1.5), informed)
	snr, want := float64(p.N)/(p.NoiseStd()*p.NoiseStd()), math.Ln2
	const step = 0.01
	for z := -8.0; z < 8; z += step {
		density := math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
		want -= step * density * math.Log1p(math.Exp(-2*(snr+math.Sqrt(snr)*z)))
	}
	checkInformation(t, p, want)
}

// Without noise the information is the entropy of the message and the image, and with much noise it is 0.
func TestInformationAtTheLimitsOfNoise(t *testing.T) {
	const coupling = 1.5
	equal := 1 / (1 + math.Exp(-coupling)) // the chance that two pixels are equal
	entropy := 2*math.Ln2 - equal*math.Log(equal) - (1-equal)*math.Log(1-equal) + math.Ln2
	checkInformation(t, matched(2, 2, -40, coupling), 0)
	// Two pixels tell two bits apart only if the rows of the code are orthogonal, which half of the codes are.
	// In the others, half of the messages cancel, and then lose their one bit.
	checkInformation(t, matched(2, 2, 40, coupling), entropy-math.Ln2/4)
}

// checkInformation compares the information of a whole instance with that from the enumerated ln Z.
func checkInformation(t *testing.T, p model.Params, want float64) {
	t.Helper()
	var got diagnose.Moments
	for realization := range 4000 {
		n := float64(p.N)
		got.Add(n * Information(p, enumerate(t, p, realization)/n))
	}
	t.Logf("%v dB: %.3f ± %.3f nats, and %.3f is exact", p.EbN0, got.Mean(), got.Err(), want)
	if math.Abs(errorsFrom(got, want)) > 4 {
		t.Error("they differ")
	}
}
