// Package engine opens the backend that a user asked for.
package engine

import (
	"fmt"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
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
	Memory         uint64 // bytes
	InstructionSet string
	Devices        []int
}

// Open returns the backend. If Auto falls back to the CPU, note is told why in one line.
func Open(o Options, note func(line string)) (backend.Backend, error) {
	switch o.Backend {
	case CPU:
		return openCPU(o)
	case CUDA:
		return openGPU(o)
	case Auto, "":
	default:
		return nil, &model.ParamError{Name: "backend", Reason: fmt.Sprintf("%q is unknown; use auto, cpu or cuda", o.Backend)}
	}
	b, err := openGPU(o)
	if err == nil || len(o.Devices) > 0 {
		return b, err
	}
	note("using the CPU: " + strings.Join(strings.Fields(err.Error()), " "))
	return openCPU(o)
}

func openCPU(o Options) (backend.Backend, error) {
	return cpu.New(cpu.Options{Threads: o.Threads, Memory: o.Memory, InstructionSet: o.InstructionSet})
}

func openGPU(Options) (backend.Backend, error) {
	return nil, fmt.Errorf("this build has no CUDA backend; `make cuda` builds one")
}
