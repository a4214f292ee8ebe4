//go:build cuda

package gpu

import (
	"errors"
	"fmt"
	"reflect"

	"gorgonia.org/cu"
)

// Statuses for which cu has no name. The last two are also how the lazy loader reports a missing
// libcuda.so.1, and a function that it lacks.
const (
	statusInsufficientDriver = 35
	statusDeviceUnavailable  = 46
	statusUnsupportedPTX     = 222
	statusStubLibrary        = 34
	statusSymbolNotFound     = 302
)

// minDriver is CUDA 11.0, which cu's calls need. The PTX alone would load on 10.2.
const minDriver = 11000

const upgradeDriver = "install version 450 or later (CUDA 11.0)"

// status returns the number behind one of cu's errors, whose type it does not export.
func status(err error) int64 {
	if v := reflect.ValueOf(err); v.CanInt() {
		return v.Int()
	}
	return -1
}

// explain turns the error of a driver call into its cause and its cure.
func explain(doing string, err error) error {
	if err == nil {
		return nil
	}
	code := status(err)
	switch code {
	case statusStubLibrary:
		return fmt.Errorf("%w (libcuda.so.1 is missing, or is the toolkit's stub); run on a GPU node, or install the driver", ErrNoDriver)
	case status(cu.NoDevice):
		return errNoneVisible
	case statusDeviceUnavailable:
		return fmt.Errorf("%s failed: %w; choose another with --devices", doing, ErrBusy)
	case statusUnsupportedPTX:
		return fmt.Errorf("%w for the kernels' PTX; %s", ErrOldDriver, upgradeDriver)
	case statusInsufficientDriver, statusSymbolNotFound:
		return fmt.Errorf("%w for %s; %s", ErrOldDriver, doing, upgradeDriver)
	}
	cure := map[int64]string{
		status(cu.OutOfMemory):          "the GPU is out of memory; see what holds it with nvidia-smi, or choose another with --devices",
		status(cu.SystemDriverMismatch): "the driver's library and kernel module differ in version; reboot, or reinstall the driver",
		status(cu.JitCompilerNotFound):  "the driver's libnvidia-ptxjitcompiler is missing; reinstall the driver",
		status(cu.LaunchTimeout):        "the display's watchdog stopped a kernel; use a GPU without a display, or lower --memory",
		status(cu.EccUncorrectable):     "the GPU's memory is faulty; choose another with --devices",
	}[code]
	if cure == "" {
		cure = "check the GPU with nvidia-smi and `spinmark selftest`"
	}
	return fmt.Errorf("%s failed with CUDA error %d (%w): %s", doing, code, err, cure)
}

var errNoneVisible = fmt.Errorf("%w; check nvidia-smi and CUDA_VISIBLE_DEVICES, and on a cluster ask the scheduler for a GPU", ErrNoDevice)

func outOfMemory(err error) bool { return errors.Is(err, cu.OutOfMemory) }
