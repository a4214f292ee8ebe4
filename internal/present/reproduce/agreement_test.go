package reproduce

import (
	"testing"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// row is a point of Figure 7 whose message BER lies offset above RS, of which sampling explains excess.
func row(t *testing.T, ebn0, offset, excess float64, verdict sim.Verdict) sim.Row {
	t.Helper()
	all, err := theory.Solve(theory.Params{Load: 1, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 3, NoiseRatio: 1})
	if err != nil {
		t.Fatal(err)
	}
	rs := all.Dominant()
	return sim.Row{
		Params: model.Params{N: 10_000, Load: 1, EbN0: ebn0}, Realizations: 200, Verdict: verdict, Theory: &rs,
		Estimates: map[sim.Quantity]sim.Estimate{
			sim.MessageBER:       {Count: 200, Mean: rs.MessageBER + offset, SD: 0.003, Err: 0.0002},
			sim.ImageBER:         {Count: 200, Mean: rs.ImageBER, SD: 0.003, Err: 0.0002},
			sim.MessageBERExcess: {Count: 200, Mean: excess},
		},
	}
}

func TestAgreementFollowsTheData(t *testing.T) {
	const ok, short = sim.VerdictOK, sim.VerdictShort
	few := row(t, 5.2, 0, 0, ok)
	few.Realizations = 2
	for name, c := range map[string]struct {
		data
		want Verdict
	}{
		"no gap":                  {data{rows: []sim.Row{row(t, 4.6, 0, 0, ok), row(t, 5.2, -0.002, 0, ok)}}, Supported},
		"a wide gap":              {data{rows: []sim.Row{row(t, 4.6, 0, 0, ok), row(t, 5.2, -0.02, 0, ok)}}, Contradicted},
		"a smaller run":           {data{[]sim.Row{row(t, 4.6, 0.02, 0, ok)}, "N"}, Unresolved},
		"out of equilibrium":      {data{rows: []sim.Row{row(t, 5.2, 0.02, 0, short)}}, Unresolved},
		"explained by run length": {data{rows: []sim.Row{row(t, 4.6, 0.01, 0.01, ok)}}, Unresolved},
		"too few realizations":    {data{rows: []sim.Row{few}}, Unresolved},
		"nothing":                 {data{}, NotRun},
	} {
		if got, _ := c.agrees(errorRates); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestCentralClaimsFollowTheData(t *testing.T) {
	const yes, no, unsure = Supported, Contradicted, Unresolved
	const predicted = -0.0023
	sizes := func(smallest, largest float64) []sim.Estimate {
		return []sim.Estimate{{Mean: smallest, Err: 0.0003}, {Mean: largest, Err: 0.0003}}
	}
	none, rsb := sizes(0, 0), sizes(predicted, predicted)
	for name, c := range map[string]struct {
		control, unstable []sim.Estimate
		index             float64
		smaller           bool
		want              [3]Verdict
	}{
		"1RSB":            {none, rsb, 1.07, false, [3]Verdict{yes, yes, yes}},
		"RS":              {none, none, 0.9, false, [3]Verdict{no, no, no}},
		"a smaller run":   {none, none, 0.9, true, [3]Verdict{unsure, unsure, unsure}},
		"gaps everywhere": {rsb, rsb, 1.07, false, [3]Verdict{yes, no, yes}},
		"the other sign":  {none, sizes(0.002, 0.002), 1.07, false, [3]Verdict{yes, yes, no}},
		"finite size":     {sizes(-0.004, -0.001), sizes(-0.004, -0.001), 1.07, false, [3]Verdict{unsure, unsure, unsure}},
	} {
		e := evidence{paired: &paired{
			differences: []difference{{coupling: 2, bySize: c.control}, {coupling: 3, unstable: true, predicted: predicted, bySize: c.unstable}},
			index:       map[float64]sim.Estimate{3: {Mean: c.index, Err: 0.01}},
			smaller:     c.smaller,
		}}
		var got [3]Verdict
		got[0], _ = e.central(paired.deviates)
		got[1], _ = e.central(paired.coincides)
		got[2], _ = e.central(paired.explainedByRSB)
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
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

func TestCentralClaimSaysWhetherItsFigureShowsIt(t *testing.T) {
	const stable, unstable = 4.6, 5.2
	gaps := func(outside, inside float64) data {
		return data{rows: []sim.Row{row(t, stable, outside, 0, sim.VerdictOK), row(t, unstable, inside, 0, sim.VerdictOK)}}
	}
	for name, c := range map[string]struct {
		data
		want string
	}{
		"a gap where RS is unstable":    {gaps(0, -0.002), "; Figure 7 shows it too"},
		"a larger gap at stable points": {gaps(0.003, -0.002), "; Figure 7 itself does not show it"},
		"no gap":                        {gaps(0, 0.0002), "; Figure 7 itself does not show it"},
		"no figure":                     {data{}, ", not Figure 7"},
	} {
		if got := c.qualify(Claim{Verdict: Supported}); got.Basis != c.want || got.Verdict != Supported {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
