package cpu

import (
	"testing"

	"github.com/spinmark/spinmark/backend/backendtest"
)

func TestMultiplier(t *testing.T) {
	for _, name := range InstructionSets() {
		t.Run(name, func(t *testing.T) {
			backendtest.RunMultiplier(t, testBackend(t, Options{InstructionSet: name, Threads: 3}, nil), 20)
		})
	}
}
