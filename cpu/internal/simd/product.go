package simd

import "unsafe"

// A product of a matrix with a vector goes by groups of four rows. A group's four bits in one column are
// a nibble, which selects one of the 16 subset sums of the vector's four values.

// Tables holds those sums for each group, in a form private to each Set.
type Tables struct {
	entries [MaxGroups][16]uint16

	// The x86 kernels split each entry into a low and a high digit, and look up only the high digits
	// that are not 0. A product with small values therefore takes half the time.
	// These fields say where those digits are.
	wide      [MaxGroups / 2]uint16 //nolint:unused,nolintlint // only x86 reads it
	wideCount int64                 //nolint:unused,nolintlint // only x86 reads it
	_         [LineBytes - 8]byte
}

// Stretch is some groups of rows in one tile, and the vectors to multiply them with.
type Stretch struct {
	Nibbles *Line // from Regroup
	Groups  int
	Tables  []Tables // of each vector
	Results []*int32 // the tile's columns, for each vector
	Ahead   *Line    // 4·Groups lines to prefetch
}

// NibbleLines is the most lines that Regroup writes.
const NibbleLines = 8 * len(Plane{})

// Plane holds the nibbles of 64 columns, for the sets that are not Compact. It fits the L1 cache.
// Line g of plane j holds group g, and its byte 4d+q is column 128q + 16j + d.
// The spare line keeps the eight planes, which are written together, out of the same sets of that cache.
type Plane [MaxGroups + 1][LineBytes]uint8

func planesAt(nibbles *Line) *[8]Plane { return (*[8]Plane)(unsafe.Pointer(nibbles)) }

// planeKernel is Set.Lookup for one vector and plane j, with dst at column 16j of the tile.
// It prefetches groups/2 addresses, which start at ahead and lie pace bytes apart.
type planeKernel func(dst *int32, plane *Plane, tables *Tables, groups int, ahead *Line, pace int)

// byPlanes returns a Set.Lookup that takes all vectors through one plane after another.
// Each call of the kernel prefetches its share of the lines, so that they arrive at an even pace.
func byPlanes(kernel planeKernel) func(*Stretch) {
	return func(s *Stretch) {
		planes, vectors := planesAt(s.Nibbles), len(s.Results)
		share, pace := s.Groups/2/vectors, (LineBytes+vectors-1)/vectors
		for j := range planes {
			for i, result := range s.Results {
				kernel(at(result, 16*j), &planes[j], &s.Tables[i], s.Groups, at(s.Ahead, j*s.Groups/2+i*share), pace)
			}
		}
	}
}
