package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// summaryColumns returns the columns of summary.csv, which are the same for every study.
func summaryColumns() []string {
	blank := sim.Result{Status: sim.Status{Study: sim.DefaultStudy()}, Rows: []sim.Row{{}}}
	columns, _ := blank.Table()
	return columns
}

// summaryView is a result with all its columns, ready to be laid out.
type summaryView struct {
	*sim.Result
	full *table.Table
}

func newSummaryView(result *sim.Result) summaryView {
	columns, rows := result.Table()
	return summaryView{result, &table.Table{Columns: columns, Rows: rows}}
}

// printSummary writes results to stdout. The default tables have their remarks under them.
// Any other output is one table of all the results, and the remarks go to stderr.
func printSummary(c *cli.Context, results ...*sim.Result) error {
	var views []summaryView
	for _, result := range results {
		views = append(views, newSummaryView(result))
		for _, row := range result.Rows {
			if row.TheoryErr != nil {
				notef(c, "warning: no theory for a point: %v", row.TheoryErr)
			}
		}
	}
	if isDefaultTable(c) {
		return writeViews(c.App.Writer, views)
	}
	names, _ := readColumns(c)
	joined := table.New()
	for _, view := range views {
		t := view.full
		if readFormat(c) == table.Text && names != nil {
			t = view.readable(names)
		} else if readFormat(c) == table.Text {
			t = view.readable(t.Columns)
		}
		joined.Columns = t.Columns
		joined.Rows = append(joined.Rows, t.Rows...)
		for _, caution := range view.remarks() {
			caution.log(c)
		}
	}
	return printTable(c, joined)
}

func writeViews(w io.Writer, views []summaryView) error {
	out := bufio.NewWriter(w)
	for i, view := range views {
		if len(views) > 1 {
			fmt.Fprintf(out, "%s%s:\n", strings.Repeat("\n", min(i, 1)), view.Dir)
		}
		if err := view.write(out); err != nil {
			return err
		}
	}
	return out.Flush()
}

// parameters tells those that name a row, and so become columns, from those that all rows share.
func (v summaryView) parameters() (varying, fixed []string) {
	varying, fixed = v.full.Partition("n", "beta", "alpha0", "alpha", "sigma_ratio", "informed", "prior", "ebn0")
	if len(varying) == 0 {
		return []string{"ebn0"}, fixed[:len(fixed)-1]
	}
	return varying, fixed
}

func (v summaryView) any(test func(sim.Row) bool) bool { return slices.ContainsFunc(v.Rows, test) }

func (v summaryView) remarks() []caution { return slices.Concat(v.cautions(), v.hints()) }

func (v summaryView) write(w io.Writer) error {
	varying, fixed := v.parameters()
	ownSettings, sharedSettings := v.full.Partition(v.settings()...)
	fmt.Fprintln(w, wrapLine(v.full.Label(0, fixed...)))
	fmt.Fprintln(w, wrapLine(v.full.Label(0, sharedSettings...)))
	for _, groups := range v.blocks(ownSettings) {
		for _, block := range v.fit(varying, groups) {
			fmt.Fprintln(w)
			if err := block.WriteFitted(w, table.Layout{Keys: varying}); err != nil {
				return err
			}
		}
	}
	if err := writeScaling(w, v.Result); err != nil {
		return err
	}
	if remarks := v.remarks(); len(remarks) > 0 {
		fmt.Fprintln(w)
		for _, remark := range remarks {
			fmt.Fprintln(w, remark)
		}
	}
	return nil
}
