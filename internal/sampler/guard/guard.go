// Package guard checks the arguments and the order of calls to a backend, so that each backend
// can trust them.
package guard

import (
	"context"
	"fmt"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// maxCount bounds the counts in a shape, so that sizes computed from them cannot overflow.
const maxCount = 1 << 20

type guarded struct{ backend.Backend }

// Wrap returns b behind the checks. Its batches never see a bad argument, a context that is
// already cancelled, or a call after a failure or after Close.
func Wrap(b backend.Backend) backend.Backend { return guarded{b} }

func reject(format string, args ...any) error {
	return fmt.Errorf("%w: %s", backend.ErrArgument, fmt.Sprintf(format, args...))
}

func checkShape(s backend.Shape) error {
	switch {
	case s.K < 1 || s.N < 1 || s.K > model.MaxSize || s.N > model.MaxSize:
		return reject("K = %d and N = %d must be 1 to %d", s.K, s.N, model.MaxSize)
	case s.Width < 0 || s.Width > 0 && s.N%s.Width != 0:
		return reject("width %d does not divide N = %d", s.Width, s.N)
	case s.Prior != model.CurieWeiss && s.Prior != model.Lattice:
		return reject("prior %d is unknown", int(s.Prior))
	case s.Prior == model.Lattice && s.Width == 0:
		return reject("the lattice prior needs a width")
	case s.Update != backend.HeatBath && s.Update != backend.Metropolis:
		return reject("update rule %d is unknown", s.Update)
	case s.Problems < 1 || min(s.Chains, s.Pairs, s.Records, s.Sweeps) < 0 || max(s.Problems, s.Chains, s.Records, s.Pairs) > maxCount:
		return reject("%d problems, %d chains, %d pairs, %d records or %d sweeps is out of range",
			s.Problems, s.Chains, s.Pairs, s.Records, s.Sweeps)
	}
	return nil
}

func (g guarded) Plan(shape backend.Shape) (backend.Capacity, error) {
	shape = shape.Normal()
	if err := checkShape(shape); err != nil {
		return backend.Capacity{}, err
	}
	return g.Backend.Plan(shape)
}

func (g guarded) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	shape = shape.Normal()
	if err := checkShape(shape); err != nil {
		return nil, err
	}
	if len(codes) == 0 {
		return nil, reject("a batch needs a code")
	}
	for i, c := range codes {
		if c.K() != shape.K || c.N() != shape.N {
			return nil, reject("code %d is %d×%d, not %d×%d", i, c.K(), c.N(), shape.K, shape.N)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	inner, err := g.Backend.Open(ctx, shape, codes)
	if err != nil {
		return nil, err
	}
	return &batch{inner: inner, shape: shape, codes: len(codes), stage: opened}, nil
}
