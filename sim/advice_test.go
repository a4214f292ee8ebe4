package sim

import (
	"cmp"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// follow applies the first remedy that a row's advice names.
func follow(s Study, row Row) Study {
	remedy := row.finding.Instead
	if remedy == (core.Settings{}) {
		remedy = row.finding.Longer
	}
	if remedy.Sweeps != 0 { // spinmark resume replaces the whole length
		return core.Overlay(s, core.Overlay(Length{}, remedy))
	}
	s.Init, s.Rungs = cmp.Or(Init(remedy.Init), s.Init), cmp.Or(remedy.Rungs, s.Rungs)
	s.Method, s.Realizations = cmp.Or(Method(remedy.Method), s.Method), cmp.Or(remedy.Realizations, s.Realizations)
	return s
}

func TestFollowingAdviceCuresAndNeverShortens(t *testing.T) {
	at := func(n int, load, ebn0 float64) []model.Params {
		return []model.Params{{N: n, Load: load, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}}
	}
	for name, c := range map[string]struct {
		study     Study
		verdict   Verdict
		tempering bool
	}{
		"50 sweeps":    {Study{Points: at(512, 1, 5), Realizations: 10, BurnIn: 200, Sweeps: 50}, VerdictShort, false},
		"no burn-in":   {Study{Points: at(256, 1, 3), Realizations: 8, Sweeps: 10}, VerdictShort, false},
		"a low cap":    {Study{Points: at(256, 1, 4), Realizations: 24, Sweeps: AutoSweeps, MaxSweeps: 400}, VerdictShort, false},
		"random start": {Study{Points: at(512, 1, 10), Realizations: 8, Init: InitRandom, BurnIn: 100, Sweeps: 200}, VerdictStuck, false},
		"trapped":      {Study{Points: at(400, 1.4, 14), Realizations: 24, BurnIn: 100, Sweeps: 200}, VerdictStuck, false},
		"rugged":       {Study{Points: at(16, 1.5, 12), Realizations: 3, BurnIn: 10_000, Sweeps: 23_000}, VerdictStuck, true},
		"rare":         {Study{Points: at(200, 1, 8), Realizations: 16, Method: MethodAMP}, VerdictFew, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := changed(c.study, func(s *Study) { s.Replicas, s.Seed = 2, 1 })
			result := mustRun(t, s, Options{})
			if row := result.Rows[0]; row.Verdict != c.verdict || strings.Contains(row.Advice, "tempering") != c.tempering {
				t.Fatalf("%s: %s", row.Verdict, row.Advice)
			}
			// Once the chains are right, too few realizations are another matter.
			cured := func(v Verdict) bool { return v == VerdictOK || v == VerdictFew && c.verdict != VerdictFew }
			for steps := 0; !cured(result.Rows[0].Verdict); steps++ {
				if t.Log(result.Rows[0].Advice); steps == 3 {
					t.Fatal("three pieces of advice have not cured it")
				}
				s = follow(s, result.Rows[0])
				before := column(t, result, SweepsUsed)
				result = mustRun(t, s, Options{})
				for i, sweeps := range column(t, result, SweepsUsed)[:len(before)] {
					if s.Init == c.study.Init && s.Rungs == 0 && sweeps < before[i] {
						t.Errorf("realization %d had %v sweeps, and has %v", i, before[i], sweeps)
					}
				}
			}
		})
	}
}

func TestAdviceForALongRunIsLonger(t *testing.T) {
	p := model.Params{N: 64, Load: 2.5, EbN0: 12, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
	s := Study{Points: []model.Params{p}, Realizations: 2, Seed: 1, Replicas: 2, BurnIn: 50_000, Sweeps: 200_000}
	row := mustRun(t, s, Options{}).Rows[0]
	if longer := row.finding.Longer; longer.BurnIn < s.Sweeps || longer.MaxSweeps < 4*longer.BurnIn {
		t.Errorf("%s: %s", row.Verdict, row.Advice)
	}
}
