package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/progress"
	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/internal/cli/slurm"
	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/sim"
)

// runFlags returns the flags that withDeadline and openRun read. None of them changes a result.
func runFlags() []cli.Flag {
	return []cli.Flag{
		timeLimitFlag(),
		&cli.DurationFlag{Name: "save-every", DefaultText: "2s at first, rising to 1m", Usage: "the `TIME` between saves"},
	}
}

// openRun returns the options that the flags give, with their backend open. The caller closes that.
func openRun(c *cli.Context, dir string, shard sim.Shard) (sim.Options, error) {
	hardware, err := readBackend(c)
	if err != nil {
		return sim.Options{}, err
	}
	o := sim.Options{Dir: dir, Shard: shard, Memory: hardware.Memory, SaveEvery: c.Duration("save-every")}
	o.Backend, err = openBackend(c)
	return o, err
}

// runAndPrint runs a study into a folder, prints its summary and writes its report.
// Unless prepare is nil, it is called first, once the backend is open.
func runAndPrint(c *cli.Context, study sim.Study, shard sim.Shard, dir string, prepare func(sim.Options) error) error {
	ctx, cancel := withDeadline(c)
	defer cancel()
	o, err := openRun(c, dir, shard)
	if err != nil {
		return err
	}
	defer o.Backend.Close()
	if prepare != nil {
		if err := prepare(o); err != nil {
			return err
		}
	}

	result, err := runStudy(ctx, c, study, o, c.Command.Name)
	if errors.Is(err, sim.ErrIncomplete) {
		if cause := context.Cause(ctx); errors.Is(cause, errJobEnd) || errors.Is(cause, errTimeLimit) {
			if line := slurm.Requeue(ctx); line != "" {
				notef(c, "%s", line)
			}
		}
		return stoppedf("%w\nto continue, run the same command again, or: spinmark resume %s", err, folderArgument(dir))
	} else if err != nil {
		return err
	}
	return present(c, dir, result)
}

// runStudy is sim.Run with progress and warnings on stderr. A stop exits with exitStopped, and
// its message leaves it to the caller to say how to continue.
func runStudy(ctx context.Context, c *cli.Context, study sim.Study, o sim.Options, label string) (*sim.Result, error) {
	meter := progress.New(c.App.ErrWriter, label)
	defer meter.Finish()
	if study.TargetError == 0 && !core.Overlay(core.Settings{}, study).Auto() {
		meter.TotalIsKnown()
	}
	began, found := false, 0.0
	o.Warn = func(line string) { meter.Printf("%s", formatNote(c, "warning: "+line)) }
	o.Progress = func(share float64) {
		if !began {
			began, found = true, share
			meter.Printf("%s", formatNote(c, describeStart(study, o, share)))
		}
		meter.Update(share, 1)
	}
	result, err := sim.Run(ctx, study, o)
	switch {
	case errors.Is(err, sim.ErrIncomplete):
		return nil, stoppedf("%w", err)
	case err != nil:
		return nil, folderInput("", err)
	case found < 1:
		meter.Finish()
		notef(c, "%s: finished in %v", o.Dir, result.Timing.Elapsed.Round(100*time.Millisecond))
	}
	return result, nil
}

func describeStart(study sim.Study, o sim.Options, share float64) string {
	size := o.Shard.Size(study.Realizations)
	switch {
	case size == 0:
		return fmt.Sprintf("%s: --shard %v has none of the %d realizations", o.Dir, o.Shard, study.Realizations)
	case share == 1:
		return o.Dir + ": already finished; a higher --realizations extends it"
	}
	realizations := counted(size, "realization")
	if study.TargetError > 0 {
		realizations = "up to " + realizations
	}
	line := fmt.Sprintf("%s: %s × %s", o.Dir, counted(len(study.Points), "point"), realizations)
	if o.Backend != nil {
		line += fmt.Sprintf(" on %s (%s)", o.Backend.Info().Name, o.Backend.Info().Detail)
	}
	if share > 0 {
		line += fmt.Sprintf("; resuming from %d%%", int(100*share))
	}
	if study.Traces {
		line += fmt.Sprintf("\n%s: the traces need up to %s of disk", o.Dir, humanize.IBytes(study.TraceBytes(o.Shard)))
	}
	return line
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// present prints results, and writes their report into dir.
func present(c *cli.Context, dir string, results ...*sim.Result) error {
	if atomicfile.ReadOnly(dir) {
		defer noteReadOnly(c, dir)
		return printSummary(c, results...)
	}
	// The report goes first, so that a closed pipe on stdout cannot cost it.
	written := writeReport(c.Context, dir, results...)
	if err := errors.Join(written, printSummary(c, results...)); err != nil {
		return err
	}
	notef(c, "report: %s", filepath.Join(dir, "report.html"))
	return nil
}

func noteReadOnly(c *cli.Context, dir string) {
	notef(c, "%s is read-only, so nothing was written to it", dir)
}

// folderInput makes a refused folder bad input, and names the flag that gave it, if one did.
func folderInput(flag string, err error) error {
	if !errors.As(err, new(*sim.FolderError)) {
		return err
	}
	if flag != "" {
		err = fmt.Errorf("%s %w", flag, err)
	}
	return asBadInput(err)
}

// folderArgument writes a folder as it must be typed in a command.
func folderArgument(dir string) string {
	if strings.HasPrefix(dir, "-") {
		dir = "./" + dir
	}
	return shell.Join(dir)
}
