// Package selftest compares every way in which this machine can run the sampler with the reference.
package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
)

// Subject is one way to run the sampler.
type Subject struct {
	backend, variant string
	open             func() (backend.Backend, error)
}

// Subjects lists those that the options allow. Note is told of hardware that is left out.
func Subjects(options engine.Options, note func(line string)) (subjects []Subject, err error) {
	asked, err := options.Resolve()
	if err != nil {
		return nil, err
	}
	if asked != engine.CUDA {
		if subjects, err = cpuSubjects(options); err != nil {
			return nil, err
		}
	}
	if asked != engine.CPU {
		gpus, err := gpuSubjects(options, note)
		if asked == engine.Auto && lacksGPU(err) {
			note(fmt.Sprintf("no GPU is tested: %v", err))
		} else if err != nil {
			return nil, err
		}
		subjects = append(subjects, gpus...)
	}
	return subjects, nil
}

func lacksGPU(err error) bool {
	return slices.ContainsFunc([]error{gpu.ErrNotBuilt, gpu.ErrNoDriver, gpu.ErrNoDevice, gpu.ErrOldDriver},
		func(cause error) bool { return errors.Is(err, cause) })
}

func cpuSubjects(options engine.Options) ([]Subject, error) {
	sets := cpu.InstructionSets()
	if asked := options.InstructionSet; asked != "" {
		if !slices.Contains(sets, asked) {
			return nil, &model.ParamError{Name: "isa", Reason: asked + " is not available on this CPU; spinmark devices lists what is"}
		}
		sets = []string{asked}
	}
	var subjects []Subject
	for _, isa := range sets {
		subjects = append(subjects, Subject{engine.CPU, isa, func() (backend.Backend, error) {
			return cpu.New(cpu.Options{Threads: options.Threads, Memory: options.Memory, InstructionSet: isa})
		}})
	}
	return subjects, nil
}

func gpuSubjects(options engine.Options, note func(string)) ([]Subject, error) {
	devices, err := gpu.Devices()
	if err != nil {
		return nil, err
	}
	indices := options.Devices
	if len(indices) == 0 {
		for _, d := range devices {
			if d.Supported() && isBusy(d.Index) {
				note(fmt.Sprintf("leaving out GPU %d (%s): %v", d.Index, d.Name, gpu.ErrBusy))
			} else if d.Supported() {
				indices = append(indices, d.Index)
			}
		}
	}
	if len(indices) == 0 {
		return nil, fmt.Errorf("%w: all are busy, or older than compute capability 7.0", gpu.ErrNoDevice)
	}
	var subjects []Subject
	for _, index := range indices {
		if index >= len(devices) {
			return nil, &model.ParamError{Name: "devices", Reason: fmt.Sprintf("names GPU %d, which is not there; spinmark devices lists them", index)}
		}
		for _, kind := range []string{"stored Gram", "no Gram", "no tensor cores"} {
			o := gpu.Options{
				Devices: []int{index}, Memory: options.Memory, Tuning: gpu.TuningRotate,
				WithoutGram: kind == "no Gram", WithoutTensorCores: kind == "no tensor cores",
			}
			variant := fmt.Sprintf("device %d: %s, %s", index, devices[index].Name, kind)
			subjects = append(subjects, Subject{engine.CUDA, variant, func() (backend.Backend, error) { return gpu.New(o) }})
		}
	}
	return subjects, nil
}

// isBusy leaves any other failure for the test itself to report.
func isBusy(index int) bool {
	b, err := gpu.New(gpu.Options{Devices: []int{index}})
	if err == nil {
		_ = b.Close()
	}
	return errors.Is(err, gpu.ErrBusy)
}

// Compare tries every subject, whichever fail.
func Compare(ctx context.Context, subjects []Subject) (*table.Table, error) {
	results := table.New("backend", "variant", "cases", "identical", "result")
	var failures []error
	for _, s := range subjects {
		cases := conform.Thorough()
		identical, err := s.compare(ctx, cases)
		result := "ok"
		if err != nil {
			result = "FAILED"
			failures = append(failures, fmt.Errorf("%s (%s): %w", s.backend, s.variant, err))
		}
		results.Add(s.backend, s.variant, len(cases), identical, result)
	}
	return results, errors.Join(failures...)
}

// compare returns how many cases matched, and the first failure.
func (s Subject) compare(ctx context.Context, cases []conform.Case) (identical int, first error) {
	b, err := s.open()
	if err != nil {
		return 0, err
	}
	for _, c := range cases {
		if err := conform.Compare(ctx, b, c); err == nil {
			identical++
		} else if first == nil {
			first = err
		}
	}
	return identical, errors.Join(first, b.Close())
}
