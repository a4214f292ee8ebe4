package survey

import (
	"slices"

	"github.com/spinmark/spinmark/theory"
)

var pointColumns = []string{"ebn0", "beta", "alpha0", "alpha", "sigma_ratio", "informed"}

func pointCells(p theory.Params) []any {
	return []any{p.EbN0, p.Load, p.TrueCoupling, p.Coupling, p.NoiseRatio, p.Informed}
}

// Columns returns those of the table that Solutions gives for the list.
func (l List) Columns() []string {
	if l == Broken {
		return slices.Concat(pointColumns, []string{
			"m", "q0", "q1", "parisi_s", "r", "image_m", "image_q0", "image_q1", "ber_message", "ber_image", "free_energy",
			"at_index", "inner_index", "outer_index", "approximate", "dominant", "branch",
		})
	}
	return slices.Concat(pointColumns, []string{
		"m", "q", "r", "image_m", "image_q", "ber_message", "ber_image", "at_index", "free_energy",
		"type1_lambda1", "type1_lambda2", "type1_lambda3", "type1_lambda4",
		"type3_lambda1", "type3_lambda2", "type3_lambda3", "type3_lambda4",
		"dominant", "amp", "branch", "susceptibility",
	})
}

// PhaseColumns returns those of one of the tables that Phases gives.
func PhaseColumns(table string) []string {
	switch table {
	case "regions":
		return slices.Concat([]string{"ebn0_from", "ebn0_to"}, pointColumns[1:], []string{"phase"})
	case "grid":
		return slices.Concat(pointColumns, []string{"phase", "rsb_in_cell"})
	}
	return slices.Concat(pointColumns, []string{"kind", "branch", "dominant", "m", "r", "at_index"})
}
