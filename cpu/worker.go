package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// worker is the right to occupy one thread, and that thread's scratch space.
type worker struct {
	kernels *simd.Set
	scan    simd.Scan

	draws   []uint16    // the top halves, for the band or the image under way
	flips   []simd.Flip // of message bits, which panels pull
	sums    []simd.Sums // of the rows that panels have pulled, until they reach the crosstalk
	sites   []int32     // as a kernel has just listed them
	flipped rowList     // the rows of the code that are to be added; those of message bits lie as in flips
	nibbles []simd.Nibbles
	tables  []simd.Table
	gram    gramScratch
}

// reserveLists makes room for all that the sweeps of a shape can list.
func (w *worker) reserveLists(shape backend.Shape) {
	reuse(&w.draws, max(shape.K, shape.N)+simd.DrawStep)
	flips := reuse(&w.flips, 2*shape.K+staleFlips+1)
	reuse(&w.sums, shape.K/simd.Panel+1)
	reuse(&w.sites, max(shape.K, shape.N)+simd.ListSlack)
	reuse((*[]simd.Row)(&w.flipped), max(len(flips), shape.N)+rowSlack)
}

// listBytes bounds the size of those lists.
func listBytes(shape backend.Shape) uint64 {
	return 40*uint64(shape.K+staleFlips) + 14*uint64(shape.N+rowSlack)
}

// aligned returns n zero values that start on a cache line.
func aligned[T any](n int) []T {
	var size arena
	carve[T](&size, n)
	return carve[T](heapArena(size.used), n)
}

// reuse returns n elements of a scratch slice, with any contents, and grows it if it must.
func reuse[T any](scratch *[]T, n int) []T {
	if cap(*scratch) < n {
		*scratch = aligned[T](n)
	}
	return (*scratch)[:n]
}
