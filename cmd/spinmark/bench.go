package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/files/table"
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
  spinmark bench --isa avx2 --format json`, workload.ProbeIterations),
		Flags: append([]cli.Flag{
			choiceFlag("workload", "which to run", "all", "small", "medium", "large"),
			&cli.IntFlag{Name: "sweeps", Usage: "sweeps of each chain", DefaultText: "by workload"},
			formatFlag(),
		}, backendFlags()...),
		Action: runBench,
	}
}

type contender struct {
	backend.Backend
	isa any // nil for a GPU
}

// openContenders returns the CPU's instruction sets, and then the GPUs if there are any.
func openContenders(c *cli.Context) (all []contender, err error) {
	options, err := readBackend(c)
	if err != nil {
		return nil, err
	}
	asked, sets := options.Backend, cpu.InstructionSets()
	if options.InstructionSet != "" {
		sets = []string{options.InstructionSet}
	} else if asked == engine.CUDA {
		sets = sets[:1]
	}
	for _, isa := range sets {
		onCPU := engine.Options{Backend: engine.CPU, Threads: options.Threads, Memory: options.Memory, InstructionSet: isa}
		b, err := engine.Open(onCPU, nil)
		if err != nil {
			return all, err
		}
		all = append(all, contender{b, isa})
	}
	if asked == engine.CPU {
		return all, nil
	}
	options.Backend = engine.CUDA
	switch b, err := engine.Open(options, nil); {
	case err == nil:
		all = append(all, contender{b, nil})
	case asked == engine.CUDA || len(options.Devices) > 0:
		return all, err
	default:
		notef(c, "no GPU is timed: %v", err)
	}
	return all, nil
}

func runBench(c *cli.Context) (err error) {
	if sweeps := c.Int("sweeps"); c.IsSet("sweeps") && (sweeps < 2 || sweeps > backend.MaxSweeps) {
		return badInputf("--sweeps %d is out of range; use 2 to %d", sweeps, backend.MaxSweeps)
	}
	contenders, err := openContenders(c)
	defer func() {
		for _, b := range contenders {
			err = errors.Join(err, b.Close())
		}
	}()
	if err != nil {
		return err
	}
	t := table.New("workload", "backend", "isa", "realizations", "chain_sweeps_per_s", "spin_updates_per_s",
		"setup_s", "amp_s", "sweeps_s", "speedup", "identical", "hardware")
	var mismatch error
	for _, w := range slices.DeleteFunc(workload.Standard(), func(w workload.Workload) bool {
		return c.String("workload") != "all" && c.String("workload") != w.Name
	}) {
		if c.IsSet("sweeps") {
			w.Sweeps = c.Int("sweeps")
		}
		var first workload.Measurement
		for i, b := range contenders {
			info := b.Info()
			notef(c, "timing %s on %s", w.Name, info.Detail)
			m, err := w.Measure(c.Context, b, workload.Options{Seed: 1, ProbeAMP: true})
			if err != nil {
				return err
			}
			if i == 0 {
				first = m
			}
			if m.Digest != first.Digest {
				mismatch = fmt.Errorf("%s gave other results on %s than on %s; run spinmark selftest", w.Name, info.Detail, contenders[0].Info().Detail)
			}
			rate := 1 / m.PerChainSweep()
			t.Add(w.Name, info.Name, b.isa, len(m.Results), rate, rate*float64(w.K()+w.N),
				benchSeconds(m.SetUp), benchSeconds(m.AMP), benchSeconds(m.Sweeps), first.PerChainSweep()*rate, m.Digest == first.Digest, info.Detail)
		}
	}
	if readFormat(c) == table.Text {
		t = t.Select("workload", "backend", "isa", "realizations", "chain_sweeps_per_s", "spin_updates_per_s",
			"setup_s", "amp_s", "sweeps_s", "speedup", "identical")
	}
	return errors.Join(printTable(c, t), mismatch)
}

func benchSeconds(d time.Duration) float64 { return d.Round(time.Microsecond).Seconds() }
