// Package gpu runs the sampler on NVIDIA GPUs, with the same bits as every other backend.
//
// It needs cgo and the build tag cuda, which `make cuda` supplies. In other builds its functions
// return ErrNotBuilt. See docs/gpu.md.
package gpu

import (
	"errors"

	"github.com/spinmark/spinmark/backend"
)

// Options selects the hardware. The zero value uses all of every visible GPU.
type Options struct {
	Devices     []int  // indices among the visible devices, as Devices lists them
	Memory      uint64 // the most bytes to allocate on each device
	WithoutGram bool   // never store W = ξξᵀ, even where it fits; results are the same

	WithoutTensorCores bool   // use the kernels of a GPU that has none; results are the same
	Tuning             Tuning // results are the same

	// Note, unless it is nil, is told of a GPU that is left out: because it cannot be opened, which is an
	// error if Devices names it, or because it has so little memory that it would hold back the others.
	Note func(line string)
}

// Tuning says how the backend chooses among the ways to run a sweep.
type Tuning int

// The choices.
const (
	TuningAuto   Tuning = iota // time them during a long run, and remember the fastest in the user's cache folder
	TuningOff                  // choose by the sizes alone
	TuningRotate               // take each in turn, to test them all
)

// Device describes a visible GPU.
type Device struct {
	Index           int // counted after CUDA_VISIBLE_DEVICES has been applied
	Name            string
	Major, Minor    int // the compute capability
	Multiprocessors int
	Memory          uint64 // bytes in all
	Driver          string // the newest CUDA version that the driver supports, such as "12.4"
}

// Supported reports whether the kernels can run on d. They need compute capability 7.0.
func (d Device) Supported() bool { return d.Major >= 7 }

// The reasons for having no GPU to run on. Errors wrap them and add the cure.
var (
	ErrNotBuilt  = errors.New("this build has no CUDA backend")
	ErrNoDriver  = errors.New("no NVIDIA driver was found")
	ErrNoDevice  = errors.New("no usable NVIDIA GPU is visible")
	ErrOldDriver = errors.New("the NVIDIA driver is too old")
	ErrBusy      = errors.New("the GPU is reserved by another process")
)

// New opens the devices, and compares each with the reference sampler on tiny studies. It fails
// if a single bit differs. An error for a bad Options.Devices wraps backend.ErrArgument.
func New(options Options) (backend.Backend, error) { return newBackend(options) }

// Devices lists the visible GPUs, of which there is at least one unless it fails.
func Devices() ([]Device, error) { return listDevices() }
