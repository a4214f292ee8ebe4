package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/cli/slurm"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

func slurmFlags() []cli.Flag {
	gpus := parsedFlag("gpus", "", "GPUs for each shard, a `COUNT` like 1 or a100:2", slurm.ParseGPUs)
	limit := parsedFlag("time", "", "each job's time `LIMIT`, like 90m, 12:00:00 or 2-00:00:00", slurm.ParseMinutes)
	memory := parsedFlag("mem", "", "memory for each shard, a `SIZE` like 16G (default: what the study needs)", slurm.ParseMebibytes)
	gpus.Category, limit.Category, memory.Category = slurmCategory, slurmCategory, slurmCategory
	return []cli.Flag{
		&cli.IntFlag{Name: "shards", Category: slurmCategory, Usage: "tasks in the job array", DefaultText: "8, or as first submitted"},
		&cli.StringFlag{Name: "partition", Category: slurmCategory, Usage: "the partition's `NAME`"},
		gpus,
		limit,
		memory,
		&cli.IntFlag{Name: "throttle", Category: slurmCategory, Usage: "the most shards that run at once", DefaultText: "all"},
		&cli.IntFlag{Name: "requeue", Category: slurmCategory, Value: 5, Usage: "how often a shard that reaches its time limit queues itself again"},
		&cli.StringSliceFlag{Name: "sbatch", Category: slurmCategory, KeepSpace: true, Usage: "one more sbatch `OPTION` for both jobs, like --account=physics"},
		&cli.StringSliceFlag{Name: "merge-sbatch", Category: slurmCategory, KeepSpace: true, Usage: "one more sbatch `OPTION` for the merge job alone"},
		&cli.StringFlag{Name: "program", Category: slurmCategory, TakesFile: true, Usage: "the `PATH` of spinmark on the nodes", DefaultText: "this program"},
		&cli.BoolFlag{Name: "dry-run", Category: slurmCategory, Usage: "print the sbatch calls and their scripts, and change nothing"},
	}
}

// readSubmission reads all but the number of shards.
func readSubmission(c *cli.Context, study sim.Study) (s slurm.Submission, err error) {
	s = slurm.Submission{
		Partition: c.String("partition"), Threads: c.Int("threads"),
		Extra: c.StringSlice("sbatch"), MergeExtra: c.StringSlice("merge-sbatch"),
		Throttle: c.Int("throttle"), Requeue: c.Int("requeue"), TopUp: study.TargetError > 0,
	}
	if s.Throttle < 0 || s.Requeue < 0 {
		return s, badInputf("--throttle and --requeue cannot be negative")
	}
	if err := slurm.CheckEnvironment(); err != nil {
		return s, asBadInput(err)
	}
	s.GPUs, _ = slurm.ParseGPUs(c.String("gpus")) // these were checked with the command line
	s.Mebibytes, _ = slurm.ParseMebibytes(c.String("mem"))
	s.Minutes, _ = slurm.ParseMinutes(c.String("time"))
	for _, name := range []string{"sbatch", "merge-sbatch"} {
		for _, option := range c.StringSlice(name) {
			if err := slurm.CheckOption(option); err != nil {
				return s, valueError(name, option, err)
			}
		}
	}
	if s.Dir, err = realPath(c.String("out")); err != nil {
		return s, badInputf("--out: %w", err)
	}
	if s.Simulate, err = shardFlags(c, s); err != nil {
		return s, err
	}
	if s.NeededMebibytes, err = neededMebibytes(c, s, study); err != nil {
		return s, err
	}
	s.Program, err = nodeProgram(c)
	return s, err
}

// neededMebibytes returns the memory to ask for, with room for the program, its garbage and its report.
func neededMebibytes(c *cli.Context, s slurm.Submission, study sim.Study) (int, error) {
	const base, forGPUs = 512, 4096 // a GPU's driver takes memory, and so do the many problems of its batches
	bytes, err := study.Memory(s.Threads)
	if limit, limitErr := parseBytes(c.String("memory")); limitErr == nil {
		bytes = min(bytes, limit)
	}
	mebibytes := base + int(bytes>>20)*5/4
	if s.WantsGPUs() {
		mebibytes += forGPUs
	}
	return mebibytes, err
}

// shardFlags returns the settings that each shard is given. Those of a study file are spelled out,
// so that editing the file cannot change a job that is still waiting.
func shardFlags(c *cli.Context, s slurm.Submission) ([]string, error) {
	options, err := readBackend(c)
	if err != nil {
		return nil, err
	}
	name, err := options.Resolve()
	if err != nil {
		return nil, err
	}
	if s.GPUs != "" && name == engine.CPU {
		return nil, &model.ParamError{Name: "gpus", Reason: "would go unused with --backend cpu or --isa; drop one of them"}
	} else if s.WantsGPUs() && name != engine.CPU {
		name = engine.CUDA // falling back to the CPU would waste the GPUs unseen
	}
	if name == engine.CUDA && !c.IsSet("program") {
		if _, err := gpu.Devices(); errors.Is(err, gpu.ErrNotBuilt) {
			notef(c, "warning: the shards will fail unless --program names a CUDA build: %v", err)
		}
	}
	passed := flagNames(&cli.Command{Flags: slices.Concat(studyFlags(), runFlags(), backendFlags())})
	var flags []string
	for _, given := range c.App.Metadata[lineKey].(*commandLine).settings {
		if slices.Contains(passed, given.name) && given.name != "threads" && given.name != "backend" {
			flags = append(flags, given.String())
		}
	}
	return append(flags, "--backend="+name), nil
}

func nodeProgram(c *cli.Context) (string, error) {
	if given := c.String("program"); filepath.IsAbs(given) {
		return given, nil // it need not exist on this node
	} else if given != "" {
		path, err := exec.LookPath(given)
		if err != nil {
			return "", badInputf("--program: %w", err)
		}
		return filepath.Abs(path)
	}
	self, err := os.Executable()
	if strings.Contains(self, string(filepath.Separator)+"go-build") && !c.Bool("dry-run") {
		return "", badInputf("go run leaves no lasting program for the nodes; submit with bin/spinmark from make, or give --program")
	}
	return self, err
}

// realPath returns the one name of a folder that may not exist yet.
func realPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	resolved, err := filepath.EvalSymlinks(path)
	if parent := filepath.Dir(path); errors.Is(err, os.ErrNotExist) && parent != path {
		resolved, err = realPath(parent)
		return filepath.Join(resolved, filepath.Base(path)), err
	}
	return resolved, err
}
