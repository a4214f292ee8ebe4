package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

const (
	maxRows = 500
	missing = "–"
)

// pointTable has a row for each point: what tells it from the others, then its cells.
func pointTable(caption string, points []point, header []string, cells func(point) []string) figure.Table {
	keys := varying(points)
	if len(keys) == 0 {
		keys = slices.DeleteFunc(traits(), func(t trait) bool { return t.symbol != signalToNoise.symbol })
	}
	if runLabel(points[0], points) != "" {
		keys = slices.Insert(keys, 0, trait{symbol: "run", value: func(p point) string { return p.run.Name }})
	}
	t := figure.Table{Caption: caption}
	for _, key := range keys {
		t.Header = append(t.Header, plain(key.symbol))
	}
	t.Header = append(t.Header, header...)
	if len(points) > maxRows {
		t.Caption += fmt.Sprintf(" (the first %d of %d points; summary.csv has them all)", maxRows, len(points))
		points = points[:maxRows]
	}
	for _, p := range points {
		var row []string
		for _, key := range keys {
			row = append(row, key.value(p))
		}
		tone := figure.Plain
		if p.flagged() {
			tone = figure.Warning
		}
		t.Rows, t.Tones = append(t.Rows, append(row, cells(p)...)), append(t.Tones, tone)
	}
	return t
}

func rounded(value float64, ok bool) string {
	if !ok {
		return missing
	}
	return strconv.FormatFloat(value, 'g', 4, 64)
}

// withError gives the standard error two digits, and the mean as many decimals.
func withError(e sim.Estimate) string {
	if !(e.Err > 1e-9) {
		return rounded(e.Mean, e.Count > 0)
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(e.Err))))
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, e.Err)
}

func resultTable(points []point) figure.Table {
	plots, header := relevant(points, paperPlots), []string{"verdict"}
	for _, pl := range plots {
		header = append(header, plain(pl.label), "RS")
	}
	header = append(header, "AT index")
	return pointTable("Means with standard errors, beside the RS theory", points, header, func(p point) []string {
		cells := []string{string(p.Verdict)}
		for _, pl := range plots {
			cells = append(cells, withError(p.Estimates[pl.quantity]), rounded(p.RS(pl.quantity)))
		}
		return append(cells, rounded(p.atIndex(), p.Theory != nil))
	})
}

func sharperTable(points []point) figure.Table {
	t := estimateTable("Adjusted by control variates, in the limit of many replicas, and 95% upper bounds", points, sharperPlots)
	for _, pl := range relevant(points, paperPlots[2:]) {
		t.Header = append(t.Header, pl.label+", bound")
		for i := range t.Rows {
			t.Rows[i] = append(t.Rows[i], rounded(points[i].upperBound(pl.quantity), points[i].Realizations > 0))
		}
	}
	return t
}

func verdictTable(points []point) figure.Table {
	t := pointTable("Verdicts", points, []string{"verdict", "realizations", "advice"}, func(p point) []string {
		text, command := p.AdviceIn(cmp.Or(p.run.Result.Dir, "DIR"))
		return []string{string(p.Verdict), strconv.Itoa(p.Realizations), strings.TrimSpace(text + " " + command)}
	})
	t.Prose = true
	return t
}

// estimateTable lists those of the quantities that were measured.
func estimateTable(caption string, points []point, plots []plot) figure.Table {
	plots = measured(points, plots)
	var header []string
	for _, pl := range plots {
		header = append(header, plain(pl.label))
	}
	return pointTable(caption, points, header, func(p point) (cells []string) {
		for _, pl := range plots {
			cells = append(cells, withError(p.Estimates[pl.quantity]))
		}
		return cells
	})
}

func diagnosticTable(points []point) figure.Table {
	t := estimateTable("Diagnostics", points, slices.Concat(mixingPlots, otherDiagnostics, startPlots, ampPlots, symmetryPlots))
	t.Collapsed = true
	return t
}

// Sampling says in words how a study samples each realization.
func Sampling(s sim.Study) string {
	if s.Method == sim.MethodAMP {
		return fmt.Sprintf("message passing, at most %d iterations", s.AMPIterations)
	}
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
	t := figure.Table{Header: []string{"run", "points", "realizations", "sampling", "seed", "sampler version", "computed by"}, Prose: true}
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
