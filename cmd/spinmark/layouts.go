package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/contest"
	"github.com/spinmark/spinmark/internal/cli/selftest"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/reproduce"
	"github.com/spinmark/spinmark/internal/present/survey"
)

// output describes a command's table before any work is done.
type output struct {
	columns []string     // all that --columns can name
	layout  table.Layout // of the default table; the summary of a run has its own
}

// outputOf describes the table that a command line is going to print.
func outputOf(c *cli.Context) output {
	switch c.Command.Name {
	case "simulate", "merge", "report":
		return output{columns: summaryColumns()}
	case "resume":
		if reproduce.Holds(c.Args().First()) {
			return claimsOutput
		}
		return output{columns: summaryColumns()}
	case "reproduce":
		return claimsOutput
	case "theory":
		if c.String("ansatz") == "1rsb" {
			return output{survey.Broken.Columns(), brokenLayout}
		}
		return output{survey.Stable.Columns(), symmetricLayout}
	case "phase":
		return output{survey.PhaseColumns(c.String("table")), phaseLayout}
	case "status":
		return output{statusColumns, statusLayout}
	case "submit":
		return output{columns: jobColumns}
	case "decode":
		return output{columns: decodeColumns()}
	case "generate":
		return output{instanceColumns, table.Layout{Elastic: "file"}}
	case "embed", "attack":
		return output{markedColumns, table.Layout{Elastic: "file"}}
	case "devices":
		return output{deviceColumns, table.Layout{Keys: fields("backend device")}}
	case "selftest":
		empty, _ := selftest.Compare(c.Context, nil) // with nothing to compare, nothing fails
		return output{empty.Columns, table.Layout{Keys: fields("backend variant")}}
	case "bench":
		return output{new(contest.Field).Table().Columns, benchLayout}
	}
	return output{}
}

var fields = strings.Fields

const lineParameters = "beta alpha0 alpha sigma_ratio informed"

var (
	symmetricLayout = table.Layout{
		Keys:    fields("ebn0"),
		Context: fields(lineParameters + " branch dominant"),
		Main:    fields("m ber_message at_index"),
		Spare:   fields("image_m ber_image free_energy q"),
	}
	brokenLayout = table.Layout{
		Keys:    fields("ebn0"),
		Context: fields(lineParameters + " branch dominant"),
		Main:    fields("m q0 q1 parisi_s ber_message approximate"),
		Spare:   fields("free_energy at_index"),
	}
	phaseLayout = table.Layout{
		Keys:    fields("ebn0 ebn0_from ebn0_to"),
		Context: fields(lineParameters),
		Main:    fields("kind branch dominant phase rsb_in_cell"),
		Spare:   fields("m at_index r"),
	}
	statusLayout = table.Layout{
		Main:    fields("folder state shard points percent damaged"),
		Elastic: "folder",
	}
	benchLayout = table.Layout{
		Keys:  fields("workload backend isa"),
		Main:  fields("chain_sweeps_per_s speedup identical"),
		Spare: fields("amp_s setup_s"),
	}
	claimsOutput = output{
		columns: fields("claim verdict statement evidence rests_on"),
		layout:  table.Layout{Main: fields("verdict statement"), Elastic: "statement", Under: "rests_on"},
	}
)
