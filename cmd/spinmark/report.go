package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(reportCommand) }

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "print the summary of run folders, and write their reports",
		ArgsUsage: "DIR...",
		Description: `A run that is unfinished, or still going on, is reported as far as it is and marked as partial.
Each folder gets its tables and report.html, unless --out asks for one report of them all. Examples:

   spinmark report runs/window
   spinmark report runs/amp runs/lmmse runs/matched-filter --out runs/compared`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "write one report of all the runs into `DIR`, and leave their folders alone"},
			formatFlag(),
		},
		Action: showReport,
	}
}

func showReport(c *cli.Context) error {
	var results []*sim.Result
	for _, dir := range c.Args().Slice() {
		result, err := sim.Load(c.Context, dir)
		if err != nil {
			return folderInput("", err)
		}
		warnOfDamage(c, result.Status)
		results = append(results, result)
	}
	if out := c.String("out"); out != "" {
		if err := checkReportFolder(out, results); err != nil {
			return err
		}
		return present(c, out, results...)
	}
	for _, result := range results {
		if err := figure.CheckFolder(result.Dir); atomicfile.OutOfSpace(err) {
			return err
		}
	}
	for _, result := range results {
		if atomicfile.ReadOnly(result.Dir) {
			noteReadOnly(c, result.Dir)
			continue
		}
		if err := result.WriteTables(c.Context); err != nil {
			return err
		}
		if err := writeReport(c.Context, result.Dir, result); err != nil {
			return err
		}
		notef(c, "report: %s", filepath.Join(result.Dir, "report.html"))
	}
	if len(results) > 1 {
		notef(c, "to draw these runs together in one report, add --out DIR")
	}
	return printSummary(c, results...)
}

// checkReportFolder refuses a folder that cannot take a report, or has that of another run.
func checkReportFolder(out string, results []*sim.Result) error {
	if err := figure.CheckFolder(out); err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(out, "manifest.json")); err != nil {
		return nil
	}
	target, _ := os.Stat(out)
	if own, _ := os.Stat(results[0].Dir); len(results) == 1 && os.SameFile(own, target) {
		return nil
	}
	return badInputf("--out %s holds a run with a report of its own; choose another folder", out)
}

func writeReport(ctx context.Context, dir string, results ...*sim.Result) error {
	var runs []report.Run
	for _, result := range results {
		runs = append(runs, report.Run{Name: result.Dir, Result: result})
	}
	err := promptly(ctx, func() error { return report.Write(ctx, dir, runs...) })
	if err != nil && ctx.Err() != nil {
		return stoppedf("stopped before the report was written; spinmark report writes it")
	}
	return err
}
