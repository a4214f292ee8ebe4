package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/internal/present/reproduce"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(reproduceCommand) }

func reproduceCommand() *cli.Command {
	const own = "each figure's own"
	return &cli.Command{
		Name:  "reproduce",
		Usage: "redo the paper's seven figures, and test its claims by further experiments",
		Description: `Writes one report, and prints each claim with a verdict computed from the data. The default has the
paper's N and 200 realizations, and first estimates its time. The same command continues a stopped run. Examples:

   spinmark reproduce --quick --out runs/quick
   spinmark reproduce --out runs/paper
   spinmark reproduce --figure 6,7 --replicas 4 --burn-in 10000 --sweeps 40000 --out runs/longer`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "out", Required: true, TakesFile: true, Usage: "the `DIR` for the report and its runs"},
			&cli.BoolFlag{Name: "quick", Usage: "use smaller N and fewer realizations"},
			parsedFlag("figure", fmt.Sprintf("1:%d:1", reproduce.Figures), "the figures, a `LIST` like 2,7", grid.Ints),
			&cli.StringFlag{Name: "experiments", DefaultText: "all, or none if --figure is given",
				Usage: "the further studies, a `LIST` from " + strings.Join(reproduce.Experiments(), ", ") + ", or all or none"},
			&cli.IntFlag{Name: "realizations", Usage: "instances of each point",
				DefaultText: fmt.Sprintf("%d, or %d with --quick", reproduce.PaperRealizations, reproduce.QuickRealizations)},
			&cli.IntFlag{Name: "replicas", DefaultText: own, Usage: "chains on each instance"},
			&cli.IntFlag{Name: "burn-in", DefaultText: own, Usage: "sweeps that are discarded"},
			settingFlag("sweeps", own),
			choiceFlag("init", "how replicas start", string(sim.InitAMP), string(sim.InitPlanted), string(sim.InitRandom), string(sim.InitBoth)),
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "of all random numbers"},
			&cli.BoolFlag{Name: "dry-run", Usage: "estimate the time and stop"},
			formatFlag(),
		}, runFlags(), backendFlags()),
		Action: func(c *cli.Context) error {
			options, err := readReproduction(c)
			if err != nil {
				return err
			}
			return runReproduction(c, c.String("out"), options)
		},
	}
}

func readReproduction(c *cli.Context) (o reproduce.Options, err error) {
	o = reproduce.Options{Quick: c.Bool("quick"), Seed: c.Uint64("seed"), Init: sim.Init(c.String("init"))}
	if c.IsSet("burn-in") {
		o.BurnIn = new(c.Int("burn-in"))
	}
	switch list := c.String("experiments"); {
	case list == "all" || list == "" && !c.IsSet("figure"):
		o.Experiments = reproduce.Experiments()
	case list != "none" && list != "":
		o.Experiments = strings.Split(strings.ReplaceAll(list, " ", ""), ",")
	}
	if o.Figures, err = parsed(c, "figure", grid.Ints); err != nil {
		return o, err
	}
	var s core.Settings
	if c.IsSet("sweeps") {
		err = readSettings(c, &s, "sweeps")
		o.Sweeps, err = s.Sweeps, cmp.Or(err, core.SettingOf("sweeps").Check(s))
	}
	return o, cmp.Or(err, readCount(c, "realizations", &o.Realizations), readCount(c, "replicas", &o.Replicas))
}

// readCount leaves count alone unless the flag is given. It refuses 0, which would mean the default.
func readCount(c *cli.Context, name string, count *int) error {
	if !c.IsSet(name) {
		return nil
	}
	if *count = c.Int(name); *count < 1 {
		return badInputf("--%s %d is out of range; use 1 or more", name, *count)
	}
	return nil
}

// resumeReproduction is spinmark resume on the folder of a reproduction.
func resumeReproduction(c *cli.Context, dir string) error {
	options, err := reproduce.Stored(dir)
	if err = cmp.Or(err, readCount(c, "realizations", &options.Realizations)); err != nil {
		return folderInput("", err)
	}
	return runReproduction(c, dir, options)
}

func runReproduction(c *cli.Context, dir string, options reproduce.Options) error {
	ctx, cancel := withDeadline(c)
	defer cancel()
	if err := reproduce.Check(dir, options); err != nil {
		return folderInput("", err)
	}
	run, err := openRun(c, "", sim.Shard{})
	if err != nil {
		return err
	}
	defer run.Backend.Close()
	jobs := options.Jobs(dir)
	if c.Bool("dry-run") {
		return estimateReproduction(ctx, c, jobs, run)
	}
	for _, job := range jobs {
		run.Dir = job.Dir
		if err := run.Check(context.WithoutCancel(ctx), job.Study); err != nil {
			return folderInput("", err)
		}
	}
	folder, err := reproduce.Open(dir, options)
	if err != nil {
		return folderInput("", err)
	}
	defer folder.Close()
	if folder.ReadOnly() {
		jobs = nil // they are all complete
	}

	err = estimateReproduction(ctx, c, jobs, run)
	for i := 0; i < len(jobs) && err == nil; i++ {
		run.Dir = jobs[i].Dir
		_, err = runStudy(ctx, c, jobs[i].Study, run, jobs[i].Name)
	}
	if err != nil && ctx.Err() != nil && (errors.Is(err, sim.ErrIncomplete) || errors.Is(err, ctx.Err())) {
		return stoppedf("%w\nto continue, run the same command again, or: spinmark resume %s", err, folderArgument(dir))
	} else if err != nil {
		return err
	}
	var claims *table.Table
	err = promptly(c.Context, func() (err error) {
		claims, err = folder.Publish(c.Context)
		return err
	})
	if err != nil && c.Err() != nil {
		return stoppedf("stopped before the report was written; to write it: spinmark resume %s", folderArgument(dir))
	} else if err != nil {
		return folderInput("", err)
	}
	if folder.ReadOnly() {
		defer noteReadOnly(c, dir)
	} else {
		defer notef(c, "report, with the evidence: %s", filepath.Join(dir, report.File))
	}
	return printTable(c, claims)
}

func estimateReproduction(ctx context.Context, c *cli.Context, jobs []reproduce.Job, run sim.Options) error {
	hardware, err := readBackend(c)
	if err != nil || len(jobs) == 0 {
		return err
	}
	var total time.Duration
	for _, job := range jobs {
		left, err := job.Estimate(ctx, run, cmp.Or(hardware.Threads, machine.Threads()))
		if errors.Is(err, sim.ErrIncomplete) {
			return fmt.Errorf("stopped (%w) while estimating the time: %w", context.Cause(ctx), sim.ErrIncomplete)
		} else if err != nil {
			return err
		}
		total += left
		notef(c, "%s: N = %d, %s of %s: about %v to go", job.Name, job.Study.Points[0].N,
			counted(job.Study.Realizations, "realization"), report.Sampling(job.Study), left.Round(time.Second))
		if job.Smaller != "" {
			notef(c, "  smaller than in the paper: %s", job.Smaller)
		}
	}
	notef(c, "estimated time: about %v, from a short trial on %s", total.Round(time.Second), run.Backend.Info().Name)
	return nil
}
