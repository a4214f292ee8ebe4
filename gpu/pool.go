//go:build cuda

package gpu

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/internal/sampler/guard"
)

// pool is the backend: it deals batches out to its devices.
type pool struct {
	options Options
	mutex   sync.Mutex
	devices []*device
	closing sync.Once
}

func newBackend(options Options) (backend.Backend, error) {
	p, err := open(options)
	if err != nil {
		return nil, err
	}
	for _, d := range p.devices {
		if err := d.compare(); err != nil {
			return nil, errors.Join(err, p.Close())
		}
	}
	return guard.Wrap(p), nil
}

// open is newBackend without the comparison and the guard.
func open(options Options) (*pool, error) {
	visible, err := listDevices()
	if err != nil {
		return nil, err
	}
	chosen, err := choose(visible, options.Devices)
	if err != nil {
		return nil, err
	}
	p := &pool{options: options}
	for _, info := range chosen {
		d, err := openDevice(info)
		if err != nil {
			return nil, errors.Join(err, p.Close())
		}
		p.devices = append(p.devices, d)
	}
	return p, nil
}

// choose returns the devices that were asked for, or else all on which the kernels can run.
func choose(visible []Device, indices []int) ([]Device, error) {
	tooOld := func(d Device) error {
		return fmt.Errorf("%w: GPU %d (%s) has compute capability %d.%d; use one with 7.5 or more (Turing or later)",
			ErrNoDevice, d.Index, d.Name, d.Major, d.Minor)
	}
	var chosen []Device
	for i, index := range indices {
		switch {
		case index < 0 || index >= len(visible):
			return nil, fmt.Errorf("%w: there is no GPU %d; the visible ones count from 0 to %d", backend.ErrArgument, index, len(visible)-1)
		case slices.Contains(indices[:i], index):
			return nil, fmt.Errorf("%w: GPU %d is listed twice", backend.ErrArgument, index)
		case !visible[index].Supported():
			return nil, tooOld(visible[index])
		}
		chosen = append(chosen, visible[index])
	}
	if len(indices) == 0 {
		chosen = slices.DeleteFunc(slices.Clone(visible), func(d Device) bool { return !d.Supported() })
	}
	if len(chosen) == 0 {
		return nil, tooOld(visible[0])
	}
	return chosen, nil
}

// compare runs every kernel against the oracle, at sizes that take more than one warp.
func (d *device) compare() error {
	for _, trial := range []struct {
		options Options
		study   conform.Case
	}{
		{Options{}, conform.Case{K: 261, N: 70, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 1}},
		{Options{WithoutGram: true}, conform.Case{K: 37, N: 13 * 20, Width: 13, Codes: 1, Problems: 1, Replicas: 2, Sweeps: 1, Seed: 2}},
	} {
		alone := guard.Wrap(&pool{options: trial.options, devices: []*device{d}})
		err := conform.Compare(context.Background(), alone, trial.study)
		if errors.Is(err, backend.ErrArgument) {
			// The study feeds results back in, so the guard has refused something that the GPU made.
			err = fmt.Errorf("its output is malformed, and so %w (%s)", conform.ErrMismatch, err.Error())
		}
		if errors.Is(err, conform.ErrMismatch) {
			return fmt.Errorf("refusing to use GPU %d (%s): %w; use --backend cpu, and report this with the output of `spinmark devices`",
				d.Index, d.Name, err)
		}
		if err != nil {
			return fmt.Errorf("start-up comparison: %w", err)
		}
	}
	return nil
}

func (p *pool) Info() backend.Info {
	names := make([]string, len(p.devices))
	for i, d := range p.devices {
		names[i] = fmt.Sprintf("device %d: %s", d.Index, d.Name)
	}
	return backend.Info{Name: "cuda", Detail: strings.Join(names, ", "), DeviceMemory: true}
}

func (p *pool) Close() (err error) {
	p.closing.Do(func() {
		for _, d := range p.devices {
			err = errors.Join(err, d.close())
		}
	})
	return err
}
