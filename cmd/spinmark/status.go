package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(statusCommand) }

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:      "status",
		Usage:     "check run folders, and show how far they are",
		ArgsUsage: "DIR...",
		Description: `Checks every stored record and changes nothing, so the runs may be going on.
percent is the share of the work that is saved. Examples:

   spinmark status runs/window
   spinmark status runs/part0 runs/part1 --format json`,
		Flags:  []cli.Flag{formatFlag()},
		Action: showStatus,
	}
}

var statusColumns = []string{"folder", "state", "partial", "shard", "points", "finished", "wanted", "percent", "damaged"}

func showStatus(c *cli.Context) error {
	t := table.New(statusColumns...)
	var stopped []string
	for _, dir := range withShards(c.Args().Slice()) {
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
		if isDefaultTable(c) && s.Partial() {
			state += " (partial)"
		}
		t.Add(dir, state, s.Partial(), s.Shard, len(s.Study.Points), s.Finished, s.Wanted, math.Floor(1000*s.Progress)/10, len(s.Damage))
	}
	if err := printTable(c, t); err != nil {
		return err
	}
	if len(stopped) == 1 {
		notef(c, "to continue: spinmark resume %s", folderArgument(stopped[0]))
	}
	return nil
}

// withShards adds the shards that submit keeps under a folder. Before their merge they stand for it.
func withShards(dirs []string) (all []string) {
	isRun := func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, "manifest.json"))
		return err == nil
	}
	for _, dir := range dirs {
		var shards []string
		entries, _ := os.ReadDir(filepath.Join(dir, "shards"))
		slices.SortStableFunc(entries, func(a, b os.DirEntry) int { return len(a.Name()) - len(b.Name()) }) // 2 before 10
		for _, entry := range entries {
			if shard := filepath.Join(dir, "shards", entry.Name()); isRun(shard) {
				shards = append(shards, shard)
			}
		}
		if len(shards) == 0 || isRun(dir) {
			all = append(all, dir)
		}
		all = append(all, shards...)
	}
	return all
}

func warnOfDamage(c *cli.Context, s sim.Status) {
	for _, line := range s.Damage {
		notef(c, "warning: %s; spinmark resume repairs it", line)
	}
}
