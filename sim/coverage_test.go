package sim

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/spinmark/spinmark/model"
)

var coverageSeed = flag.Uint64("coverage-seed", 0, "test the error bars on the whole grid, from this seed on; 0 is a quick slice")

// coveragePoint is a point beside a jump in the error rate.
type coveragePoint struct {
	method     Method
	n          int
	load, ebn0 float64
}

func (c coveragePoint) study(realizations int, seed uint64) Study {
	p := model.Params{N: c.n, Load: c.load, EbN0: c.ebn0, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
	s := Study{Points: []model.Params{p}, Realizations: realizations, Seed: seed, Method: c.method}
	if c.method == MethodMCMC {
		s.Replicas, s.Sweeps, s.MaxSweeps = 2, AutoSweeps, 8192
	}
	return s
}

// coverage counts the rows of a verdict, and those that the truth contradicts.
type coverage struct{ rows, underBound, farOff int }

// add holds a row without any error to its bound alone, since it has no error bar.
func (c *coverage) add(row Row, truth Estimate) {
	e := row.Estimates[MessageBER]
	c.rows++
	c.underBound += count(row.MessageBERUpper >= truth.Mean)
	c.farOff += count(e.Mean > 0 && math.Abs(e.Mean-truth.Mean) > 3*math.Hypot(e.Err, truth.Err))
}

// TestErrorBarsCoverNearAJump compares small studies with a large one on other instances.
// The error rate jumps near 5 dB at β = 1, and near 7.5 dB at β = 1.3.
func TestErrorBarsCoverNearAJump(t *testing.T) {
	points, seeds, large := []coveragePoint{{MethodAMP, 100, 1, 3}, {MethodAMP, 100, 1, 8}}, uint64(6), 4000
	if *coverageSeed > 0 {
		seeds, large, points = 5, 6000, []coveragePoint{
			{MethodAMP, 200, 1, 3}, {MethodAMP, 200, 1, 4}, {MethodAMP, 200, 1, 7}, {MethodAMP, 200, 1, 8}, {MethodAMP, 200, 1, 9},
			{MethodAMP, 512, 1, 4}, {MethodAMP, 512, 1, 6}, {MethodAMP, 512, 1, 6.5}, {MethodAMP, 512, 1, 7}, {MethodAMP, 512, 1, 8},
			{MethodAMP, 400, 1.3, 5}, {MethodAMP, 400, 1.3, 6}, {MethodAMP, 400, 1.3, 10}, {MethodAMP, 400, 1.3, 12},
			{MethodMCMC, 100, 1, 2}, {MethodMCMC, 200, 1, 7}, {MethodMCMC, 200, 1, 8},
		}
	}
	byVerdict := map[Verdict]*coverage{VerdictOK: {}, VerdictFew: {}}
	for i, point := range points {
		truth := runKept(t, point.study(large, 999), fmt.Sprint("truth-", point)).Rows[0].Estimates[MessageBER]
		for seed := range seeds {
			for j, size := range []struct {
				realizations int
				target       float64
			}{{16, 0}, {64, 0}, {250, 0}, {1000, 0.2}} {
				study := point.study(size.realizations, 1000*(*coverageSeed+seed+1)+uint64(10*i+j))
				study.TargetError = size.target
				row := runKept(t, study, fmt.Sprint(study.ID(), "-", j)).Rows[0]
				if byVerdict[row.Verdict] == nil {
					byVerdict[row.Verdict] = new(coverage)
				}
				byVerdict[row.Verdict].add(row, truth)
				var one coverage
				if one.add(row, truth); row.Verdict == VerdictOK && (one.farOff > 0 || one.underBound == 0) {
					t.Logf("%v gives %+v, and the truth is %.3g", point, row.Estimates[MessageBER], truth.Mean)
				}
			}
		}
	}
	for verdict, c := range byVerdict {
		t.Logf("%s: %+v", verdict, *c)
	}
	if ok := byVerdict[VerdictOK]; ok.rows < 20 || 100*ok.underBound < 93*ok.rows || 100*ok.farOff > 2*ok.rows {
		t.Error("of the ok rows, 93% must have a bound above the truth, and at most 2% be off by three standard errors")
	}
	if few := byVerdict[VerdictFew]; 100*few.underBound >= 93*few.rows {
		t.Error("the rows with too few realizations would have passed, so the grid tests nothing")
	}
}

// The true rate is 0.0082. A small sample without a failed instance meets the target, with its bound below that.
func TestTargetErrorWaitsForRareFailures(t *testing.T) {
	waited := 0
	for seed := range uint64(12) {
		study := coveragePoint{MethodAMP, 512, 1, 6}.study(16, seed+1)
		plain := mustRun(t, study, Options{}).Rows[0]
		if e := plain.Estimates[MessageBER]; e.Err > 0.2*e.Mean || plain.MessageBERUpper > 0.0082 {
			continue
		}
		waited++
		study.Realizations, study.TargetError = 2000, 0.2
		if row := mustRun(t, study, Options{}).Rows[0]; plain.Verdict == VerdictOK || row.MessageBERUpper < 0.0082 || !row.ReachedTarget {
			t.Errorf("seed %d: 16 realizations are %s, and the target gives %+v", seed+1, plain.Verdict, row.Estimates[MessageBER])
		}
	}
	if waited == 0 {
		t.Error("no sample missed the failures, so nothing was tested")
	}
}

// A sample without any error has no scatter, but the larger one that it asks for will have.
func TestSampleWithoutErrorsAsksForFewRealizations(t *testing.T) {
	study := Study{Points: []model.Params{matched(128, 9)}, Realizations: 64, Seed: 1, Method: MethodAMP}
	row := mustRun(t, study, Options{}).Rows[0]
	study.Realizations = row.finding.Longer.Realizations
	if row.Verdict != VerdictFew || row.BitErrors > 0 || study.Realizations > 4096 {
		t.Fatalf("%v wrong bits, %s: %s", row.BitErrors, row.Verdict, row.Advice)
	}
	if row = mustRun(t, study, Options{}).Rows[0]; row.Verdict == VerdictFew {
		t.Errorf("after the advice: %s", row.Advice)
	}
}
