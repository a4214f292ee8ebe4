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
	tunings tunings
}

func newBackend(options Options) (backend.Backend, error) {
	p, err := open(options)
	if err != nil {
		return nil, err
	}
	for _, d := range p.devices {
		if err := d.compare(options); err != nil {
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
	var failures []error
	for _, info := range chosen {
		// A GPU that others hold can fail with almost any error, depending on the driver and its mode.
		switch d, err := openDevice(info); {
		case err == nil:
			p.devices = append(p.devices, d)
		case len(options.Devices) == 0:
			failures = append(failures, err)
		default:
			return nil, errors.Join(err, p.Close())
		}
	}
	switch {
	case len(p.devices) == 0 && errors.Is(failures[0], ErrBusy):
		return nil, fmt.Errorf("%w: %w; see what holds it with nvidia-smi", ErrNoDevice, ErrBusy)
	case len(p.devices) == 0:
		return nil, failures[0]
	}
	for _, cause := range failures {
		p.note("leaving out a GPU: " + strings.ReplaceAll(cause.Error(), "\n", "; "))
	}
	if options.Tuning == TuningAuto {
		p.tunings.load()
	}
	return p, nil
}

func (p *pool) note(line string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.options.Note != nil {
		p.options.Note(line)
	}
}

// choose returns the devices that were asked for, or else all on which the kernels can run.
func choose(visible []Device, indices []int) ([]Device, error) {
	tooOld := func(d Device) error {
		return fmt.Errorf("%w: GPU %d (%s) has compute capability %d.%d; use one with 7.0 or more (Volta or later)",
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

// compare holds the device to the oracle in all that a run can execute on it.
func (d *device) compare(options Options) error {
	for _, trial := range conform.Startup() {
		own := Options{WithoutGram: trial.WithoutGram, WithoutTensorCores: options.WithoutTensorCores, Tuning: TuningRotate}
		err := conform.Compare(context.Background(), guard.Wrap(&pool{options: own, devices: []*device{d}}), trial.Case)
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
	return backend.Info{
		Name: "cuda", Detail: strings.Join(names, ", "), DeviceMemory: true,
		Metropolis: true, Perturbation: true, History: true,
	}
}

func (p *pool) Close() (err error) {
	p.closing.Do(func() {
		for _, d := range p.devices {
			err = errors.Join(err, d.close())
		}
	})
	return err
}
