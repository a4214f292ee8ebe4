//go:build cuda

package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"gorgonia.org/cu"

	"github.com/spinmark/spinmark/kernels"
)

func listDevices() ([]Device, error) {
	count, err := cu.NumDevices()
	if err != nil {
		return nil, explain("starting CUDA", err)
	}
	if count == 0 {
		return nil, errNoneVisible
	}
	version := cu.Version()
	if version < 0 {
		return nil, errors.New("the CUDA driver did not report its version; check it with nvidia-smi")
	}
	driver := fmt.Sprintf("%d.%d", version/1000, version%1000/10)
	if version < minDriver {
		return nil, fmt.Errorf("%w: it supports CUDA %s; %s", ErrOldDriver, driver, upgradeDriver)
	}
	devices := make([]Device, count)
	for i := range devices {
		devices[i] = Device{Index: i, Driver: driver}
		if err := describe(&devices[i]); err != nil {
			return nil, explain(fmt.Sprintf("querying GPU %d", i), err)
		}
	}
	return devices, nil
}

func describe(d *Device) error {
	handle, err := cu.GetDevice(d.Index)
	if err != nil {
		return err
	}
	if d.Name, err = handle.Name(); err != nil {
		return err
	}
	if d.Major, err = handle.Attribute(cu.ComputeCapabilityMajor); err != nil {
		return err
	}
	if d.Minor, err = handle.Attribute(cu.ComputeCapabilityMinor); err != nil {
		return err
	}
	if d.Multiprocessors, err = handle.Attribute(cu.MultiprocessorCount); err != nil {
		return err
	}
	memory, err := handle.TotalMem()
	d.Memory = uint64(memory)
	return err
}

// device is a GPU with the kernels loaded.
type device struct {
	Device
	handle   cu.Device
	context  cu.CUContext
	modules  []cu.Module
	kernels  map[string]cu.Function
	budget   uint64       // bytes that batches may hold together
	shared   int          // the most bytes of shared memory for a block of sweep_stored
	rotation atomic.Int64 // launches of sweeps so far, under TuningRotate

	// A batch holds floor for reading while it has work on the device, and for writing while it times a launch.
	floor   sync.RWMutex
	leftOut sync.Once // tells the user that a plan does without the device

	sparing sync.Mutex
	spares  []*lease

	// The pool's mutex guards these.
	used    uint64
	batches int
}

func (d *device) explain(doing string, err error) error {
	if err == nil {
		return nil
	}
	return explain(fmt.Sprintf("%s on GPU %d", doing, d.Index), err)
}

func openDevice(info Device) (*device, error) {
	d := &device{Device: info, kernels: map[string]cu.Function{}}
	var err error
	if d.handle, err = cu.GetDevice(d.Index); err != nil {
		return nil, d.explain("creating a context", err)
	}
	// By default each waiting batch would spin on a core. If the context is already in use, its owner has chosen.
	if err := d.handle.SetPrimaryCtxFlags(cu.SchedBlockingSync); err != nil && !errors.Is(err, cu.PrimaryContextActive) {
		return nil, d.explain("creating a context", err)
	}
	if d.context, err = d.handle.RetainPrimaryCtx(); err != nil {
		return nil, d.explain("creating a context", err)
	}
	if err := d.with(d.load); err != nil {
		return nil, errors.Join(err, d.close())
	}
	return d, nil
}

func (d *device) load() error {
	if err := d.loadModule(kernels.PTX, kernels.Names()); err != nil {
		return err
	}
	if d.hasTensorCores() {
		if err := d.loadModule(kernels.TensorPTX, kernels.TensorNames()); err != nil {
			return err
		}
	}
	d.shared = d.allowShared(d.kernels["sweep_stored"])
	free, _, err := cu.MemInfo()
	// Leave room for the driver, which rounds allocations up, and for a display.
	d.budget = uint64(free - min(free/8, 512<<20))
	return d.explain("measuring free memory", err)
}

func (d *device) loadModule(ptx string, names []string) error {
	module, err := cu.LoadData(ptx)
	if err != nil {
		return d.explain("loading the kernels", err)
	}
	d.modules = append(d.modules, module)
	for _, name := range names {
		if d.kernels[name], err = module.Function(name); err != nil {
			return d.explain("loading "+name, err)
		}
	}
	return nil
}

// hasTensorCores tells whether they multiply integers. Those of compute capability 7.0 do not.
func (d *device) hasTensorCores() bool { return d.Major > 7 || d.Minor >= 5 }

// with runs f on a thread whose current context is the device's. Several may run at once, so one
// batch can wait for its stream while another fills its own.
func (d *device) with(f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cu.SetCurrentContext(d.context); err != nil {
		return d.explain("selecting the context", err)
	}
	return errors.Join(f(), d.explain("leaving the context", cu.SetCurrentContext(cu.CUContext{})))
}

// close releases the context, which also frees whatever a failed call has left in it.
func (d *device) close() error {
	err := d.with(func() error {
		first := d.freeSpares()
		for _, module := range d.modules {
			first = cmp.Or(first, d.explain("unloading the kernels", module.Unload()))
		}
		return first
	})
	return errors.Join(err, d.explain("releasing the context", d.handle.ReleasePrimaryCtx()))
}
