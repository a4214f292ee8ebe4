package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/sim"
)

// printedSummary runs a small study in memory, which spares it the report, and returns its default tables.
func printedSummary(t *testing.T, flags string) string {
	study := studyIn(t, "spinmark simulate --n 64 --ebn0 3 --realizations 4 "+flags)
	result, err := sim.Run(t.Context(), study, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result.Dir = "run"
	var out strings.Builder
	if err := newSummaryView(result).write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEachKindOfRunHasItsTable(t *testing.T) {
	const chains = " --burn-in 20 --sweeps 50"
	const decoded = `(?m)^ebn0 +m +(m_)?rs +ber_message +(ber_message_)?rs +verdict$`
	const rare = "--method amp --rare-errors --beta 0.125 --ebn0 7 --realizations 100"
	const weighted = `\nebn0 +ber_message +ber_message_rs +realizations +verdict\n +7 +\(.* ± .*\)e-1\d +\S+e-\d\d +100 `
	const everyAxis = "--method amp --n 32,48 --beta 0.125,1 --alpha 1.5,2.25 --sigma-ratio 0.875,1 --ebn0 0.5,12"
	for flags, want := range map[string]string{
		chains + " --ebn0 3,14":                       decoded + `\n.*\n +14 .* < 0\.\d+ +\d\.\de-\d+ `,
		chains + " --init both --tempering --rungs 3": `(?s)ber_image_rs.*m_gap.*swap_rate`,
		chains + " --prior lattice --alpha0 0.3":      `(?m)^ebn0 +m +ber_message +verdict$`,
		chains + " --sigma-ratio 0.5:1.5:0.5":         `(?ms) ebn0=3$.*^sigma_ratio +m `,
		"--method amp":                                decoded + `(?s).*amp_converged`,
		"--method matched-filter":                     `(?m)^ebn0 +ber_message +ber_message_rs +bit_errors +fer +verdict$`,
		"--method lmmse --n 32,64,128":                `(?s)bit_errors.*infinite N`,
		"--method anneal --sweeps 50":                 `(?s)forward +free_energy_reverse +free_energy_rs.*lies between`,
		"--method anneal --sweeps 50 --alpha 1,2":     `only\s+free_energy_forward\s+is\s+a\s+bound`,
		rare:      weighted,
		everyAxis: `ebn0 +ber_message .* verdict`,
	} {
		got := printedSummary(t, flags)
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s: no match for %s in\n%s", flags, want, got)
		}
		expectFit(t, flags, got)
	}
}
