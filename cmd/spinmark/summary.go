package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// printSummary writes results to stdout: all columns as CSV or JSON, and the main ones as text.
func printSummary(c *cli.Context, results ...*sim.Result) error {
	all, out := table.New(), bufio.NewWriter(c.App.Writer)
	for i, result := range results {
		for _, row := range result.Rows {
			if row.TheoryErr != nil {
				notef(c, "warning: no theory for a point: %v", row.TheoryErr)
			}
		}
		columns, rows := result.Table()
		all.Columns, all.Rows = columns, append(all.Rows, rows...)
		view := summaryView{result, &table.Table{Columns: columns, Rows: rows}}
		if readFormat(c) != table.Text {
			for _, caution := range view.cautions() {
				notef(c, "%s", caution.logLine())
			}
			continue
		}
		if len(results) > 1 {
			fmt.Fprintf(out, "%s%s:\n", strings.Repeat("\n", min(i, 1)), result.Dir)
		}
		if err := view.write(out); err != nil {
			return err
		}
	}
	if readFormat(c) != table.Text {
		return printTable(c, all)
	}
	return out.Flush()
}

const terminalWidth = 80

// shortHeadings serve where a table is too wide. Each of these stands beside the column that it predicts.
var shortHeadings = map[string]string{"m_rs": "rs", "ber_message_rs": "rs", "image_m_rs": "rs", "ber_image_rs": "rs"}

// summaryView lays a summary out as a few tables that fit 80 columns.
type summaryView struct {
	*sim.Result
	full *table.Table
}

func (v summaryView) cell(row int, column string) any {
	return v.full.Rows[row][slices.Index(v.full.Columns, column)]
}

// parameters tells those that change from row to row, which become columns, from the others.
func (v summaryView) parameters() (varying, fixed []string) {
	for _, name := range []string{"n", "beta", "alpha0", "alpha", "sigma_ratio", "informed", "prior", "ebn0"} {
		if name == "ebn0" || v.varies(name) {
			varying = append(varying, name)
		} else {
			fixed = append(fixed, name)
		}
	}
	return varying, fixed
}

func (v summaryView) varies(column string) bool {
	for i := range v.Rows {
		if v.cell(i, column) != v.cell(0, column) {
			return true
		}
	}
	return false
}

func (v summaryView) any(test func(sim.Row) bool) bool { return slices.ContainsFunc(v.Rows, test) }

func (v summaryView) name(row int, columns []string) string {
	var parts []string
	for _, column := range columns {
		if value := v.cell(row, column); value != nil && value != false {
			parts = append(parts, fmt.Sprintf("%s=%v", column, value))
		}
	}
	return strings.Join(parts, " ")
}

func (v summaryView) write(w io.Writer) error {
	varying, fixed := v.parameters()
	settings := []string{"realizations", "target_error", "method", "init", "replicas", "burn_in", "sweeps", "max_sweeps", "update", "seed"}
	if v.Study.Rungs > 1 {
		settings = append(settings, "rungs")
	}
	fmt.Fprintln(w, wrapLine(v.name(0, fixed)))
	fmt.Fprintln(w, wrapLine(v.name(0, slices.DeleteFunc(slices.Clone(settings), v.varies))))
	for _, columns := range v.blocks(slices.DeleteFunc(settings, func(name string) bool { return !v.varies(name) })) {
		for _, block := range v.fit(varying, columns) {
			fmt.Fprintln(w)
			if err := block.Write(w, table.Text); err != nil {
				return err
			}
		}
	}
	if err := writeScaling(w, v.Result); err != nil {
		return err
	}
	if cautions := v.cautions(); len(cautions) > 0 {
		fmt.Fprintln(w)
		for _, caution := range cautions {
			fmt.Fprintln(w, caution)
		}
	}
	return nil
}

// blocks returns the columns of each table. The settings that differ between rows get one of their own.
func (v summaryView) blocks(settings []string) [][]string {
	blocks := [][]string{
		{"m", "m_rs", "ber_message", "ber_message_rs", "verdict"},
		{"image_m", "image_m_rs", "ber_image", "ber_image_rs", "at_index"},
	}
	if v.any(func(row sim.Row) bool { return row.Theory != nil && row.Theory.Branch != "main" }) {
		blocks[0] = append(blocks[0], "rs_branch")
	}
	if !v.any(func(row sim.Row) bool { return !row.Informed }) {
		blocks = [][]string{append(blocks[0], "at_index")}
	}
	if v.Study.Method == sim.MethodAMP {
		blocks = append(blocks, []string{"amp_converged", "amp_iterations", "at_index_measured"})
	}
	if v.Study.Init == sim.InitBoth {
		blocks = append(blocks, []string{"ber_message_blind", "ber_message_planted", "m_gap"})
	}
	if v.Study.Rungs > 1 {
		blocks = append(blocks, []string{"swap_rate", "min_swap_rate", "round_trips"})
	}
	if v.any(func(row sim.Row) bool { return row.Length.MaxSweeps > 0 }) {
		settings = append(settings, "sweeps_used", "capped")
	}
	return append(blocks, settings)
}

// fit returns the columns as one table, or as several where they are wider than a terminal.
// It leaves out those that have no value in any row.
func (v summaryView) fit(parameters, columns []string) (blocks []*table.Table) {
	columns = slices.DeleteFunc(slices.Clone(columns), func(column string) bool { return !v.varies(column) && v.cell(0, column) == nil })
	for len(columns) > 0 {
		count := len(columns)
		block := v.block(parameters, columns, nil)
		if block.Width() > terminalWidth {
			block = v.block(parameters, columns, shortHeadings)
		}
		for count > 1 && block.Width() > terminalWidth {
			count--
			block = v.block(parameters, columns[:count], shortHeadings)
		}
		blocks, columns = append(blocks, block), columns[count:]
	}
	return blocks
}

func (v summaryView) block(parameters, columns []string, headings map[string]string) *table.Table {
	t := v.full.Select(parameters...)
	for _, column := range columns {
		t.Columns = append(t.Columns, cmp.Or(headings[column], column))
		for i, row := range v.Rows {
			cell, estimate := v.cell(i, column), row.Estimates[sim.Quantity(column)]
			switch value, measured := cell.(float64); {
			case !measured:
			case column == string(sim.Capped):
				cell = fmt.Sprintf("%.0f of %d", value*float64(estimate.Count), estimate.Count)
			case column == string(sim.SweepsUsed):
				cell = int(math.Round(value))
			default:
				cell = withError(value, estimate.Err)
			}
			t.Rows[i] = append(t.Rows[i], cell)
		}
	}
	return t
}

// withError writes a value to the second digit of its standard error, or to four digits without one.
func withError(value, err float64) string {
	switch {
	case err == 0 && value == 0:
		return "0"
	case err == 0 && math.Abs(value) >= 1e-3:
		return fmt.Sprintf("%#.4g", value)
	case err == 0:
		return fmt.Sprintf("%.2e", value)
	}
	places := min(max(0, 1-int(math.Floor(math.Log10(err)))), 6)
	if err < 0.5e-6 && math.Abs(value) < 1e-3 {
		return fmt.Sprintf("%.1e ± %.0e", value, err)
	}
	return fmt.Sprintf("%.*f ± %.*f", places, value, places, err)
}
