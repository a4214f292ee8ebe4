package main

import (
	"bufio"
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
			for _, line := range view.cautions() {
				notef(c, "warning: %s", line)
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
		differs := name == "ebn0"
		for i := range v.Rows {
			differs = differs || v.cell(i, name) != v.cell(0, name)
		}
		if differs {
			varying = append(varying, name)
		} else {
			fixed = append(fixed, name)
		}
	}
	return varying, fixed
}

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
	fmt.Fprintln(w, wrapLine(v.name(0, fixed)))
	settings := []string{"method", "init", "replicas", "burn_in", "sweeps", "seed"}
	blocks := [][]string{
		{"m", "m_rs", "ber_message", "ber_message_rs", "verdict"},
		{"image_m", "image_m_rs", "ber_image", "ber_image_rs", "at_index"},
	}
	if slices.ContainsFunc(v.Rows, func(row sim.Row) bool { return row.Theory != nil && row.Theory.Branch != "main" }) {
		blocks[0] = slices.Insert(blocks[0], 4, "rs_branch")
	}
	if !slices.ContainsFunc(v.Rows, func(row sim.Row) bool { return !row.Informed }) {
		blocks = [][]string{append(blocks[0], "at_index")}
	}
	if v.Study.Method == sim.MethodAMP {
		blocks = append(blocks, []string{"amp_converged", "amp_iterations"})
	}
	if v.Study.Init == sim.InitBoth {
		blocks = append(blocks, []string{"m_blind", "m_gap", "ber_message_gap"})
	}
	if v.Study.Rungs > 1 {
		settings, blocks = append(settings, "rungs"), append(blocks, []string{"swap_rate", "min_swap_rate", "round_trips"})
	}
	fmt.Fprintln(w, wrapLine(fmt.Sprintf("realizations=%d %s", v.Finished, v.name(0, settings))))
	for _, block := range blocks {
		fmt.Fprintln(w)
		if err := v.block(varying, block).Write(w, table.Text); err != nil {
			return err
		}
	}
	if cautions := v.cautions(); len(cautions) > 0 {
		fmt.Fprintln(w)
		for _, line := range cautions {
			fmt.Fprintln(w, wrapLine(line))
		}
	}
	return nil
}

// block leaves out the columns that have no value in any row.
func (v summaryView) block(parameters, columns []string) *table.Table {
	t := v.full.Select(parameters...)
	for _, column := range columns {
		if !slices.ContainsFunc(v.full.Select(column).Rows, func(cells []any) bool { return cells[0] != nil }) {
			continue
		}
		t.Columns = append(t.Columns, column)
		for i, row := range v.Rows {
			cell := v.cell(i, column)
			if value, ok := cell.(float64); ok {
				cell = withError(value, row.Estimates[sim.Quantity(column)].Err)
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

// cautions says that the run is partial, if it is, and gives the advice for its points.
func (v summaryView) cautions() []string {
	var lines []string
	if v.Partial() {
		line := fmt.Sprintf("partial: %s has %d of the study's %d realizations", v.Dir, v.Finished, v.Study.Realizations)
		if !v.Shard.Whole() {
			line += fmt.Sprintf("; it is --shard %v, and spinmark merge joins the shards", v.Shard)
		}
		lines = append(lines, line)
	}
	const most = 12
	varying, _ := v.parameters()
	advised := 0
	for i, row := range v.Rows {
		if row.Advice == "" || row.Realizations == 0 {
			continue
		}
		advised++
		if advised <= most {
			lines = append(lines, fmt.Sprintf("%s: %s: %s", v.name(i, varying), row.Verdict, row.Advice))
		}
	}
	if advised > most {
		lines = append(lines, fmt.Sprintf("the advice for %s is in the report, and in --format csv", counted(advised-most, "more point")))
	}
	return lines
}

// wrapLine breaks a line at 80 columns, and indents what follows.
func wrapLine(line string) string {
	var out strings.Builder
	width := 0
	for i, word := range strings.Split(line, " ") {
		size := len([]rune(word))
		switch {
		case i > 0 && width+1+size > 80:
			out.WriteString("\n  ")
			width = 2
		case i > 0:
			out.WriteByte(' ')
			width++
		}
		out.WriteString(word)
		width += size
	}
	return out.String()
}
