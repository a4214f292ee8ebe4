//go:build cuda

package gpu

// #include <cuda.h>
import "C"

import (
	"unsafe"

	"gorgonia.org/cu"
)

// allowShared lets a kernel ask for all the shared memory that the device grants a block, and returns
// how much that is. Package cu has no call for it. If the driver refuses, the default still holds.
func (d *device) allowShared(kernel cu.Function) int {
	most, err := d.handle.Attribute(cu.DeviceAttribute(C.CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN))
	if err != nil || most <= defaultShared {
		return defaultShared
	}
	handle := *(*C.CUfunction)(unsafe.Pointer(&kernel)) // it is the struct's only field
	if C.cuFuncSetAttribute(handle, C.CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, C.int(most)) != C.CUDA_SUCCESS {
		return defaultShared
	}
	return most
}
