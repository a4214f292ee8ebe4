package cpu

import "unsafe"

// arena cuts one zeroed block into arrays. The block lies outside the Go heap where it is large,
// so it can use huge pages and goes back to the system at once. It must not hold pointers.
// An arena without a block only adds up sizes.
type arena struct {
	block   []byte
	used    uint64
	release func() error
}

// A pair of cache lines, which processors fetch together.
const alignment = 128

func heapArena(bytes uint64) *arena {
	block := make([]byte, bytes+alignment)
	skip := -uintptr(unsafe.Pointer(&block[0])) % alignment
	return &arena{block: block[skip:], release: func() error { return nil }}
}

func carve[T any](a *arena, n int) []T {
	var element T
	start := a.used
	a.used += (uint64(n)*uint64(unsafe.Sizeof(element)) + alignment - 1) &^ (alignment - 1)
	if a.block == nil || n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&a.block[start:a.used][0])), n)
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }
