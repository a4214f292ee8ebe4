package cpu

import (
	"math/bits"
	"unsafe"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// Row k of W is the sum of the code's columns, each signed by its chip in row k. That is ξ·1, the sum of
// all columns, less twice the columns where the chip is −1.
//
// Four rows are built together. The pixels are sorted into 16 buckets by their chips in those rows, and
// each bucket's columns are summed once. A row then adds up the eight buckets in which its chip is −1.
const (
	gramRows      = 4
	gramBuckets   = 1 << gramRows
	gramColumns   = 8 * simd.Tile // the columns of W that are summed in one pass over the pixels
	gramListSpace = 32*gramWords + gramBuckets*rowSlack
	gramGroups    = simd.Panel / gramRows

	// The pixels are sorted in steps of this many words of 32. A bucket then gets about 224 pixels,
	// which nearly always fit one call of SumRows, and a step's part of the code fits the L2 cache.
	gramWords = 7 * gramBuckets
)

type gramScratch struct {
	code    []uint32
	buckets []int32    // by tile, group of rows, bucket and column
	rows    []simd.Row // the memory behind lists
	lists   [gramGroups][gramBuckets]rowList
	block   [simd.Panel][simd.Panel]int32
}

func gramScratchBytes(shape backend.Shape) uint64 {
	const groupBytes = gramListSpace * int(unsafe.Sizeof(simd.Row{}))
	return gramGroups * uint64(4*gramBuckets*min(gramColumns, roundUp(shape.K, simd.Tile))+groupBytes)
}

// sortPixels lists one step of pixels by their chips in four rows.
func sortPixels(lists *[gramBuckets]rowList, space []simd.Row, chips []uint32, firstWord int) {
	words := len(chips) / gramRows
	end := min(words, firstWord+gramWords)
	var next [gramBuckets]int
	for word := firstWord; word < end; word++ {
		a, b, c, d := chips[word], chips[words+word], chips[2*words+word], chips[3*words+word]
		for i, high := range [4]uint32{^c &^ d, c &^ d, d &^ c, c & d} {
			sizes := (*[4]int)(next[4*i:])
			sizes[0] += bits.OnesCount32(high &^ a &^ b)
			sizes[1] += bits.OnesCount32(high & a &^ b)
			sizes[2] += bits.OnesCount32(high & b &^ a)
			sizes[3] += bits.OnesCount32(high & a & b)
		}
	}
	start := 0
	for i, size := range next {
		lists[i] = space[start : start+size : start+size+rowSlack]
		next[i] = start
		start += size + rowSlack
	}
	for word := firstWord; word < end; word++ {
		// Each nibble of these four words is the bucket of one pixel.
		var nibbles [4]uint64
		nibbles[0], nibbles[1], nibbles[2], nibbles[3] = transpose4(uint64(chips[word]), uint64(chips[words+word]),
			uint64(chips[2*words+word]), uint64(chips[3*words+word]), 1, 0x5555555555555555, 0x3333333333333333)
		for j, v := range nibbles {
			for mu := 32*word + j; mu < 32*word+32; mu, v = mu+4, v>>4 {
				space[next[v%gramBuckets]] = simd.RowOf(mu, -1)
				next[v%gramBuckets]++
			}
		}
	}
}

// bucketSums is a window on the sums of a group's 16 buckets, which lie one tile apart.
// It is just long enough to include the same panel of columns in each.
type bucketSums [(gramBuckets-1)*simd.Tile + simd.Panel]int32

// combineBuckets computes one panel of four rows of W. Row i is totals plus the buckets whose number has bit i set.
func combineBuckets(rows *[gramRows][simd.Panel]int32, buckets *bucketSums, totals *[simd.Panel]int32) {
	const t = simd.Tile
	for c, total := range totals {
		b3, b7, b11, b15 := buckets[3*t+c], buckets[7*t+c], buckets[11*t+c], buckets[15*t+c]
		b5, b9, b13 := buckets[5*t+c], buckets[9*t+c], buckets[13*t+c]
		b6, b10, b14 := buckets[6*t+c]+b7, buckets[10*t+c]+b11, buckets[14*t+c]+b15
		top := total + buckets[12*t+c] + b13 + b14
		rows[0][c] = total + buckets[t+c] + b3 + b5 + b7 + b9 + b11 + b13 + b15
		rows[1][c] = total + buckets[2*t+c] + b3 + b6 + b10 + b14
		rows[2][c] = top + buckets[4*t+c] + b5 + b6
		rows[3][c] = top + buckets[8*t+c] + b9 + b10
	}
}
