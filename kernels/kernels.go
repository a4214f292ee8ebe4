// Package kernels embeds the CUDA kernels as PTX, which the driver compiles for whatever GPU it finds.
// After changing a source here, run `make kernels`. The package serves package gpu alone.
package kernels

import (
	_ "embed" // for PTX
	"strings"
)

// PTX is kernels.cu, compiled for compute capability 7.0 and later.
//
//go:embed kernels.ptx
var PTX string

// TensorPTX is tensor.cu, compiled for compute capability 7.5 and later.
//
//go:embed tensor.ptx
var TensorPTX string

// Names returns the names of the kernels in PTX.
func Names() []string { return entries(PTX) }

// TensorNames returns the names of the kernels in TensorPTX.
func TensorNames() []string { return entries(TensorPTX) }

func entries(ptx string) (names []string) {
	for _, entry := range strings.Split(ptx, ".visible .entry ")[1:] {
		name, _, _ := strings.Cut(entry, "(")
		names = append(names, name)
	}
	return names
}
