//go:build cuda

package gpu

import (
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/backend/backendtest"
)

func TestMultiplier(t *testing.T) {
	for name, options := range map[string]Options{
		"default":                    {},
		"without W and tensor cores": {WithoutGram: true, WithoutTensorCores: true},
	} {
		t.Run(name, func(t *testing.T) {
			withBackend(t, 1, options, func(b backend.Backend) { backendtest.RunMultiplier(t, b, 8) })
		})
	}
}
