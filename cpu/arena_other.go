//go:build !linux

package cpu

import "runtime"

func newArena(bytes uint64) (*arena, error) {
	if bytes > 64<<20 {
		runtime.GC() // so that the blocks of closed batches are reused
	}
	return heapArena(bytes), nil
}
