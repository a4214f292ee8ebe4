package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/sim"
)

// caution is a remark under a summary.
type caution struct {
	text    string
	command string // to paste; it may be empty
	warning bool   // otherwise it is a note on a good point
}

// String gives a command a line of its own, from which it can be copied.
func (c caution) String() string {
	if c.command == "" {
		return wrapLine(c.text)
	}
	return wrapLine(c.text) + "\n" + wrapCommand(commandIndent, c.command)
}

// log writes the remark to stderr. Beside CSV or JSON it takes one line.
func (c caution) log(to *cli.Context) {
	kind := "note: "
	if c.warning {
		kind = "warning: "
	}
	notef(to, "%s", strings.TrimSpace(kind+c.text+" "+c.command))
}

// cautions says that the run is partial or short of its target, if it is, and gives the advice for its points.
func (v summaryView) cautions() []caution {
	var all []caution
	if v.Partial() {
		all = append(all, caution{text: v.describePartial(), warning: true})
	}
	varying, _ := v.parameters()
	var advised []caution
	var missed []string
	for i, row := range v.Rows {
		if v.Study.TargetError > 0 && !v.Partial() && !row.ReachedTarget && row.Verdict != sim.VerdictFew { // that has its own advice
			missed = append(missed, v.full.Label(i, varying...))
		}
		if row.Advice == "" || row.Realizations == 0 {
			continue
		}
		text, command := row.AdviceIn(folderArgument(v.Dir))
		text = fmt.Sprintf("%s: %s: %s", v.full.Label(i, varying...), row.Verdict, text)
		advised = append(advised, caution{text: text, command: command, warning: row.Verdict != sim.VerdictOK})
	}
	const most = 12
	all = append(all, advised[:min(len(advised), most)]...)
	if more := len(advised) - most; more > 0 {
		all = append(all, caution{text: fmt.Sprintf("the advice for %s is in the report, and in --format csv", counted(more, "more point"))})
	}
	if len(missed) > 0 && v.Study.Realizations < core.FewestToStop {
		all = append(all, caution{warning: true, text: fmt.Sprintf(
			"--target-error was not tested: an error is believed from %d realizations on, and --realizations is %d",
			core.FewestToStop, v.Study.Realizations)})
	} else if len(missed) > 0 {
		all = append(all, caution{warning: true, text: fmt.Sprintf("--target-error was not reached within --realizations %d at %s, from %s on",
			v.Study.Realizations, counted(len(missed), "point"), missed[0])})
	}
	return all
}

func (v summaryView) describePartial() string {
	line := fmt.Sprintf("partial: %s has %d of the study's %d realizations", v.Dir, v.Finished, v.Study.Realizations)
	if v.Study.TargetError > 0 {
		line = fmt.Sprintf("partial: %s has %s of a study with --target-error", v.Dir, counted(v.Finished, "realization"))
	}
	if !v.Shard.Whole() {
		line += fmt.Sprintf("; it is --shard %v, and spinmark merge joins the shards", v.Shard)
	}
	return line
}
