package sim

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

var linearMethods = []Method{MethodMatchedFilter, MethodLMMSE}

func (b probeBatch) Multiply(ctx context.Context, transposed bool, vectors [][]int16) ([][]int32, error) {
	if b.probe.onRun != nil {
		if err := b.probe.onRun(b.probe.swept.Add(1)); err != nil {
			return nil, err
		}
	}
	return b.Batch.(backend.Multiplier).Multiply(ctx, transposed, vectors)
}

func TestLinearDecodersMatchTheirTheory(t *testing.T) {
	matched := model.Params{N: 1024, Load: 0.75, EbN0: 2, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
	points := []model.Params{matched, matched, matched, matched, matched}
	points[1].Informed = true
	points[2].Informed, points[2].NoiseRatio = true, 0.2
	points[3].TrueCoupling, points[3].Coupling = 0, 3
	points[4].Prior, points[4].TrueCoupling, points[4].Coupling = model.Lattice, 0.2, 0.2
	for _, method := range linearMethods {
		rows := mustRun(t, Study{Points: points, Realizations: 32, Seed: 1, Method: method}, Options{}).Rows
		for i, row := range rows {
			for _, q := range []Quantity{MessageBER, Overlap} {
				got := row.Estimates[q]
				if want, known := row.RS(q); !known || !(math.Abs(got.Mean-want) < 4*got.Err) || row.Verdict != VerdictOK {
					t.Errorf("%s at point %d: %s is %+v, want %v; the verdict is %s", method, i, q, got, want, row.Verdict)
				}
			}
		}
		// The errors are small enough to tell a theory that ignores the mismatch.
		got := rows[2].Estimates[Overlap]
		if wrong, _ := rows[1].RS(Overlap); math.Abs(got.Mean-wrong) < 4*got.Err {
			t.Errorf("%s: m is %+v under a mismatch, which also fits %v", method, got, wrong)
		}
	}
}

func TestLinearRowsLeaveOutWhatTheyDoNotMeasure(t *testing.T) {
	for _, method := range linearMethods {
		columns, rows := mustRun(t, changed(smallStudy(), func(s *Study) { s.Method = method }), Options{}).Table()
		filled := map[string]bool{
			"m": true, "m_rs": true, "ber_message": true, "ber_message_rs": true, "ber_image": true, "fer": true,
			"q": false, "q_rs": false, "r": false, "image_m": false, "ber_image_rs": false, "at_index": false,
			"rs_branch": false, "sweeps": false, "cg_iterations": method == MethodLMMSE,
		}
		for j, name := range columns {
			if want, listed := filled[name]; listed && (rows[0][j] != nil) != want {
				t.Errorf("%s: %s is %v", method, name, rows[0][j])
			}
			delete(filled, name)
		}
		if len(filled) > 0 {
			t.Errorf("no columns for %v", filled)
		}
	}
}

func TestLinearSummaryIsTheSameHoweverTheWorkIsCut(t *testing.T) {
	for _, method := range linearMethods {
		study := changed(smallStudy(), func(s *Study) { s.Method = method })
		want := csvOf(t, mustRun(t, study, Options{Backend: oracle.New()}))
		wide, split := newProbe(t, 2), newProbe(t, 2)
		wide.codes, split.problems = 3, 2
		for how, b := range map[string]backend.Backend{"3 codes": wide, "split points": split} {
			if csvOf(t, mustRun(t, study, Options{Backend: b})) != want {
				t.Errorf("%s: the summary changes with %s", method, how)
			}
		}

		whole, dir := newProbe(t, 1), filepath.Join(t.TempDir(), "run")
		_, err := runUntil(t, study, "", whole, math.MaxInt64)
		must(t, err)
		if _, err := runUntil(t, study, dir, newProbe(t, 1), whole.swept.Load()/2); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: the run was not stopped: %v", method, err)
		}
		if csvOf(t, mustRun(t, study, Options{Dir: dir})) != want {
			t.Errorf("%s: the summary changes with a stop halfway", method)
		}
	}
}
