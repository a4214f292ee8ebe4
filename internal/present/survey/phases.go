package survey

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/theory"
)

// Phases returns the tables "boundaries", "regions" and "grid", and sentences that sum them up.
// Unless dir is "", it also writes them there, with the diagram.
func (s *Survey) Phases(ctx context.Context, withGlassy bool, dir string) (tables map[string]*table.Table, findings []string, err error) {
	span, err := s.span("phase")
	if err != nil {
		return nil, nil, err
	}
	vertical := slices.MaxFunc(s.axes, func(a, b axis) int { return cmp.Compare(len(a.values), len(b.values)) })
	if dir != "" {
		if panels := len(s.lines) / len(vertical.values); panels > maxDrawn {
			return nil, nil, refuseOutput("would draw %d panels; vary only one of --alpha, --beta and --sigma-ratio finely", panels)
		}
		if err := figure.CheckFolder(dir); err != nil {
			return nil, nil, err
		}
	}
	lines, err := s.scan(ctx, span, dir != "" && len(s.lines) == 1)
	if err != nil {
		return nil, nil, err
	}
	tables = map[string]*table.Table{
		"boundaries": boundaryTable(lines, withGlassy),
		"regions":    s.regionTable(lines),
		"grid":       s.gridTable(lines),
	}
	if dir != "" {
		fig := theoryplot.Curves("phase-line", []theoryplot.Series{{Line: lines[0]}})
		if len(lines) > 1 {
			fig = theoryplot.Diagram("phase-diagram", s.planes(lines, span, vertical))
		}
		page := figure.Page{Title: "Phases", Sections: []figure.Section{{Title: "Replica-symmetric theory", Figures: []figure.Figure{fig}}}}
		err = s.save(ctx, dir, "phase", page, tables)
	}
	return tables, s.summarise(lines, span), err
}

// summarise says what an empty table of boundaries cannot: whether all is stable, or none.
func (s *Survey) summarise(lines []theory.Line, span theory.Range) (findings []string) {
	say := func(format string, args ...any) { findings = append(findings, fmt.Sprintf(format, args...)) }
	unstable := 0
	for _, line := range lines {
		unstable += min(len(line.Unstable), 1)
	}
	within := fmt.Sprintf("from %v to %v dB", span.From, span.To)
	switch {
	case s.failures > 0:
	case unstable == 0:
		say("the dominant RS solution is AT-stable %s", within)
	case len(lines) > 1:
		say("%s, the dominant RS solution has an AT-unstable range on %d of %d lines", within, unstable, len(lines))
	default:
		for _, window := range lines[0].Unstable {
			say("the dominant RS solution is AT-unstable from %.4f to %.4f dB", window.From, window.To)
		}
	}
	return findings
}

func boundaryTable(lines []theory.Line, withGlassy bool) *table.Table {
	t := table.New(PhaseColumns("boundaries")...)
	for _, line := range lines {
		for _, e := range line.Events {
			if withGlassy || e.Branch != theory.Glassy {
				t.Add(append(pointCells(e.Params), string(e.Kind), string(e.Branch), e.Dominant, e.Overlap, e.Magnetization, e.ATIndex)...)
			}
		}
	}
	return t
}

func (g Grid) regionTable(lines []theory.Line) *table.Table {
	t := table.New(PhaseColumns("regions")...)
	for i, line := range lines {
		for _, region := range line.Regions {
			t.Add(slices.Concat([]any{region.From, region.To}, pointCells(g.lines[i])[1:], []any{string(region.Phase)})...)
		}
	}
	return t
}

// gridTable gives the phase at each point. Its cell reaches halfway to its neighbours, so every
// unstable window shows in rsb_in_cell.
func (g Grid) gridTable(lines []theory.Line) *table.Table {
	t := table.New(PhaseColumns("grid")...)
	ebn0 := slices.Sorted(slices.Values(g.ebn0))
	for i, line := range lines {
		p := g.lines[i]
		for j := 0; j < len(ebn0) && len(line.Regions) > 0; j++ {
			p.EbN0 = ebn0[j]
			low, high := (ebn0[max(j-1, 0)]+p.EbN0)/2, (ebn0[min(j+1, len(ebn0)-1)]+p.EbN0)/2
			region := slices.IndexFunc(line.Regions, func(r theory.Region) bool { return p.EbN0 <= r.To })
			inCell := slices.ContainsFunc(line.Unstable, func(r theory.Range) bool { return r.From <= high && r.To >= low })
			t.Add(append(pointCells(p), string(line.Regions[region].Phase), inCell)...)
		}
	}
	return t
}

// planes groups the lines that differ only along the vertical axis.
func (g Grid) planes(lines []theory.Line, span theory.Range, vertical axis) (planes []theoryplot.Plane) {
	for i, p := range g.lines {
		title := g.label(p, vertical.label)
		at := slices.IndexFunc(planes, func(plane theoryplot.Plane) bool { return plane.Title == title })
		if at < 0 {
			at, planes = len(planes), append(planes, theoryplot.Plane{Title: title, Axis: vertical.label, Range: span})
		}
		planes[at].Rows = append(planes[at].Rows, theoryplot.Row{Value: *vertical.field(&p), Line: lines[i]})
	}
	return planes
}
