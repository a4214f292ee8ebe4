package sim

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/infer/exact"
	"github.com/spinmark/spinmark/model"
)

var (
	calibrationPoints = flag.Int("calibration-points", 0, "calibrate the verdicts on so many points, with twelve studies each; 0 is a quick slice")
	calibrationSeed   = flag.Uint64("calibration-seed", 1, "draws the points and their studies")
	calibrationDir    = flag.String("calibration-dir", "", "keep the runs in this folder, to judge them again without running them")
)

// These define the calibration, in standard errors. docs/diagnostics.md explains them.
const wrongBeyond, healthyWithin = 2, 0.5

// values holds the judged quantities of each realization.
type values [len(judged)][]float64

var judged = [...]Quantity{Overlap, MessageBER, ImageOverlap, ImageBER}

// TestVerdictsAreCalibrated compares the verdicts of studies, from far too short to ample, with their
// real errors. Those come from exact enumeration or from very long runs, on the same instances.
func TestVerdictsAreCalibrated(t *testing.T) {
	points, longest := *calibrationPoints, 4000
	if points == 0 {
		points, longest = 10, 1000
	}
	var all, auto, lean tally
	for i := range points {
		random := rand.New(rand.NewPCG(*calibrationSeed, uint64(i)))
		base := drawCalibrationPoint(random, i%5 >= 3)
		name := fmt.Sprintf("%d-%d", *calibrationSeed, i)
		references := referencesOf(t, base, name, 10*longest)
		for j, sweeps := range []int{10, 10, 60, 60, 400, 400, longest, longest, AutoSweeps, AutoSweeps, LeanSweeps, LeanSweeps} {
			study := drawCalibrationStudy(random, base, sweeps, 2*longest)
			result := runKept(t, study, fmt.Sprint(name, "-", j))
			bias, scatter := realErrors(valuesOf(t, result), references, base.Points[0])
			// The references have the same instances, so too few of those is no fault here.
			ok := result.Rows[0].Verdict == VerdictOK || result.Rows[0].Verdict == VerdictFew
			isWrong, isHealthy := bias > wrongBeyond, max(bias, scatter) <= healthyWithin
			if ok && isWrong || !ok && isHealthy {
				t.Logf("%s-%d is off by %.2f errors and %s: %s\n%+v", name, j, bias, result.Rows[0].Verdict, result.Rows[0].Advice, study)
			}
			all.add(ok, isHealthy, bias)
			if kind := map[int]*tally{AutoSweeps: &auto, LeanSweeps: &lean}[sweeps]; kind != nil {
				kind.add(ok, isHealthy, bias)
			}
		}
	}
	t.Logf("all  %+v\nauto %+v\nlean %+v", all, auto, lean)
	if all.wrong < all.studies/10 || all.healthy < all.studies/10 {
		t.Error("the grid has too few wrong or healthy studies to test the verdicts")
	}
	if 100*all.okButWrong >= all.ok || 20*all.healthyButFlagged >= all.healthy {
		t.Error("false ok must stay under 1%, and false alarms under 5%")
	}
	// The measured error holds the noise of a study's own sampling too, so some exceed one without any bias.
	if 10*all.okButBeyondOne >= all.ok {
		t.Error("under 10% of the ok verdicts may be off by more than one standard error")
	}
}

// tally counts studies by their verdict and by their real error.
type tally struct {
	studies, wrong, healthy, ok                   int
	okButWrong, okButBeyondOne, healthyButFlagged int
}

func (c *tally) add(ok, healthy bool, bias float64) {
	c.studies++
	c.wrong += count(bias > wrongBeyond)
	c.healthy += count(healthy)
	c.ok += count(ok)
	c.okButWrong += count(ok && bias > wrongBeyond)
	c.okButBeyondOne += count(ok && bias > 1)
	c.healthyButFlagged += count(healthy && !ok)
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// drawCalibrationPoint returns a study of one point. Unless it is large, it can be enumerated.
func drawCalibrationPoint(random *rand.Rand, large bool) Study {
	p := model.Params{
		EbN0:         pick(random, -5.0, 0, 2, 4, 6, 8, 12, 30),
		Load:         pick(random, 0.5, 1, 1, 1.3, 2.5),
		TrueCoupling: 1.5,
		NoiseRatio:   pick(random, 1, 1, 1, 0.7, 2),
		Informed:     random.IntN(8) == 0,
	}
	p.N = map[float64]int{0.5: 16, 1: 9, 1.3: 9, 2.5: 4}[p.Load]
	if large {
		p.N = pick(random, 64, 144)
	}
	if random.IntN(3) == 0 {
		p.Prior, p.TrueCoupling = model.Lattice, 0.4
	}
	p.Coupling = p.TrueCoupling * pick(random, 1, 1, 1, 0.5, 2)
	return Study{Points: []model.Params{p}, Realizations: pick(random, 8, 24, 24, 48), Seed: random.Uint64()}
}

func drawCalibrationStudy(random *rand.Rand, s Study, sweeps, limit int) Study {
	s.Init, s.Replicas = pick(random, InitAMP, InitPlanted, InitRandom, InitBoth), pick(random, 1, 2, 4, 4)
	s.BurnIn, s.Sweeps, s.Update = sweeps/4, sweeps, pick(random, UpdateHeatBath, UpdateMetropolis)
	if s.settings().Auto() {
		s.MaxSweeps = limit
	}
	return s
}

func runKept(t *testing.T, s Study, name string) *Result {
	if *calibrationDir == "" {
		return mustRun(t, s, Options{})
	}
	dir := filepath.Join(*calibrationDir, name)
	if result, err := Load(t.Context(), dir); err == nil && result.Complete() && result.Study.ID() == s.ID() {
		return result
	}
	return mustRun(t, s, Options{Dir: dir})
}

func column(t *testing.T, result *Result, q Quantity) (all []float64) {
	for sample, err := range result.Samples() {
		must(t, err)
		all = append(all, sample.Values[q])
	}
	return all
}

func valuesOf(t *testing.T, result *Result) (v values) {
	for i, q := range judged {
		v[i] = column(t, result, q)
	}
	return v
}

// referencesOf returns the right values. Those of long runs are two, from a planted and a blind
// start, and a study must be near both. Blind chains do not count if they are provably trapped, and the
// channel has room for the message and half a bit of each pixel, so that nothing else can be the equilibrium.
func referencesOf(t *testing.T, s Study, name string, sweeps int) []values {
	if s.Points[0].N <= 16 {
		return []values{enumerated(t, s)}
	}
	s.Replicas, s.BurnIn, s.Sweeps, s.Update = 2, sweeps/4, sweeps, UpdateMetropolis
	blindRun := runKept(t, s, name+"-blind")
	s.Init = InitPlanted
	planted, blind, p := valuesOf(t, runKept(t, s, name+"-planted")), valuesOf(t, blindRun), s.Points[0]
	capacity := math.Log2(1+1/(p.NoiseStd()*p.NoiseStd())) / 2
	for i, trapped := range column(t, blindRun, Trapped) {
		for q := range blind {
			if trapped > 0 && capacity > p.Load+0.5 {
				blind[q][i] = planted[q][i]
			}
		}
	}
	return []values{planted, blind}
}

func enumerated(t *testing.T, s Study) (v values) {
	p := s.Points[0]
	for realization := range s.Realizations {
		in, err := model.Draw(p, s.Seed, uint32(realization))
		must(t, err)
		problem := exact.Problem{
			Code: in.Code, Observed: in.Observed, Width: p.Width(),
			Assumed: backend.Hypothesis{NoiseStd: p.AssumedNoiseStd(), Coupling: p.Coupling},
		}
		if p.Informed {
			problem.Known = in.Image
		}
		means, err := exact.Solve(t.Context(), problem, 1, func(float64) {})
		must(t, err)
		m, ber := accuracy(means.Message, in.Message)
		imageM, imageBER := accuracy(means.Image, in.Image)
		for q, value := range [...]float64{m, ber, imageM, imageBER} {
			v[q] = append(v[q], value)
		}
	}
	return v
}

func accuracy(means []float64, truth []int8) (m, ber float64) {
	for i, mean := range means {
		aligned := mean * float64(truth[i])
		m += aligned
		if math.Abs(aligned) < 1e-9 { // two equal rows of the code make a tie
			ber += 0.5
		} else if aligned < 0 {
			ber++
		}
	}
	return m / float64(len(truth)), ber / float64(len(truth))
}

// realErrors returns the worst error of a mean in standard errors, and the worst root mean square
// error of the realizations in standard deviations. The standard error is the study's or the
// reference's, whichever is less, but at least that of independent bits and that of one bit.
func realErrors(got values, references []values, p model.Params) (bias, scatter float64) {
	n := float64(len(got[0]))
	for _, reference := range references {
		for q := range judged {
			bits, oneBit := n*float64([]int{p.K(), p.N}[q/2]), []float64{2, 1}[q%2]
			var own, right, squares diagnose.Moments
			for i, value := range got[q] {
				own.Add(value)
				right.Add(reference[q][i])
				miss := value - reference[q][i]
				squares.Add(miss * miss)
			}
			floor := math.Sqrt(max(right.Mean()*(1-right.Mean())*bits, oneBit*oneBit)) / bits
			err := max(floor, min(own.Err(), right.Err()))
			bias, scatter = max(bias, math.Abs(own.Mean()-right.Mean())/err), max(scatter, math.Sqrt(squares.Mean()/n)/err)
		}
	}
	return bias, scatter
}
