package main

import (
	"math"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/table"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(statusCommand) }

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:      "status",
		Usage:     "check run folders, and show how far they are",
		ArgsUsage: "DIR...",
		Description: `Checks every stored record and changes nothing, so the runs may be going on. Examples:

   spinmark status runs/window
   spinmark status runs/big/shards/* --format json`,
		Flags:  []cli.Flag{formatFlag()},
		Action: showStatus,
	}
}

func showStatus(c *cli.Context) error {
	t := table.New("folder", "state", "partial", "shard", "points", "finished", "wanted", "percent", "damaged")
	var stopped []string
	for _, dir := range c.Args().Slice() {
		s, err := sim.Inspect(dir)
		if err != nil {
			return folderInput("", err)
		}
		warnOfDamage(c, s)
		state := "complete"
		if s.Running {
			state = "running"
		} else if !s.Complete() {
			state, stopped = "stopped", append(stopped, dir)
		}
		if readFormat(c) == table.Text && s.Partial() {
			state += " (partial)"
		}
		t.Add(dir, state, s.Partial(), s.Shard, len(s.Study.Points), s.Finished, s.Wanted, math.Floor(1000*s.Progress)/10, len(s.Damage))
	}
	if readFormat(c) == table.Text {
		t = t.Select("folder", "state", "shard", "points", "finished", "wanted", "percent", "damaged")
	}
	if err := printTable(c, t); err != nil {
		return err
	}
	if len(stopped) == 1 {
		notef(c, "to continue: spinmark resume %s", folderArgument(stopped[0]))
	}
	return nil
}

func warnOfDamage(c *cli.Context, s sim.Status) {
	for _, line := range s.Damage {
		notef(c, "warning: %s; spinmark resume repairs it", line)
	}
}
