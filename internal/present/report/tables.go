package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/sim"
)

const (
	maxRows = 500
	missing = "–"
)

// column is a heading with the text of each point, which is empty where the point has no value.
type column struct {
	heading string
	cell    func(point) string
}

// keyColumns tell the points apart.
func keyColumns(points []point) (columns []column) {
	if namesRuns(points) {
		columns = append(columns, column{"run", func(p point) string { return p.run.Name }})
	}
	keys := varying(points)
	if len(keys) == 0 {
		keys = []trait{signalToNoise.trait()}
	}
	for _, key := range keys {
		columns = append(columns, column{cmp.Or(key.heading, plain(key.axisLabel())), key.value})
	}
	return columns
}

// tabulate has a row for each point that has a value in some column. It leaves out the columns that are empty.
func tabulate(caption string, points []point, columns ...column) figure.Table {
	columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return !slices.ContainsFunc(points, func(p point) bool { return c.cell(p) != "" })
	})
	listed := only(points, func(p point) bool {
		return slices.ContainsFunc(columns, func(c column) bool { return c.cell(p) != "" })
	})
	t := figure.Table{Caption: caption}
	if len(listed) > maxRows {
		t.Caption += fmt.Sprintf(" (the first %d of %d points; summary.csv has them all)", maxRows, len(listed))
		listed = listed[:maxRows]
	}
	columns = slices.Concat(keyColumns(points), columns)
	for _, c := range columns {
		t.Header = append(t.Header, c.heading)
	}
	for _, p := range listed {
		var row []string
		for _, c := range columns {
			row = append(row, cmp.Or(c.cell(p), missing))
		}
		tone := figure.Plain
		if p.flagged() {
			tone = figure.Warning
		}
		t.Rows, t.Tones = append(t.Rows, row), append(t.Tones, tone)
	}
	return t
}

// reading returns an estimate with its error and its bound.
func (p point) reading(q sim.Quantity) table.Reading {
	e := p.Estimates[q]
	return table.Reading{Value: known(e.Mean, e.Count > 0), Err: e.Err, Upper: p.upperBound(q)}
}

// measuredColumn has a text only for the points at which a quantity was measured.
func measuredColumn(heading string, q sim.Quantity, text func(point) string) column {
	return column{heading, func(p point) string {
		if p.Estimates[q].Count == 0 {
			return ""
		}
		return text(p)
	}}
}

func (pl plot) column() column {
	return measuredColumn(plain(pl.label), pl.quantity, func(p point) string { return p.reading(pl.quantity).String() })
}

func (pl plot) theoryColumn() column {
	return measuredColumn("theory", pl.quantity, func(p point) string {
		value, has := p.RS(pl.quantity)
		return when(has, p.reading(pl.quantity).Beside(value))
	})
}

// theoryTable lists the plots' quantities beside their theory.
func theoryTable(caption string, points []point, plots []plot, more ...column) figure.Table {
	var columns []column
	for _, pl := range relevant(points, plots) {
		columns = append(columns, pl.column(), pl.theoryColumn())
	}
	t := tabulate(caption, points, append(columns, more...)...)
	isBound := func(cell string) bool { return strings.HasPrefix(cell, "<") }
	t.Note = paragraph(
		"Values are means ± one standard error.",
		when(slices.Contains(t.Header, "theory"), "Each theory is the value for large N of the column before it."),
		when(slices.ContainsFunc(slices.Concat(t.Rows...), isBound), "“<” gives the 95% upper bound where no error was seen."),
		when(slices.Contains(t.Header, "AT index"), "The RS theory is stable where the AT index is under 1."))
	return t
}

// resultTable is a theoryTable with the AT index and the verdict of each point that was decoded.
func resultTable(caption string, points []point, plots []plot) figure.Table {
	index := func(p point) string { return when(p.Theory != nil, table.Reading{Value: p.atIndex()}.String()) }
	verdict := func(p point) string { return string(p.Verdict) }
	return theoryTable(caption, points, plots,
		measuredColumn("AT index", sim.MessageBER, index), measuredColumn("verdict", sim.MessageBER, verdict))
}

func countTable(points []point) figure.Table {
	frames := plot{quantity: sim.FrameErrorRate, label: "frame error rate"}
	t := tabulate("Counts and bounds", points,
		measuredColumn("realizations", sim.MessageBER, func(p point) string { return strconv.Itoa(p.Realizations) }),
		measuredColumn("wrong message bits", frames.quantity, func(p point) string {
			return strconv.FormatFloat(p.BitErrors, 'f', -1, 64)
		}),
		frames.column(), boundColumn("message BER", sim.MessageBER), boundColumn("image BER", sim.ImageBER))
	t.Note = paragraph(
		when(len(having(points, frames.quantity)) > 0, "The frame error rate is the share of messages with a wrong bit."),
		"A bound holds with 95% confidence.")
	t.Collapsed = true
	return t
}

func boundColumn(name string, q sim.Quantity) column {
	return measuredColumn(name+", bound", q, func(p point) string {
		useless := q == sim.ImageBER && p.Informed
		return when(!useless, table.Reading{Upper: p.upperBound(q)}.String())
	})
}

func sharperTable(points []point) figure.Table {
	t := estimateTable("Other estimates", points, sharperPlots)
	t.Note = paragraph(
		when(len(having(points, sim.MessageBERAdjusted)) > 0,
			"An adjusted mean allows for how lucky the instances were, as in the power of their noise (control variates)."),
		when(len(having(points, sim.MessageBERLimit)) > 0, "A limit is extrapolated to infinitely many replicas."))
	t.Collapsed = true
	return t
}

// verdictTable lists the points that failed a check or have advice.
func verdictTable(points []point) figure.Table {
	advice := func(p point) string {
		text, command := p.AdviceIn(cmp.Or(p.run.Result.Dir, "DIR"))
		return when(p.Realizations > 0, strings.TrimSpace(text+"\n"+command))
	}
	verdict := func(p point) string { return when(p.flagged() || advice(p) != "", string(p.Verdict)) }
	t := tabulate("", points, column{"verdict", verdict}, column{"what was seen, and what to do", advice})
	t.Prose = true
	return t
}

// estimateTable lists those of the quantities that were measured.
func estimateTable(caption string, points []point, plots []plot) figure.Table {
	var columns []column
	for _, pl := range relevant(points, plots) {
		columns = append(columns, pl.column())
	}
	return tabulate(caption, points, columns...)
}

func diagnosticTable(points []point) figure.Table {
	plots := slices.Concat(mixingPlots, otherDiagnostics, startPlots, ampPlots, symmetryPlots)
	t := estimateTable("Diagnostics", points, plots)
	t.Collapsed = true
	return t
}
