package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/present/reproduce"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(resumeCommand) }

// redoFlags are those of resume that only mean something with --sweeps.
var redoFlags = []string{"burn-in", "max-sweeps", "update", "all"}

func resumeCommand() *cli.Command {
	return &cli.Command{
		Name:      "resume",
		Usage:     "continue or extend the run in a folder, or redo its doubtful points with longer chains",
		ArgsUsage: "DIR",
		Description: `The study comes from the folder. Any backend and thread count gives the same result.
With --sweeps, the points that are not ok are computed again at that length. Examples:

   spinmark resume runs/window
   spinmark resume runs/window --sweeps lean
   spinmark resume runs/window --realizations 400 --backend cuda --time-limit 8h`,
		Flags: slices.Concat([]cli.Flag{
			&cli.IntFlag{Name: "realizations", DefaultText: "the folder's", Usage: "extend the study to this many"},
			settingFlag("target-error", ""),
		}, lengthFlags("the study's", "leave every point as it is"), []cli.Flag{
			&cli.BoolFlag{Name: "all", Usage: "with --sweeps, redo the points that are ok as well"},
			formatFlag(),
		}, runFlags(), backendFlags()),
		Action: resume,
	}
}

func resume(c *cli.Context) error {
	dir := c.Args().First()
	for _, name := range redoFlags {
		if c.IsSet(name) && !c.IsSet("sweeps") {
			return badInputf("--%s needs --sweeps, which says how long to run the points again", name)
		}
	}
	if reproduce.Holds(dir) {
		if c.IsSet("sweeps") || c.IsSet("target-error") {
			return badInputf("%s is a reproduction, whose lengths are fixed; name one of the run folders in it", dir)
		}
		return resumeReproduction(c, dir)
	}
	var status sim.Status
	err := promptly(c.Context, func() (err error) {
		status, err = sim.Inspect(dir)
		return err
	})
	if err != nil {
		return folderInput("", err)
	}
	settings := core.Overlay(core.Settings{}, status.Study)
	if err := readSettings(c, &settings, "realizations", "target-error"); err != nil {
		return err
	}
	study := core.Overlay(status.Study, settings)
	if !c.IsSet("sweeps") {
		return runAndPrint(c, study, status.Shard, status.Dir, nil)
	}
	burnIn := study.BurnIn
	if settings.Auto() {
		burnIn = sim.DefaultStudy().BurnIn
	}
	length, err := readLength(c, sim.Length{BurnIn: burnIn, Update: study.Update})
	if err != nil {
		return err
	}
	return runAndPrint(c, study, status.Shard, status.Dir, func(o sim.Options) error { return redo(c, o, study, length) })
}

// redo gives a length to the points that need it.
func redo(c *cli.Context, o sim.Options, study sim.Study, length sim.Length) error {
	rows, err := o.Redo(c.Context, study, length, c.Bool("all"))
	switch {
	case err != nil:
		return folderInput("", err)
	case len(rows) == 0:
		notef(c, "%s: nothing to redo: every point is ok, or has this length already", o.Dir)
	default:
		notef(c, "%s: redoing %d of %s with --sweeps %s; the earlier results stay in the folder",
			o.Dir, len(rows), counted(len(study.Points), "point"), c.String("sweeps"))
	}
	return nil
}
