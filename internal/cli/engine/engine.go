// Package engine opens the backend that a user asked for.
package engine

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
)

// The names of the backends.
const (
	Auto = "auto"
	CPU  = "cpu"
	CUDA = "cuda"
)

// Options choose and size a backend. Zero values are automatic.
type Options struct {
	Backend        string
	Threads        int
	Memory         uint64 // bytes; on GPUs, for each device
	InstructionSet string
	Devices        []int
}

// Open returns the backend. Under Auto, an instruction set asks for the CPU and devices ask for
// CUDA. Otherwise Auto tries CUDA, and tells note in one line why it falls back to the CPU.
func Open(o Options, note func(line string)) (backend.Backend, error) { return open(o, note, gpu.New) }

func open(o Options, note func(string), newGPU func(gpu.Options) (backend.Backend, error)) (backend.Backend, error) {
	name, err := o.Resolve()
	if err != nil {
		return nil, err
	}
	if name != CPU {
		b, err := newGPU(gpu.Options{Devices: o.Devices, Memory: o.Memory, Note: note})
		switch {
		case err == nil:
			return b, nil
		case len(o.Devices) > 0 && errors.Is(err, backend.ErrArgument):
			reason := strings.TrimPrefix(strings.TrimPrefix(err.Error(), backend.ErrArgument.Error()+": "), "--devices ")
			return nil, &model.ParamError{Name: "devices", Reason: reason}
		case name == CUDA || errors.Is(err, conform.ErrMismatch): // a GPU that miscalculates must not go unnoticed
			return nil, err
		}
		note("using the CPU: " + strings.Join(strings.Fields(err.Error()), " "))
	}
	return cpu.New(cpu.Options{Threads: o.Threads, Memory: o.Memory, InstructionSet: o.InstructionSet})
}

// Resolve checks that the options agree, and returns the backend that they call for. That is Auto
// only if either backend would do.
func (o Options) Resolve() (string, error) {
	fail := func(name, format string, args ...any) (string, error) {
		return "", &model.ParamError{Name: name, Reason: fmt.Sprintf(format, args...)}
	}
	wantsCPU, wantsGPU := o.Backend == CPU || o.InstructionSet != "", o.Backend == CUDA || len(o.Devices) > 0
	switch {
	case o.Backend != "" && o.Backend != Auto && o.Backend != CPU && o.Backend != CUDA:
		return fail("backend", "%q is unknown; use auto, cpu or cuda", o.Backend)
	case o.Threads < 0:
		return fail("threads", "%d is negative; use 1 or more, or 0 for all", o.Threads)
	case wantsGPU && o.Backend == CPU:
		return fail("devices", "chooses GPUs, which --backend cpu does not use; drop one of them")
	case wantsGPU && wantsCPU:
		return fail("isa", "is for the CPU backend; drop it, or drop --backend cuda and --devices")
	case wantsGPU:
		return CUDA, nil
	case wantsCPU:
		return CPU, nil
	}
	return Auto, nil
}
