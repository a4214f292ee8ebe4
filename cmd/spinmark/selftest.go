package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/sampler/conform"
)

func init() { register(selftestCommand) }

func selftestCommand() *cli.Command {
	return &cli.Command{
		Name:  "selftest",
		Usage: "compare every backend of this machine with the reference sampler, bit for bit",
		Description: `Each instruction set of the CPU runs a few small studies, and so does each GPU, with and
without a stored Gram matrix. The exit status is 1 if any of them fails. Having no GPU is a
failure only with --backend cuda or --devices.

Examples:
  spinmark selftest
  spinmark selftest --backend cuda`,
		Flags:  append([]cli.Flag{formatFlag()}, backendFlags()...),
		Action: runSelftest,
	}
}

// testSubject is one way to run the sampler.
type testSubject struct {
	backend, variant string
	open             func() (backend.Backend, error)
}

func runSelftest(c *cli.Context) error {
	options, err := readBackend(c)
	if err != nil {
		return err
	}
	asked, err := options.Resolve()
	if err != nil {
		return err
	}
	var subjects []testSubject
	if asked != engine.CUDA {
		if subjects, err = cpuSubjects(options); err != nil {
			return err
		}
	}
	if asked != engine.CPU {
		gpus, err := gpuSubjects(options)
		if asked == engine.Auto && lacksGPU(err) {
			notef(c, "no GPU is tested: %v", err)
		} else if err != nil {
			return err
		}
		subjects = append(subjects, gpus...)
	}
	results, failure := compareSubjects(c.Context, subjects)
	if err := c.Err(); err != nil {
		return err
	}
	return errors.Join(printTable(c, results), failure)
}

func lacksGPU(err error) bool {
	return slices.ContainsFunc([]error{gpu.ErrNotBuilt, gpu.ErrNoDriver, gpu.ErrNoDevice, gpu.ErrOldDriver},
		func(cause error) bool { return errors.Is(err, cause) })
}

func cpuSubjects(options engine.Options) ([]testSubject, error) {
	sets := cpu.InstructionSets()
	if asked := options.InstructionSet; asked != "" {
		if !slices.Contains(sets, asked) {
			return nil, badInputf("--isa %s is not available on this CPU; spinmark devices lists what is", asked)
		}
		sets = []string{asked}
	}
	var subjects []testSubject
	for _, isa := range sets {
		subjects = append(subjects, testSubject{engine.CPU, isa, func() (backend.Backend, error) {
			return cpu.New(cpu.Options{Threads: options.Threads, Memory: options.Memory, InstructionSet: isa})
		}})
	}
	return subjects, nil
}

func gpuSubjects(options engine.Options) ([]testSubject, error) {
	devices, err := gpu.Devices()
	if err != nil {
		return nil, err
	}
	indices := options.Devices
	if len(indices) == 0 {
		for _, d := range devices {
			if d.Supported() {
				indices = append(indices, d.Index)
			}
		}
	}
	if len(indices) == 0 {
		return nil, fmt.Errorf("%w: all are older than compute capability 7.5", gpu.ErrNoDevice)
	}
	var subjects []testSubject
	for _, index := range indices {
		if index >= len(devices) {
			return nil, badInputf("--devices: there is no GPU %d; spinmark devices lists them", index)
		}
		for _, gram := range []string{"stored Gram", "no Gram"} {
			o := gpu.Options{Devices: []int{index}, Memory: options.Memory, WithoutGram: gram == "no Gram"}
			variant := fmt.Sprintf("device %d: %s, %s", index, devices[index].Name, gram)
			subjects = append(subjects, testSubject{engine.CUDA, variant, func() (backend.Backend, error) { return gpu.New(o) }})
		}
	}
	return subjects, nil
}

// compareSubjects tries every subject, whichever fail.
func compareSubjects(ctx context.Context, subjects []testSubject) (*table.Table, error) {
	results := table.New("backend", "variant", "cases", "identical", "result")
	var failures []error
	for _, s := range subjects {
		cases := conform.Quick()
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
func (s testSubject) compare(ctx context.Context, cases []conform.Case) (identical int, first error) {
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
