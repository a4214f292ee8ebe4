package decode

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// Instances that can be enumerated, from hopeless noise to none, with chains from too short to ample.
func TestOKMeansNearTheExactMeans(t *testing.T) {
	var passed, wrong, falseOK int
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		p := model.Params{
			N: []int{12, 40, 140}[random.IntN(3)], EbN0: []float64{-30, -15, 0, 6, 20}[random.IntN(5)],
			TrueCoupling: []float64{0.5, 1.5, 3}[random.IntN(3)], NoiseRatio: 1,
		}
		p.Load = 6 / float64(p.N)
		in, err := model.Draw(p, seed, 0)
		if err != nil {
			t.Fatal(err)
		}
		in.Message, in.Image = nil, nil
		o := assuming(p.NoiseStd(), p.TrueCoupling)
		o.Scale, o.Length.BurnIn = ScaleRootK, 50
		o.Method, o.Rungs, o.Length.Sweeps = []Method{MCMC, MCMC, AMP}[random.IntN(3)], random.IntN(2), []int{10, 200}[random.IntN(2)]
		r, want := solve(t, in, o), exactMeans(t, in, o)
		// Ten draws in each of four replicas leave a mean an error of 0.16, so twice that is wrong.
		off := floats.Distance(slices.Concat(r.Message, r.Image), want, 2)/math.Sqrt(float64(len(want))) > 0.32
		if off {
			wrong++
		}
		if r.Verdict == sim.VerdictOK {
			passed++
		}
		if off && r.Verdict == sim.VerdictOK {
			falseOK++
			t.Logf("seed %d: %+v with %+v", seed, p, o)
		}
	}
	if t.Logf("%d wrong, %d ok", wrong, passed); falseOK > 0 || wrong < 10 || passed < 40 {
		t.Errorf("%d false ok", falseOK)
	}
}

func TestAMPIsTrustedOnlyWithinItsAssumptions(t *testing.T) {
	hadamard := func(rows [][]int8, _ []int8) {
		for k, row := range rows {
			for mu := range row {
				row[mu] = int8(1 - 2*(bits.OnesCount(uint((k+1)&mu))%2))
			}
		}
	}
	for mention, in := range map[string]model.Instance{
		"":              correlated(t, 128, 512, 0.2, func([][]int8, []int8) {}),
		"has structure": correlated(t, 128, 512, 0.2, hadamard),
		"needs K ≥":     correlated(t, 16, 512, 0.2, func([][]int8, []int8) {}),
	} {
		o := assuming(0.2, 1.5)
		o.Method = AMP
		if r := solve(t, in, o); (r.Verdict == sim.VerdictOK) != (mention == "") || !strings.Contains(r.Advice, mention) {
			t.Errorf("got %s (%s), want a mention of %q", r.Verdict, r.Advice, mention)
		}
	}
}

// Here all blind starts settle in the bad phase, in which message passing converges and fits the data.
func TestTheBadPhaseIsNotOK(t *testing.T) {
	p := model.Params{N: 2048, Load: 1.45, EbN0: 8, TrueCoupling: 1.5}
	in, o := draw(t, p), assuming(p.NoiseStd(), 1.5)
	o.Method = AMP
	r := solve(t, model.Instance{Code: in.Code, Observed: in.Observed}, o)
	if Errors(r.Message, in.Message) < 100 || r.Verdict != sim.VerdictStuck {
		t.Errorf("%v errors, and %s (%s)", Errors(r.Message, in.Message), r.Verdict, r.Advice)
	}
}

func TestOtherConventionsAreFound(t *testing.T) {
	for _, c := range []struct {
		k, n    int
		noImage bool
		reading
	}{
		{256, 256, true, reading{scale: ScaleRootK, layout: LayoutKByN}}, {256, 256, true, reading{scale: ScaleRootK, layout: LayoutNByK}},
		{48, 48, true, reading{scale: ScaleNone, layout: LayoutNByK}}, {12, 32, true, reading{scale: ScaleNone, layout: LayoutKByN}},
		{64, 256, true, reading{scale: ScaleRootN, layout: LayoutKByN}}, {900, 900, false, reading{scale: ScaleNone, layout: LayoutNByK}},
	} {
		in := correlated(t, c.k, c.n, 0.1, func([][]int8, []int8) {})
		for mu := range in.Observed {
			if c.noImage {
				in.Observed[mu] -= float64(in.Image[mu])
			}
			in.Observed[mu] *= c.scale.amplitude(in.Code)
		}
		in.Code, _ = c.layout.arrange(in.Code)
		o := assuming(0.1*c.scale.amplitude(in.Code), 1.5)
		o.NoImage, o.Length.Sweeps = c.noImage, 100
		r, usual := solve(t, in, o), c.reading == reading{scale: ScaleRootK, layout: LayoutKByN}
		if (reading{scale: r.Scale, layout: r.Layout}) != c.reading || Errors(r.Message, in.Message) > 0 || (r.Notes == nil) != usual || r.Verdict != sim.VerdictOK {
			t.Errorf("%+v: read as %s and %s, with %v errors: %s %s %q", c, r.Scale, r.Layout, Errors(r.Message, in.Message), r.Verdict, r.Advice, r.Notes)
		}
		if o.Scale, o.Layout = ScaleRootK, LayoutKByN; !usual && c.k > 48 && solve(t, in, o).Verdict == sim.VerdictOK {
			t.Errorf("%+v: the wrong reading is ok", c)
		}
	}
}

func TestTheModelsOwnDataRaiseNoDoubt(t *testing.T) {
	for seed := range uint64(80) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := model.Params{
			N: []int{2, 8, 30, 150, 700}[random.IntN(5)], Load: []float64{0.3, 1, 1, 2}[random.IntN(4)],
			EbN0: []float64{-25, -10, 0, 10, 40}[random.IntN(5)], TrueCoupling: 3 * random.Float64(), NoiseRatio: 1,
		}
		in, err := model.Draw(p, seed, 0)
		if err == nil {
			in.Code, err = model.NewCode(p.K(), p.N, in.Code.Chips())
		}
		if err != nil {
			t.Fatal(err)
		}
		o := assuming(1, 1)
		o.Backend = newCPU(t)
		if c, err := chooseReading(t.Context(), in, o); err != nil || c.notes != nil || c.doubt != nil {
			t.Errorf("%+v: %+v, %v", p, c, err)
		}
	}
}
