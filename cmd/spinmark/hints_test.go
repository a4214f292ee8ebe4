package main

import (
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// studyIn returns the study of a simulate command, with its defaults filled in, and does not run it.
func studyIn(t *testing.T, command string) (study sim.Study) {
	t.Helper()
	oneAtATime.Lock()
	defer oneAtATime.Unlock()
	app := newApp(io.Discard, io.Discard)
	app.Command("simulate").Action = func(c *cli.Context) (err error) {
		study, err = readStudy(c)
		return err
	}
	if err := app.Run(strings.Fields(command)); err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	return core.Overlay(study, infer.Normal(core.Overlay(core.Settings{}, study)))
}

func TestAStudyIsWrittenAsItsCommand(t *testing.T) {
	for _, flags := range []string{
		"--n 1024 --ebn0 0:10:1",
		"--n 64,100000 --ebn0 -1,0.5,2,7 --beta 0.1:0.4:0.1 --alpha0 2 --alpha 1.5,2 --sigma-ratio 0.5 --informed",
		"--n 64 --ebn0 4:6:0.2 --alpha0 0.4 --prior lattice --seed 0 --method amp --amp-iterations 7 --stability",
		"--n 64 --ebn0 3 --realizations 9 --target-error 0.05 --sweeps lean",
		"--n 64 --ebn0 3 --burn-in 500 --sweeps auto --max-sweeps 9000 --update heat-bath",
		"--n 64 --ebn0 3 --init both --replicas 2 --burn-in 0 --sweeps 7 --update metropolis --tempering --rungs 8",
		"--n 64 --ebn0 3 --method lmmse",
	} {
		command := "spinmark simulate " + flags + " --out run"
		study := studyIn(t, command)
		if got := simulateLine(study, "run"); got != command || !reflect.DeepEqual(studyIn(t, got), study) {
			t.Errorf("got  %s\nwant %s", got, command)
		}
	}
}

// madeUp returns a finished run in which each point agrees with its theory, but for a change to the last.
func madeUp(t *testing.T, flags string, change func(*sim.Row)) summaryView {
	study := studyIn(t, "spinmark simulate "+flags)
	result := &sim.Result{Status: sim.Status{Dir: "run", Study: study, Wanted: study.Realizations, Finished: study.Realizations}}
	for _, p := range study.Points {
		result.Rows = append(result.Rows, sim.Row{
			Params: p, Realizations: 64, Verdict: sim.VerdictOK, BitErrors: 1000,
			Length: core.Overlay(sim.Length{}, study),
			Theory: &theory.Solution{Overlap: 0.912, MessageBER: 1e-5, ATIndex: 0.9, FreeEnergy: 0.3},
			Estimates: map[sim.Quantity]sim.Estimate{
				sim.Overlap:        {Count: 64, Mean: 0.9, Err: 0.01},
				sim.MessageBER:     {Count: 64, Mean: 1e-5, Err: 1e-6},
				sim.FrameErrorRate: {Count: 64},
			},
		})
	}
	change(&result.Rows[len(result.Rows)-1])
	return newSummaryView(result)
}

func TestHints(t *testing.T) {
	gap := func(row *sim.Row) { row.Estimates[sim.Overlap] = sim.Estimate{Count: 64, Mean: 0.855, Err: 0.01} }
	noErrors := func(row *sim.Row) { row.BitErrors = 0 }
	annealed := func(forward, reverse float64) func(*sim.Row) {
		return func(row *sim.Row) {
			row.Estimates = map[sim.Quantity]sim.Estimate{
				sim.FreeEnergyForward: {Count: 64, Mean: forward, Err: 0.001},
				sim.FreeEnergyReverse: {Count: 64, Mean: reverse, Err: 0.001},
			}
		}
	}
	const sizes = "spinmark simulate --n 1024,2048,4096 --ebn0 5 --out run-sizes"
	for name, c := range map[string]struct {
		flags         string
		change        func(*sim.Row)
		text, command string // of the only hint; there is none if both are empty
	}{
		"agreement":   {"", func(*sim.Row) {}, "", ""},
		"a gap":       {"--ebn0 4,5", gap, "At ebn0=5, m is 0.855 ± 0.010 and its theory 0.912", sizes},
		"two sizes":   {"--ebn0 5 --n 1024,2048 --traces", gap, "N = 2048", sizes},
		"three sizes": {"--n 256,512,1024", gap, "", ""},
		"a costly N":  {"--n 4096", gap, "", "--n 2048,4096,8192 "},
		"largest N":   {"--n 400000", gap, "", "--n 100000,200000,400000 "},
		"stuck":       {"", func(row *sim.Row) { gap(row); row.Verdict = sim.VerdictStuck }, "", ""},
		"short": {
			"", func(row *sim.Row) { gap(row); row.Verdict = sim.VerdictShort },
			"even with longer chains", "--ebn0 10 --sweeps lean --out",
		},
		"unstable": {
			"--ebn0 4,5.2 --alpha 3", func(row *sim.Row) { gap(row); row.Theory.ATIndex = 1.1 },
			"unstable at ebn0=5.2", "spinmark theory --ansatz 1rsb --ebn0 5.2 --alpha 3",
		},
		"few errors": {
			"--method amp", func(row *sim.Row) { gap(row); noErrors(row) },
			"At ebn0=10, fewer than",
			"--ebn0 10 --realizations 20000 --target-error 0.1 --rare-errors --method amp --out run-rare",
		},
		"near a jump":        {"", func(row *sim.Row) { noErrors(row); row.Verdict = sim.VerdictFew }, "", ""},
		"a small sample":     {"", func(row *sim.Row) { noErrors(row); row.Theory.MessageBER = 0.02 }, "", ""},
		"between the bounds": {"--ebn0 5", annealed(0.2, 0.4), "", ""},
		"below the bounds":   {"--ebn0 5", annealed(0.31, 0.4), "free_energy_forward is 0.3100", sizes},
		"above the bounds":   {"--ebn0 5", annealed(0.2, 0.29), "free_energy_reverse is 0.2900", sizes},
		"above no bound":     {"--ebn0 5 --alpha 2", annealed(0.2, 0.29), "", ""},
	} {
		hints := madeUp(t, c.flags, c.change).hints()
		right := len(hints) == 0
		if c.text != "" || c.command != "" {
			right = len(hints) == 1 && strings.Contains(hints[0].text, c.text) && strings.Contains(hints[0].command, c.command)
		}
		if !right {
			t.Errorf("%s: the hints are %v", name, hints)
		}
	}
}
