package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/cli/contest"
	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/cli/workload"
)

func init() { register(benchCommand) }

func benchCommand() *cli.Command {
	return &cli.Command{
		Name:  "bench",
		Usage: "time every backend and instruction set of this machine, side by side",
		Description: fmt.Sprintf(`Each backend gets as many realizations as keep it busy, so compare rates, not times.
amp_s is the time of %d iterations. speedup is against the CPU's first instruction set,
and identical says whether the first realization gave the same bytes as there.

Examples:
  spinmark bench
  spinmark bench --workload small --threads 1
  spinmark bench --isa avx2 --format json
  spinmark bench --out comparison --n 1024,4096,16384`, workload.ProbeIterations),
		Flags: append([]cli.Flag{
			choiceFlag("workload", "which to run, where all leaves out noisy", "all", "small", "medium", "large", "window", "noisy"),
			&cli.StringFlag{Name: "out", TakesFile: true, Usage: "also time a range of N, and write the table, a figure and the machine's description to `DIR`"},
			parsedFlag("n", "256,512,1024,2048,4096", "the sizes of that range, a `LIST`", grid.Ints),
			&cli.IntFlag{Name: "sweeps", Usage: "sweeps of each chain", DefaultText: "by workload"},
			formatFlag(),
		}, backendFlags()...),
		Action: runBench,
	}
}

func runBench(c *cli.Context) (err error) {
	sweeps, out := c.Int("sweeps"), c.String("out")
	if c.IsSet("sweeps") && (sweeps < 2 || sweeps > backend.MaxSweeps) {
		return badInputf("--sweeps %d is out of range; use 2 to %d", sweeps, backend.MaxSweeps)
	}
	options, err := readBackend(c)
	if err != nil {
		return err
	}
	workloads := workload.Standard()
	if name := c.String("workload"); name != "all" {
		workloads = slices.DeleteFunc(workload.Named(), func(w workload.Workload) bool { return w.Name != name })
	}
	var sizes []int
	if out != "" {
		if sizes, err = parsed(c, "n", grid.Ints); err != nil {
			return err
		}
		if err := contest.Prepare(out, sizes); err != nil {
			return err
		}
	} else if c.IsSet("n") {
		return badInputf("--n sets the sizes of the figure; add --out")
	}
	field, err := contest.Open(options, func(line string) { notef(c, "%s", line) })
	defer func() { err = errors.Join(err, field.Close()) }()
	if err != nil {
		return err
	}
	if err := field.Time(c.Context, workloads, sizes, sweeps); err != nil {
		return err
	}
	if out != "" {
		if err := field.Save(c.Context, out); err != nil {
			return err
		}
	}
	return errors.Join(printTable(c, field.Table()), field.Mismatch)
}
