package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/theory"
)

func init() { register(phaseCommand) }

func phaseCommand() *cli.Command {
	return &cli.Command{
		Name:  "phase",
		Usage: "find AT boundaries, spinodals and transitions, and draw phase diagrams",
		Description: `Follows every RS branch from the lowest --ebn0 to the highest, and locates the boundaries by
root finding, whatever the step. Several values of --alpha, --beta or --sigma-ratio make a plane.
docs/phase.md explains the tables. Examples:

   spinmark phase --alpha 3
   spinmark phase --beta 1.3 --table regions
   spinmark phase --alpha 1:6:0.05 --ebn0 3:8:0.05 --out plane
   spinmark phase --informed --beta 1.4:2.2:0.01 --ebn0 5:15:1 --out cdma`,
		Flags: theoryFlags(
			choiceFlag("table", "what to print", "boundaries", "regions", "grid"),
			&cli.BoolFlag{Name: "all", Usage: "also list the boundaries of glassy solutions"},
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "also write all three tables and the diagram to `DIR`"},
		),
		Action: runPhase,
	}
}

func runPhase(c *cli.Context) error {
	g, err := readTheoryGrid(c)
	if err != nil {
		return err
	}
	span, err := g.span("phase")
	if err != nil {
		return err
	}
	run, draw := &theoryRun{Context: c, theoryGrid: g}, c.String("out") != ""
	vertical := slices.MaxFunc(g.axes, func(a, b theoryAxis) int { return cmp.Compare(len(a.values), len(b.values)) })
	if draw {
		if panels := len(g.lines) / len(vertical.values); panels > maxDrawn {
			return badInputf("--out would draw %d panels; vary only one of --alpha, --beta and --sigma-ratio finely", panels)
		}
		if err := run.prepareFolder(); err != nil {
			return err
		}
	}
	lines, err := run.scan(span, draw && len(g.lines) == 1)
	if err != nil {
		return err
	}
	tables := map[string]*table.Table{
		"boundaries.csv": boundaryTable(lines, c.Bool("all")),
		"regions.csv":    g.regionTable(lines),
		"grid.csv":       g.gridTable(lines),
	}
	if err := printTable(c, tables[c.String("table")+".csv"]); err != nil {
		return err
	}
	run.summarise(lines, span)
	if draw {
		fig := theoryplot.Curves("phase-line", []theoryplot.Series{{Line: lines[0]}})
		if len(lines) > 1 {
			fig = theoryplot.Diagram("phase-diagram", g.planes(lines, span, vertical))
		}
		page := figure.Page{Title: "Phases", Sections: []figure.Section{{Title: "Replica-symmetric theory", Figures: []figure.Figure{fig}}}}
		if err := run.save("phase", page, tables); err != nil {
			return err
		}
	}
	return run.outcome()
}

// summarise says what an empty table of boundaries cannot: whether all is stable, or none.
func (run *theoryRun) summarise(lines []theory.Line, span theory.Range) {
	unstable := 0
	for _, line := range lines {
		unstable += min(len(line.Unstable), 1)
	}
	within := fmt.Sprintf("from %v to %v dB", span.From, span.To)
	switch {
	case run.failures > 0:
	case unstable == 0:
		notef(run.Context, "the dominant RS solution is AT-stable %s", within)
	case len(lines) > 1:
		notef(run.Context, "%s, the dominant RS solution has an AT-unstable range on %d of %d lines", within, unstable, len(lines))
	default:
		for _, window := range lines[0].Unstable {
			notef(run.Context, "the dominant RS solution is AT-unstable from %.4f to %.4f dB", window.From, window.To)
		}
	}
}

func boundaryTable(lines []theory.Line, withGlassy bool) *table.Table {
	t := table.New(slices.Concat(pointColumns, []string{"kind", "branch", "dominant", "m", "r", "at_index"})...)
	for _, line := range lines {
		for _, e := range line.Events {
			if withGlassy || e.Branch != theory.Glassy {
				t.Add(append(pointCells(e.Params), string(e.Kind), string(e.Branch), e.Dominant, e.Overlap, e.Magnetization, e.ATIndex)...)
			}
		}
	}
	return t
}

func (g theoryGrid) regionTable(lines []theory.Line) *table.Table {
	t := table.New(slices.Concat([]string{"ebn0_from", "ebn0_to"}, pointColumns[1:], []string{"phase"})...)
	for i, line := range lines {
		for _, region := range line.Regions {
			t.Add(slices.Concat([]any{region.From, region.To}, pointCells(g.lines[i])[1:], []any{string(region.Phase)})...)
		}
	}
	return t
}

// gridTable gives the phase at each point. Its cell reaches halfway to its neighbours, so every
// unstable window shows in rsb_in_cell.
func (g theoryGrid) gridTable(lines []theory.Line) *table.Table {
	t := table.New(slices.Concat(pointColumns, []string{"phase", "rsb_in_cell"})...)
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
func (g theoryGrid) planes(lines []theory.Line, span theory.Range, vertical theoryAxis) (planes []theoryplot.Plane) {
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
