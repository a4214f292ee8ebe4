//go:build !cuda

package gpu

import (
	"fmt"

	"github.com/spinmark/spinmark/backend"
)

var errAbsent = fmt.Errorf("%w; run `make cuda` in the source tree and use bin/spinmark", ErrNotBuilt)

func newBackend(Options) (backend.Backend, error) { return nil, errAbsent }

func listDevices() ([]Device, error) { return nil, errAbsent }
