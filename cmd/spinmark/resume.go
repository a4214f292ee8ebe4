package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/present/reproduce"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(resumeCommand) }

func resumeCommand() *cli.Command {
	return &cli.Command{
		Name:      "resume",
		Usage:     "continue or extend the run in a folder",
		ArgsUsage: "DIR",
		Description: `The study comes from the folder. Any backend and thread count gives the same result. Examples:

   spinmark resume runs/window
   spinmark resume runs/window --realizations 400 --backend cuda --time-limit 8h`,
		Flags: slices.Concat([]cli.Flag{
			&cli.IntFlag{Name: "realizations", DefaultText: "the folder's", Usage: "extend the study to this many"},
			formatFlag(),
		}, runFlags(), backendFlags()),
		Action: resume,
	}
}

func resume(c *cli.Context) error {
	dir := c.Args().First()
	if reproduce.Holds(dir) {
		return resumeReproduction(c, dir)
	}
	status, err := sim.Inspect(dir)
	if err != nil {
		return folderInput("", err)
	}
	if c.IsSet("realizations") {
		status.Study.Realizations = c.Int("realizations")
	}
	return runAndPrint(c, status.Study, status.Shard, status.Dir)
}
