package engine

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

func TestChoiceOfBackend(t *testing.T) {
	device := oracle.New().Info().Name // what stands for a working GPU here
	noDriver := fmt.Errorf("%w;\ninstall one", gpu.ErrNoDriver)
	for name, test := range map[string]struct {
		options Options
		gpuErr  error
		opened  string // the backend's name
		note    string
		flag    string // named by the error
		err     error
	}{
		"auto prefers a GPU":       {opened: device},
		"auto falls back":          {gpuErr: noDriver, opened: CPU, note: "using the CPU: no NVIDIA driver was found; install one"},
		"auto refuses a mismatch":  {gpuErr: conform.ErrMismatch, err: conform.ErrMismatch},
		"cuda does not fall back":  {options: Options{Backend: CUDA}, gpuErr: noDriver, err: gpu.ErrNoDriver},
		"devices do not fall back": {options: Options{Devices: []int{0}}, gpuErr: noDriver, err: gpu.ErrNoDriver},
		"cpu is silent":            {options: Options{Backend: CPU}, gpuErr: noDriver, opened: CPU},
		"isa asks for the CPU":     {options: Options{InstructionSet: "portable"}, opened: CPU},
		"absent device":            {options: Options{Devices: []int{9}}, gpuErr: backend.ErrArgument, flag: "devices"},
		"devices on the CPU":       {options: Options{Backend: CPU, Devices: []int{0}}, flag: "devices"},
		"isa on a GPU":             {options: Options{Backend: CUDA, InstructionSet: "avx2"}, flag: "isa"},
		"negative threads":         {options: Options{Threads: -1}, flag: "threads"},
		"unknown backend":          {options: Options{Backend: "tpu"}, flag: "backend"},
	} {
		t.Run(name, func(t *testing.T) {
			var notes []string
			b, err := open(test.options, func(line string) { notes = append(notes, line) },
				func(gpu.Options) (backend.Backend, error) { return oracle.New(), test.gpuErr })
			if got := strings.Join(notes, "|"); got != test.note {
				t.Errorf("notes %q, want %q", got, test.note)
			}
			if test.flag != "" {
				if param, ok := errors.AsType[*model.ParamError](err); !ok || param.Name != test.flag {
					t.Errorf("error %v, want one about --%s", err, test.flag)
				}
			} else if !errors.Is(err, test.err) {
				t.Errorf("error %v, want %v", err, test.err)
			} else if err == nil {
				defer b.Close()
				if got := b.Info().Name; got != test.opened {
					t.Errorf("opened %s, want %s", got, test.opened)
				}
			}
		})
	}
}
