package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

// Sampling says in words how a study samples each realization.
func Sampling(s sim.Study) string {
	text := methodNames[s.Method]
	switch s.Method {
	case "", sim.MethodMCMC:
		text = chains(s)
	case sim.MethodAMP:
		text = fmt.Sprintf("message passing, at most %d iterations", s.AMPIterations)
	case sim.MethodAnneal:
		text = fmt.Sprintf("annealing in %d steps", s.Sweeps)
	}
	return join(text, when(s.RareErrors, "with importance sampling of errors"))
}

func chains(s sim.Study) string {
	text := fmt.Sprintf("%d × %d sweeps after a burn-in of %d, start %s", s.Replicas, s.Sweeps, s.BurnIn, cmp.Or(s.Init, sim.InitAMP))
	if kind := map[int]string{sim.AutoSweeps: "automatic", sim.LeanSweeps: "lean"}[s.Sweeps]; kind != "" {
		limit := cmp.Or(s.MaxSweeps, core.DefaultMaxSweeps)
		text = fmt.Sprintf("%d × %s lengths of up to %d sweeps, start %s", s.Replicas, kind, limit, cmp.Or(s.Init, sim.InitAMP))
	}
	if s.Update == sim.UpdateMetropolis {
		text += ", Metropolis"
	}
	if s.Rungs > 1 {
		text += fmt.Sprintf(", tempering with %d rungs", s.Rungs)
	}
	return text
}

// samplingOfRows is Sampling for each length that a row has, with how many have it if they differ.
func samplingOfRows(r *sim.Result) string {
	groups := groupBy(pointsOf([]Run{{Result: r}}), func(p point) sim.Length { return p.Length })
	var texts []string
	for _, group := range groups {
		s, l := r.Study, group[0].Length
		s.BurnIn, s.Sweeps, s.MaxSweeps, s.Update = l.BurnIn, l.Sweeps, l.MaxSweeps, l.Update
		text := Sampling(s)
		if len(groups) > 1 {
			text += fmt.Sprintf(" (%d of the points)", len(group))
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

func settingsSection(runs []Run) figure.Section {
	header := []string{"run", "points", "realizations", "sampling", "seed", "sampler version", "computed by"}
	t := figure.Table{Header: header, Prose: true}
	for _, run := range runs {
		r := run.Result
		var engines []string
		for _, e := range r.Engines {
			engines = append(engines, join("spinmark "+e.Program, e.Backend, e.Detail))
		}
		realizations := fmt.Sprintf("%d of %d", r.Finished, r.Study.Realizations)
		if r.Study.TargetError > 0 {
			realizations = fmt.Sprintf("up to %d, for an error of %.3g%%", r.Study.Realizations, 100*r.Study.TargetError)
		}
		t.Rows = append(t.Rows, []string{
			run.Name, strconv.Itoa(len(r.Rows)), realizations, samplingOfRows(r),
			strconv.FormatUint(r.Study.Seed, 10), strconv.Itoa(r.SamplerVersion), strings.Join(engines, "; "),
		})
	}
	return figure.Section{Title: "Settings", Tables: []figure.Table{t}}
}
