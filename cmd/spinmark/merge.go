package main

import (
	"context"
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/sim"
)

func init() { register(mergeCommand) }

func mergeCommand() *cli.Command {
	return &cli.Command{
		Name:      "merge",
		Usage:     "join the shards of a study into one run folder",
		ArgsUsage: "DIR...",
		Description: `The result has the same bytes as one unsharded run. No realization counts twice.
If some are missing, merge names them, writes a partial summary and exits with 75. Examples:

   spinmark merge runs/part0 runs/part1 --out runs/all
   spinmark merge runs/big/shards/* --out runs/big`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Required: true, TakesFile: true, Usage: "the run folder `DIR` to write: new, or of the same study"},
			formatFlag(),
		},
		Action: merge,
	}
}

func merge(c *cli.Context) error {
	out := c.String("out")
	result, err := sim.Merge(c.Context, out, c.Args().Slice(), func(line string) { notef(c, "warning: %s", line) })
	if refused, ok := errors.AsType[*sim.FolderError](err); ok && refused.Dir == out {
		return folderInput("--out", err)
	} else if errors.Is(err, context.Canceled) {
		return stoppedf("the merge was stopped; to continue, run the same command again")
	} else if result == nil {
		return folderInput("", err)
	}
	if err := present(c, out, result); err != nil {
		return err
	}
	if err != nil {
		return stoppedf("%w\nfinish those and merge again, or compute them here with: spinmark resume %s", err, folderArgument(out))
	}
	return nil
}
