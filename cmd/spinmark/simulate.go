package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/sim"
)

func init() { register(simulateCommand) }

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:  "simulate",
		Usage: "run a study by replica MCMC, and compare it with theory",
		Description: `Prints a row for each point, and leaves a run folder with summary.csv and report.html.
The run saves as it goes: the same command continues it, and more points or --realizations extend it.
A run that is stopped early exits with 75. Examples:

   spinmark simulate --sweeps lean
   spinmark simulate --sweeps lean --ebn0 0:7:1 --target-error 5% --realizations 2000
   spinmark simulate --n 1024,4096 --alpha 3 --ebn0 4:6:0.2 --init both --out runs/window
   spinmark simulate --method amp --realizations 500 --format csv
   spinmark simulate --config study.toml --shard 0/4 --time-limit 2h --out runs/part0`,
		Flags: slices.Concat(studyFlags(), []cli.Flag{
			configFlag(),
			&cli.StringFlag{Name: "out", TakesFile: true, DefaultText: "runs/ID, named after the study", Usage: "the run folder `DIR`"},
			&cli.StringFlag{Name: "shard", Usage: "run only share `I/COUNT` of the realizations, with I from 0"},
			formatFlag(),
		}, runFlags(), backendFlags()),
		Action: simulate,
	}
}

func simulate(c *cli.Context) error {
	study, err := readStudy(c)
	if err != nil {
		return err
	}
	var shard sim.Shard
	if c.IsSet("shard") {
		if shard, err = sim.ParseShard(c.String("shard")); err != nil {
			return err
		}
	}
	dir := c.String("out")
	if dir == "" {
		dir = defaultFolder(study, shard)
	}
	return folderInput("--out", runAndPrint(c, study, shard, dir, nil))
}

// defaultFolder gives each study a folder of its own, so that the same command finds it again.
func defaultFolder(study sim.Study, shard sim.Shard) string {
	dir := filepath.Join("runs", study.ID()[:8])
	if !shard.Whole() {
		dir += fmt.Sprintf("-shard-%d-of-%d", shard.Index, shard.Count)
	}
	if sim.CheckFolder(dir, study, shard) != nil { // most likely it has been extended beyond this study
		dir += fmt.Sprintf("-%d", study.Realizations)
	}
	return dir
}
