package cpu

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// worker is the right to occupy one thread, and that thread's scratch space.
type worker struct {
	kernels *simd.Set
	scan    simd.Scan
	aimed   *gram // the W that the scan reads

	draws   []uint16    // the top 16 bits of each site's draw, for the band or the image being swept
	flips   []simd.Flip // the list of message flips, which panels pull
	sums    []simd.Sums // for each panel, the rows of W that it holds
	sites   []int32     // the output of FilterPixels or Repack
	flipped rowList     // the code's row for each flip; in a sweep of the message, entry i belongs to flips[i]
	nibbles []simd.Line
	stretch simd.Stretch
	tables  []simd.Tables
	gram    gramScratch
}

// reserveLists grows the worker's lists to the greatest length that a sweep of this shape can need.
func (w *worker) reserveLists(shape backend.Shape) {
	reuse(&w.draws, max(shape.K, shape.N)+simd.DrawStep)
	flips := reuse(&w.flips, 2*shape.K+staleFlips+1)
	reuse(&w.sums, shape.K/simd.Panel+1)
	reuse(&w.sites, max(shape.K, shape.N)+simd.ListSlack)
	reuse((*[]simd.Row)(&w.flipped), max(len(flips), shape.N)+rowSlack)
}

// listBytes bounds the memory that reserveLists takes.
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
