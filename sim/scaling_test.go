package sim

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/amp"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

func sizeGrid(sizes []int, ebn0 ...float64) []model.Params {
	one := []float64{1}
	return Grid{N: sizes, Load: one, Coupling: []float64{1.5}, EbN0: ebn0, TrueCoupling: 1.5, NoiseRatio: 1}.Points()
}

// rowsOnLine returns rows by falling N, whose only estimate is a message BER of 0.1 + 2/N.
func rowsOnLine(ebn0 float64) (rows []Row) {
	for _, p := range sizeGrid([]int{2048, 1024, 512, 256, 128}, ebn0) {
		row := newRow(p, amp.Algorithm, infer.Summary{})
		row.Verdict = VerdictOK
		row.Estimates[MessageBER] = Estimate{Count: 64, Mean: 0.1 + 2/float64(p.N), Err: 0.001}
		rows = append(rows, row)
	}
	return rows
}

func TestScalingVerdicts(t *testing.T) {
	const largest, smallest = 0, 4
	set := func(row int, e Estimate) func([]Row) { return func(rows []Row) { rows[row].Estimates[MessageBER] = e } }
	fail := func(row int) func([]Row) { return func(rows []Row) { rows[row].Verdict = VerdictShort } }
	off := Estimate{Count: 64, Mean: 0.15, Err: 0.001}
	for name, c := range map[string]struct {
		ebn0    float64
		change  func([]Row)
		verdict ScalingVerdict
		from    int
	}{
		"a line":                     {0, func([]Row) {}, ScalingOK, 128},
		"the same line near a jump":  {5, func([]Row) {}, ScalingCurved, 512},
		"the smallest is off":        {0, set(smallest, off), ScalingOK, 256},
		"the largest is off":         {0, set(largest, off), ScalingPoor, 512},
		"the smallest failed":        {0, fail(smallest), ScalingOK, 256},
		"the largest failed":         {0, fail(largest), ScalingDoubtful, 512},
		"the largest has not begun":  {0, set(largest, Estimate{}), ScalingOK, 128},
		"no error was seen":          {0, set(largest, Estimate{Count: 64}), ScalingFew, 512},
		"four errors were seen":      {0, set(largest, Estimate{Count: 64, Mean: 4e-5, Err: 2e-5}), ScalingFew, 512},
		"there are few realizations": {0, set(largest, Estimate{Count: 3, Mean: 0.1, Err: 0.01}), ScalingFew, 512},
		"an adjusted mean wins": {0, func(rows []Row) {
			estimates := rows[largest].Estimates
			estimates[MessageBERAdjusted], estimates[MessageBER] = estimates[MessageBER], off
		}, ScalingOK, 128},
		"the limit is negative": {0, func(rows []Row) {
			for _, row := range rows {
				row.Estimates[MessageBER] = Estimate{Count: 64, Mean: 40/float64(row.N) - 0.01, Err: 0.001}
			}
		}, ScalingPoor, 512},
		"a lattice": {0, func(rows []Row) {
			for i := range rows {
				rows[i].Prior = model.Lattice
			}
		}, ScalingLattice, 512},
	} {
		rows := rowsOnLine(c.ebn0)
		c.change(rows)
		found, err := scalings(t.Context(), rows, amp.Algorithm)
		if err != nil || len(found) != 1 {
			t.Fatalf("%s: got %d fits and %v; want that of the message BER", name, len(found), err)
		}
		s, limit, slope := found[0], 0.1, 2.0
		if c.verdict != ScalingOK {
			limit, slope = 0, 0
		}
		if s.Verdict != c.verdict || s.Fitted[0].N != c.from {
			t.Errorf("%s: got %s from N = %d; want %s from %d", name, s.Verdict, s.Fitted[0].N, c.verdict, c.from)
		}
		if !(math.Abs(s.Infinite-limit) < 1e-12 && math.Abs(s.Slope-slope) < 1e-9) {
			t.Errorf("%s: got %v + %v/N; want %v + %v/N", name, s.Infinite, s.Slope, limit, slope)
		}
	}
}

func TestScalingFileNeedsThreeSizes(t *testing.T) {
	dir := t.TempDir()
	study := Study{Points: sizeGrid([]int{64, 128}, 0, 5), Realizations: 32, Seed: 1, Method: MethodAMP}
	mustRun(t, study, Options{Dir: dir})
	if _, err := os.Stat(filepath.Join(dir, scalingFile)); err == nil {
		t.Error("two sizes were fitted")
	}
	study.Points = sizeGrid([]int{256}, 0, 5)
	mustRun(t, study, Options{Dir: dir})
	text, err := os.ReadFile(filepath.Join(dir, scalingFile))
	must(t, err)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	const header = "ebn0,beta,alpha0,alpha,sigma_ratio,informed,quantity,infinite,infinite_err,slope,slope_err,chi2,sizes,rs,"
	if len(lines) != 9 || !strings.HasPrefix(lines[0], header) {
		t.Fatalf("got\n%s\nwant four quantities at each of two points", text)
	}
	if !strings.HasPrefix(lines[1], "0,1,1.5,1.5,1,0,m,0.") || !strings.Contains(lines[1], ",3,0.49159") {
		t.Errorf("at 0 dB got %s; want a limit from three sizes, beside RS", lines[1])
	}
	if !strings.HasPrefix(lines[5], "5,1,1.5,1.5,1,0,m,,,,,") || !strings.HasSuffix(lines[5], ",64,curved") {
		t.Errorf("at 5 dB got %s; want no limit", lines[5])
	}
}

func TestScalingLeavesOutAKnownImage(t *testing.T) {
	study := Study{Points: sizeGrid([]int{16, 32, 64}, 0), Realizations: 2, Method: MethodAMP}
	for i := range study.Points {
		study.Points[i].Informed = true
	}
	var got []Quantity
	for _, s := range mustRun(t, study, Options{}).Scaling {
		got = append(got, s.Quantity)
	}
	if want := []Quantity{Overlap, MessageBER}; !slices.Equal(got, want) {
		t.Errorf("got fits of %v; want %v", got, want)
	}
}

var scalingSeeds = flag.Int("scaling-seeds", 0, "check the errors of the limits for infinite N on so many studies")

// Limits that are given must scatter around RS by their errors, also near the steep rise at 5 dB.
func TestLimitsScatterByTheirErrors(t *testing.T) {
	if *scalingSeeds == 0 {
		t.Skip("this takes half a CPU-second a seed; give -scaling-seeds 400")
	}
	levels := []float64{0, 3, 4, 5, 6}
	study := Study{Points: sizeGrid([]int{128, 256, 512}, levels...), Realizations: 64, Method: MethodAMP}
	given, unchecked := make([]diagnose.Moments, len(levels)), make([]diagnose.Moments, len(levels))
	for seed := range *scalingSeeds {
		study.Seed = uint64(1000 + seed)
		for _, s := range mustRun(t, study, Options{}).Scaling {
			if s.Quantity != Overlap {
				continue
			}
			level := slices.Index(levels, s.EbN0)
			rs, _ := s.RS()
			if s.Verdict == ScalingOK {
				given[level].Add((s.Infinite - rs) / s.InfiniteErr)
			}
			if line := fitSizes(s.Sizes, func(size Size) float64 { return size.Mean }); chanceOf(line.Chi2, 1) >= leastChance {
				unchecked[level].Add((line.Intercept - rs) / line.InterceptErr)
			}
		}
	}
	for i, z := range given {
		t.Logf("%v dB: %d limits miss RS by %.2f ± %.2f errors; with χ² as the only check, %d miss it by %.2f ± %.2f",
			levels[i], z.Count(), z.Mean(), z.SD(), unchecked[i].Count(), unchecked[i].Mean(), unchecked[i].SD())
		noise := 3 / math.Sqrt(float64(z.Count()))
		if z.Count() > 1 && (math.Abs(z.Mean()) > mostBend+noise || math.Abs(z.SD()-1) > noise/math.Sqrt2) {
			t.Errorf("%v dB: the limits do not scatter by their errors", levels[i])
		}
	}
}
