// Package contest times every backend of this machine on the same workloads, for spinmark bench.
package contest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/files/table"
)

type contender struct {
	backend.Backend
	isa any // nil for a GPU
}

// timing is one workload on one contender.
type timing struct {
	workload.Workload
	contender   int
	measurement workload.Measurement
	speedup     float64 // over the first contender
	identical   bool    // its results are those of the first
	sized       bool    // it belongs to the range of N
}

func (t timing) spinUpdates() float64 { return float64(t.K()+t.N) / t.measurement.PerChainSweep() }

// Field is the backends that take part, and their times so far.
type Field struct {
	Mismatch error // names a backend whose results differed

	contenders []contender
	timings    []timing
	note       func(line string)
}

// Open opens the CPU's instruction sets, and then the GPUs if there are any. Close the field even after an error.
func Open(options engine.Options, note func(line string)) (*Field, error) {
	f := &Field{note: note}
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
			return f, err
		}
		f.contenders = append(f.contenders, contender{b, isa})
	}
	if asked == engine.CPU {
		return f, nil
	}
	options.Backend = engine.CUDA
	switch b, err := engine.Open(options, note); {
	case err == nil:
		f.contenders = append(f.contenders, contender{b, nil})
	case asked == engine.CUDA || len(options.Devices) > 0:
		return f, err
	default:
		note(fmt.Sprintf("no GPU is timed: %v", err))
	}
	return f, nil
}

// Close releases the backends.
func (f *Field) Close() (err error) {
	for _, b := range f.contenders {
		err = errors.Join(err, b.Close())
	}
	return err
}

// Time runs the workloads and then the sizes, each with its own sweeps unless others are given.
func (f *Field) Time(ctx context.Context, workloads []workload.Workload, sizes []int, sweeps int) error {
	named := len(workloads)
	for _, n := range sizes {
		workloads = append(workloads, workload.OfSize(n))
	}
	for place, w := range workloads {
		w.Sweeps = cmp.Or(sweeps, w.Sweeps)
		var first workload.Measurement
		for i, b := range f.contenders {
			f.note(fmt.Sprintf("timing %s on %s", w.Name, b.Info().Detail))
			m, err := w.Measure(ctx, b, workload.Options{Seed: 1, ProbeAMP: true})
			if err != nil {
				return err
			}
			if i == 0 {
				first = m
			}
			if m.Digest != first.Digest {
				f.Mismatch = fmt.Errorf("%s gave other results on %s than on %s; run spinmark selftest",
					w.Name, b.Info().Detail, f.contenders[0].Info().Detail)
			}
			f.timings = append(f.timings, timing{w, i, m, first.PerChainSweep() / m.PerChainSweep(), m.Digest == first.Digest, place >= named})
		}
	}
	return nil
}

// Table has a row for each timing.
func (f *Field) Table() *table.Table {
	t := table.New("workload", "backend", "isa", "realizations", "chain_sweeps_per_s", "spin_updates_per_s",
		"setup_s", "amp_s", "sweeps_s", "speedup", "identical", "hardware", "n", "k", "sweeps")
	for _, timed := range f.timings {
		b, m := f.contenders[timed.contender], timed.measurement
		t.Add(timed.Name, b.Info().Name, b.isa, len(m.Results), 1/m.PerChainSweep(), timed.spinUpdates(),
			seconds(m.SetUp), seconds(m.AMP), seconds(m.Sweeps), timed.speedup, timed.identical, b.Info().Detail,
			timed.N, timed.K(), timed.Sweeps)
	}
	return t
}

func seconds(d time.Duration) float64 { return d.Round(time.Microsecond).Seconds() }
