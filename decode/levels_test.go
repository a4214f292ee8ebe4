package decode

import (
	"flag"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

var (
	surveyCount = flag.Uint64("survey", 60, "the instances on which the check of the levels is measured")
	surveySeed  = flag.Uint64("survey-seed", 0, "the first seed of the survey")
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// varied draws an instance of any size, load, noise, prior and kind of code, with options that suit it.
func varied(t *testing.T, seed uint64) (in model.Instance, o Options, p model.Params, kind string) {
	random := rand.New(rand.NewPCG(seed, 2))
	p = model.Params{
		N: pick(random, 9, 16, 36, 64, 144, 256, 576, 1024, 2304), Load: pick(random, 0.04, 0.1, 0.25, 0.5, 1, 1.5),
		EbN0: pick(random, -12.0, -6, -3, 0, 3, 6, 10, 20, 40), TrueCoupling: 3 * random.Float64(), NoiseRatio: 1,
	}
	p.Load = max(p.Load, 1/float64(p.N))
	o = DefaultOptions(p.N)
	o.Method, o.Threads, o.Backend, o.Length = AMP, 1, newCPU(t), sim.Length{BurnIn: 50, Sweeps: 200}
	switch random.IntN(6) {
	case 0:
		o.Informed = true
	case 1:
		o.NoImage = true
	case 2, 3:
		p.Prior, p.TrueCoupling = model.Lattice, p.TrueCoupling/5
		o.Width = p.Width()
	}
	in, err := model.Draw(p, seed, 0)
	if err != nil {
		t.Fatal(err)
	}
	k, chips := p.K(), in.Code.Chips()
	kind = pick(random, "random", "random", "random", "random", "random", "random", "orthogonal", "biased", "repeated")
	if kind == "orthogonal" && (k >= p.N || bits.OnesCount(uint(p.N)) > 1) {
		kind = "random"
	}
	for i := range chips {
		switch row, mu := i/p.N, i%p.N; {
		case kind == "orthogonal":
			chips[i] = int8(1 - 2*(bits.OnesCount(uint(row&mu))%2))
		case kind == "biased" && random.IntN(4) == 0:
			chips[i] = 1
		case kind == "repeated" && row%4 == 1 && random.IntN(10) > 0:
			chips[i] = chips[i-p.N]
		}
	}
	if in.Code, err = model.NewCode(k, p.N, chips); err != nil {
		t.Fatal(err)
	}
	image := in.Image
	if o.NoImage {
		image = make([]int8, p.N)
	}
	in.Observed = model.Observe(image, in.Code.Spread(in.Message), k, model.DrawNoise(k, p.N, seed, 0), p.NoiseStd())
	return in, o, p, kind
}

// recorded returns an instance whose observation has other levels.
func recorded(in model.Instance, l levels) model.Instance {
	in.Observed = slices.Clone(in.Observed)
	for mu, y := range in.Observed {
		in.Observed[mu] = l.offset + l.gain*y
	}
	return in
}

// An alarm is any other reading of the data, or a doubt about it. Where noise is all but the whole
// of the data, the verdict rightly says so, and this test stays above that.
func TestTheModelsOwnLevelsRaiseNoAlarm(t *testing.T) {
	tried, alarms := map[string]int{}, map[string]int{}
	for seed := *surveySeed; seed < *surveySeed+*surveyCount; seed++ {
		in, o, p, kind := varied(t, seed)
		c := choice{reading: reading{scale: ScaleRootK, layout: LayoutKByN}}
		if err := c.checkLevels(t.Context(), in, o, LayoutKByN, false); err != nil {
			t.Fatal(err)
		}
		tried[kind]++
		if c.notes != nil || c.doubt != nil {
			alarms[kind]++
			t.Logf("seed %d, %s code, %+v: %q %v", seed, kind, p, c.notes, c.doubt)
		}
	}
	if t.Logf("alarms %v in %v", alarms, tried); alarms["random"] > tried["random"]/500 {
		t.Error("too many false alarms")
	}
}

// Changed levels must leave the message about as good as it was, or else be named.
func TestChangedLevelsAreFittedOrNamed(t *testing.T) {
	var fitted, worse, silent uint64
	count := *surveyCount / 10
	for seed := *surveySeed; seed < *surveySeed+count; seed++ {
		in, o, p, kind := varied(t, seed)
		l := pick(rand.New(rand.NewPCG(seed, 3)), levels{24, 128}, levels{1, 1}, levels{0.6, -2}, levels{3, 0}, levels{0.1, 0.5})
		changed := recorded(in, l)
		r, before := solve(t, changed, o), Errors(solve(t, in, o).Message, in.Message)
		if r.Gain != 0 {
			fitted++
		}
		if Errors(r.Message, in.Message) <= before+0.02*float64(p.K())+2*math.Sqrt(before+1) {
			continue
		}
		worse++
		o.Method = MCMC // which has fewer other reasons to object
		if r = solve(t, changed, o); r.Verdict == sim.VerdictOK {
			silent++
			t.Logf("seed %d, %s code, %+v at %v: %v errors, from %v", seed, kind, p, l, Errors(r.Message, in.Message), before)
		}
	}
	if t.Logf("of %d, %d fitted, %d worse, and %d of those ok", count, fitted, worse, silent); fitted < count/2 || silent > count/50 {
		t.Error("too few were fitted or named")
	}
}

func TestVerdictsOnTheLevels(t *testing.T) {
	in := draw(t, model.Params{N: 512, Load: 0.25, EbN0: 8, TrueCoupling: 1.3})
	grey, uniform := recorded(in, levels{24, 128}), draw(t, model.Params{N: 512, Load: 0.25, EbN0: 8, TrueCoupling: 9})
	foreign, noise, square := grey, in, correlated(t, 256, 256, 0.1, func([][]int8, []int8) {})
	foreign.Code, noise.Observed = model.DrawCode(128, 512, 7, 0), model.DrawNoise(128, 512, 7, 0)
	square.Code, _ = LayoutNByK.arrange(square.Code)
	sigma := func(value float64) func(*Options) {
		return func(o *Options) { o.EstimateNoise, o.Assumed.NoiseStd = false, value }
	}
	for name, c := range map[string]struct {
		in      model.Instance
		change  func(*Options)
		want    levels // zero if none is to be fitted
		mention string // empty for ok
	}{
		"grey levels":   {in: grey, want: levels{24, 128}},
		"with σ":        {in: grey, change: sigma(24 * 0.28), want: levels{24, 128}},
		"informed":      {in: grey, change: func(o *Options) { o.Informed = true }, want: levels{24, 128}},
		"faint":         {in: recorded(in, levels{1e-6, 0}), want: levels{1e-6, 0}},
		"transposed":    {in: recorded(square, levels{3, 40}), want: levels{3, 40}},
		"uniform image": {in: recorded(uniform, levels{24, 128}), mention: "leave the offset open"},
		"not allowed":   {in: grey, change: func(o *Options) { o.EstimateLevels = false }, mention: "and an offset of 12"},
		"σ covers it":   {in: grey, change: sigma(150), mention: "counts the difference as noise"},
		"another code":  {in: foreign, mention: "explains almost nothing"},
		"loud noise":    {in: recorded(noise, levels{9, 0}), mention: "explains almost nothing"},
		"constant":      {in: recorded(in, levels{0, 1.5}), mention: "explains almost nothing"},
		"exact, σ too low": {
			in:      draw(t, model.Params{N: 24, Load: 0.25, TrueCoupling: 1}),
			change:  func(o *Options) { sigma(0.1)(o); o.Method = Exact },
			mention: "times the assumed noise",
		},
	} {
		o := DefaultOptions(512)
		o.Threads, o.Length = 1, sim.Length{BurnIn: 50, Sweeps: 200}
		if c.change != nil {
			c.change(&o)
		}
		r := solve(t, c.in, o)
		if (r.Verdict == sim.VerdictOK) != (c.mention == "") || !strings.Contains(r.Advice, c.mention) {
			t.Errorf("%s: got %s (%s), want a mention of %q", name, r.Verdict, r.Advice, c.mention)
		}
		got := levels{r.Gain, r.Offset}
		if c.mention == "" && (!got.near(c.want) || Errors(r.Message, c.in.Message) > 0 || len(r.Notes) != 1) {
			t.Errorf("%s: got %v, %v errors and %q", name, got, Errors(r.Message, c.in.Message), r.Notes)
		}
	}
}

// At a low load the message survives noise that is nearly all of the data.
func TestLoudNoiseIsOKIfTheCodeShows(t *testing.T) {
	in, o := draw(t, model.Params{N: 8192, Load: 0.002, EbN0: -18, TrueCoupling: 0.5}), DefaultOptions(8192)
	o.Threads, o.EstimateCoupling, o.Length = 1, false, sim.Length{BurnIn: 20, Sweeps: 100}
	if r := solve(t, in, o); r.Verdict != sim.VerdictOK || Errors(r.Message, in.Message) > 0 {
		t.Errorf("%s (%s), with %v errors", r.Verdict, r.Advice, Errors(r.Message, in.Message))
	}
}
