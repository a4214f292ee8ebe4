package cpu

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/sampler/guard"
	"github.com/spinmark/spinmark/model"
)

const maxThreads = 4096

// Options configures the backend. No option changes a result.
type Options struct {
	Threads        int    // 0 for all that the process may use
	Memory         uint64 // bytes for all open batches together; 0 for what is available
	InstructionSet string // one of InstructionSets; "" or "auto" for the first
}

// InstructionSets returns those of "avx512", "avx2", "neon" and "portable" that this machine can run, the fastest first.
func InstructionSets() []string {
	var names []string
	for _, set := range simd.Available() {
		names = append(names, set.Name)
	}
	return names
}

type engine struct {
	kernels *simd.Set
	pool    *pool
	memory  uint64
	band    int // the message bits in a band, for sweeps by products
	costs   func(*simd.Set, backend.Shape) costs
}

// New returns a CPU backend. Its error is a *model.ParamError that names the option's flag.
func New(o Options) (backend.Backend, error) {
	e, err := newEngine(o)
	if err != nil {
		return nil, err
	}
	return guard.Wrap(e), nil
}

func newEngine(o Options) (*engine, error) {
	if o.Threads < 0 || o.Threads > maxThreads {
		reason := fmt.Sprintf("%d is out of range; use 1 to %d, or 0 for all", o.Threads, maxThreads)
		return nil, &model.ParamError{Name: "threads", Reason: reason}
	}
	if o.Threads == 0 {
		o.Threads = machine.Threads()
	}
	if available := machine.Memory(); o.Memory == 0 || o.Memory > available {
		o.Memory = available
	}
	choice := 0
	if o.InstructionSet != "" && o.InstructionSet != "auto" {
		choice = slices.Index(InstructionSets(), o.InstructionSet)
		if choice < 0 {
			return nil, &model.ParamError{Name: "isa", Reason: fmt.Sprintf("%q does not run on this machine; use %s",
				o.InstructionSet, strings.Join(InstructionSets(), " or "))}
		}
	}
	kernels := simd.Available()[choice]
	pool := newPool(o.Threads, kernels)
	return &engine{kernels: kernels, pool: pool, memory: o.Memory, band: 2 * simd.Tile, costs: newCosts}, nil
}

func (e *engine) Info() backend.Info {
	unit := "threads"
	if e.pool.size() == 1 {
		unit = "thread"
	}
	detail := fmt.Sprintf("%s, %s, %d %s", machine.Processor(), e.kernels.Name, e.pool.size(), unit)
	return backend.Info{Name: "cpu", Detail: detail, Metropolis: true, Perturbation: true, History: true}
}

func (*engine) Close() error { return nil }
