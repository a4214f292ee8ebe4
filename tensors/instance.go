package tensors

import (
	"errors"
	"fmt"

	"gorgonia.org/tensor"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/model"
)

// Instance is a model.Instance as arrays.
type Instance struct {
	Code     *tensor.Dense // ξ: K×N, of ±1
	Observed *tensor.Dense // y: N
	Message  *tensor.Dense // s: K, or nil if it is unknown
	Image    *tensor.Dense // f: N, or nil
}

// FromInstance copies an instance. Its code takes 8·K·N bytes, and the error wraps a
// *backend.MemoryError if they are not available.
func FromInstance(in model.Instance) (Instance, error) {
	k, n := in.Code.K(), in.Code.N()
	switch {
	case k == 0:
		return Instance{}, errors.New("the instance has no code")
	case len(in.Observed) != n || in.Image != nil && len(in.Image) != n || in.Message != nil && len(in.Message) != k:
		return Instance{}, fmt.Errorf("a %d×%d code does not go with %d observed values, %d pixels and %d message bits",
			k, n, len(in.Observed), len(in.Image), len(in.Message))
	}
	if err := fits(9 * uint64(k) * uint64(n)); err != nil { // Chips takes a byte more an entry
		return Instance{}, fmt.Errorf("a %d×%d code as an array %w", k, n, err)
	}
	return Instance{
		Code: copyOf(in.Code.Chips(), k, n), Observed: copyOf(in.Observed, n),
		Message: copyOf(in.Message, k), Image: copyOf(in.Image, n),
	}, nil
}

func fits(bytes uint64) error {
	if have := machine.Memory(); bytes > have {
		return &backend.MemoryError{Where: "memory", Need: bytes, Have: have}
	}
	return nil
}

func copyOf[T int8 | float64](values []T, shape ...int) *tensor.Dense {
	if values == nil {
		return nil
	}
	backing := make([]float64, len(values))
	for i, v := range values {
		backing[i] = float64(v)
	}
	return dense(backing, shape...)
}

func dense(backing []float64, shape ...int) *tensor.Dense {
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(backing))
}
