package reproduce

import (
	"testing"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// row is a point of Figure 7 whose message BER lies offset above RS, with a drift of its own.
func row(t *testing.T, ebn0, offset, drift float64, verdict sim.Verdict) sim.Row {
	t.Helper()
	all, err := theory.Solve(theory.Params{Load: 1, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1})
	if err != nil {
		t.Fatal(err)
	}
	rs := all.Dominant()
	return sim.Row{
		Params: model.Params{N: 10_000, Load: 1, EbN0: ebn0}, Realizations: 200, Verdict: verdict, Theory: &rs,
		Estimates: map[sim.Quantity]sim.Estimate{
			sim.MessageBER:      {Count: 200, Mean: rs.MessageBER + offset, SD: 0.003, Err: 0.0002},
			sim.ImageBER:        {Count: 200, Mean: rs.ImageBER, SD: 0.003, Err: 0.0002},
			"ber_message_drift": {Count: 200, Mean: drift},
		},
	}
}

func TestVerdictsFollowTheData(t *testing.T) {
	const (
		ok, short       = sim.VerdictOK, sim.VerdictShort
		stable, broken  = 4.6, 5.2
		shiftOfOneRSB   = 0.0762 - 0.0785
		yes, no, unsure = Supported, Contradicted, Unresolved
	)
	few := row(t, broken, 0, 0, ok)
	few.Realizations = 2
	for _, c := range []struct {
		name                                  string
		rows                                  []sim.Row
		smaller                               string
		agrees, deviates, coincides, explains Verdict
	}{
		{"no gap", []sim.Row{row(t, stable, 0, 0, ok), row(t, broken, 0, 0, ok)}, "", yes, no, no, unsure},
		{"the gap of 1RSB", []sim.Row{row(t, stable, 0, 0, ok), row(t, broken, shiftOfOneRSB, 0, ok)}, "", yes, yes, yes, yes},
		{"a wider gap", []sim.Row{row(t, stable, 0, 0, ok), row(t, broken, -0.02, 0, ok)}, "", no, yes, yes, unsure},
		{"gaps everywhere", []sim.Row{row(t, stable, 0.02, 0, ok), row(t, broken, 0.02, 0, ok)}, "", no, yes, no, unsure},
		{"a smaller run", []sim.Row{row(t, stable, 0.02, 0, ok), row(t, broken, 0, 0, ok)}, "N", unsure, unsure, unsure, unsure},
		{"out of equilibrium", []sim.Row{row(t, stable, 0, 0, ok), row(t, broken, 0.02, 0, short)}, "", unsure, unsure, unsure, unsure},
		{"explained by run length", []sim.Row{row(t, stable, 0.01, 0.01, ok), row(t, broken, 0, 0, short)}, "", unsure, unsure, unsure, unsure},
		{"too few realizations", []sim.Row{few}, "", unsure, unsure, unsure, unsure},
		{"nothing", nil, "", NotRun, NotRun, NotRun, NotRun},
	} {
		d := data{c.rows, c.smaller}
		var got [4]Verdict
		got[0], _ = d.agrees(errorRates)
		got[1], _ = d.deviates()
		got[2], _ = d.coincides()
		got[3], _ = d.explainedByRSB()
		if want := [4]Verdict{c.agrees, c.deviates, c.coincides, c.explains}; got != want {
			t.Errorf("%s: got %q, want %q", c.name, got, want)
		}
	}
}

func TestStabilityClaimsCanFail(t *testing.T) {
	lines, err := scanAll(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	e := evidence{lines: lines}
	for _, c := range e.claims()[:5] {
		if c.Verdict != Supported {
			t.Errorf("%s is %s: %s", c.ID, c.Verdict, c.Evidence)
		}
	}
	lines[setting{1.5, 1}], lines[setting{3, 1}] = lines[setting{3, 1}], lines[setting{2, 1}]
	lines[setting{1, 1}].Curves[0][0].TypeI[2] = 1
	lines[setting{2, 0.5}] = lines[setting{1.5, 1}]
	for _, c := range e.claims()[:5] {
		if c.Verdict != Contradicted {
			t.Errorf("on false theory %s is %s: %s", c.ID, c.Verdict, c.Evidence)
		}
	}
}
