package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// block lists the columns of one table. Each entry is a group of names, such as a value and its
// theory, which stay together if the table has to be split.
type block []string

// settings returns the columns that say how the run was made.
func (v summaryView) settings() []string {
	names := fields("realizations target_error method init replicas burn_in sweeps max_sweeps update seed")
	if v.Study.Rungs > 1 {
		names = append(names, "rungs")
	}
	if v.Study.RareErrors {
		names[0] = "rare_errors" // the realizations are in the table, as its draws
	}
	return names
}

// blocks returns the default tables. The settings that differ between rows go into the last one.
func (v summaryView) blocks(settings []string) []block {
	blocks := v.resultBlocks()
	if v.Study.RareErrors {
		return append(blocks, settings)
	}
	if v.Study.Method == sim.MethodAMP {
		blocks = append(blocks, block{"amp_converged", "amp_iterations", "at_index_measured"})
	}
	if v.Study.Init == sim.InitBoth {
		blocks = append(blocks, block{"ber_message_blind ber_message_planted", "m_gap"})
	}
	if v.Study.Rungs > 1 {
		blocks = append(blocks, block{"swap_rate", "min_swap_rate", "round_trips"})
	}
	if v.any(func(row sim.Row) bool { return row.Length.MaxSweeps > 0 }) {
		settings = append(settings, "sweeps_used capped")
	}
	return append(blocks, settings)
}

// resultBlocks returns the tables of what the run set out to measure.
func (v summaryView) resultBlocks() []block {
	switch {
	case v.Study.RareErrors:
		return []block{{"ber_message ber_message_rs", "realizations verdict"}}
	case v.Study.Method == sim.MethodAnneal:
		return []block{{"free_energy_forward free_energy_reverse free_energy_rs", "verdict"}}
	case v.Study.Method == sim.MethodMatchedFilter || v.Study.Method == sim.MethodLMMSE:
		return []block{{"ber_message ber_message_rs", "bit_errors fer verdict"}}
	}
	message := block{"m m_rs", "ber_message ber_message_rs verdict"}
	theory := "at_index"
	if v.any(func(row sim.Row) bool { return row.Theory != nil && row.Theory.Branch != "main" }) {
		theory += " rs_branch"
	}
	if !v.any(func(row sim.Row) bool { return !row.Informed }) {
		return []block{append(message, theory)}
	}
	return []block{message, {"image_m image_m_rs", "ber_image ber_image_rs " + theory}}
}

// fit returns a block as one table, or as several where it is wider than a terminal.
func (v summaryView) fit(parameters []string, groups block) (tables []*table.Table) {
	for len(groups) > 0 {
		count := len(groups)
		t := v.tableOf(parameters, groups)
		for count > 1 && t.Width() > terminalWidth {
			count--
			t = v.tableOf(parameters, groups[:count])
		}
		if len(t.Columns) > len(parameters) {
			tables = append(tables, t)
		}
		groups = groups[count:]
	}
	return tables
}

// shortHeadings serve where a table is too wide. Each "rs" stands beside the column that it predicts.
var shortHeadings = map[string]string{
	"m_rs": "rs", "ber_message_rs": "rs", "image_m_rs": "rs", "ber_image_rs": "rs", "free_energy_rs": "rs",
	"free_energy_forward": "forward", "free_energy_reverse": "reverse",
}

// tableOf leaves out the columns that have no value in any row.
func (v summaryView) tableOf(parameters []string, groups block) *table.Table {
	columns := slices.DeleteFunc(fields(strings.Join(groups, " ")), v.full.IsEmpty)
	t := v.readable(slices.Concat(parameters, columns))
	if t.Width() > terminalWidth {
		for j, name := range t.Columns {
			t.Columns[j] = cmp.Or(shortHeadings[name], name)
		}
	}
	return t
}
