package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// Flips come in bursts, from a few to more than the sums have room for, and each panel starts at its own flip.
// The sums may hold rows back until they are told to hold none.
func TestPull(t *testing.T) {
	check(t, 2*MaxPull, func(t *testing.T, set *Set, longest int, random *rand.Rand) {
		const among, stride, panels, bursts = 10, 5, 4, 6
		matrix := unsafe.Slice((*GramRow)(unsafe.Pointer(&randomLines(random, 2*among*stride)[0])), among*stride)
		spins, signs, unused := make([]int8, among), 1+random.IntN(2), &make([]int32, among)[0]
		flips, got, marks := make([]Flip, bursts*longest+1), guarded[int32](t, panels*Panel), guarded[Mark](t, panels)
		s := Scan{
			Flips: &flips[0], Rows: &make([]Row, len(flips))[0], Spins: &spins[0], Parity: unused, Early: unused, Image: unused,
			Crosstalk: &got[0], Bytes: &matrix[1], Stride: stride * Panel, Pulled: &marks[0], End: panels*Panel - random.IntN(Panel),
			Sums: &guarded[Sums](t, panels)[0], MostHeld: random.IntN(MaxPull - 1),
		}
		for c := range got {
			got[c] = random.Int32()
		}
		want := slices.Clone(got)
		var starts [panels]int32
		for burst := range bursts {
			for range 1 + random.IntN(longest) {
				site := random.Int32N(among)
				spins[site] = int8(2*random.IntN(signs) - 1)
				s.Note(site, 0)
			}
			if burst == 0 {
				starts = [panels]int32{0, random.Int32N(int32(s.Count)), int32(s.Count), random.Int32N(int32(s.Count))}
				for p, start := range starts {
					marks[p].Next = start
				}
			}
			set.Pull(&s)
			if slices.ContainsFunc(marks, func(m Mark) bool { return int(m.Held) > s.MostHeld }) {
				t.Fatalf("the marks %v hold more than %d rows", marks, s.MostHeld)
			}
		}
		s.MostHeld = 0
		for range 2 + s.Count/MaxPull {
			set.Pull(&s)
		}

		for c := range want {
			for _, f := range flips[starts[c/Panel]:s.Count] {
				want[c] += 8 * int32(f.Spins[1]) * int32(matrix[int(f.Site)*stride+1+c/Panel][GramIndex(c%Panel)])
			}
		}
		if !slices.Equal(got, want) || !slices.Equal(marks, slices.Repeat([]Mark{{Next: int32(s.Count)}}, panels)) {
			t.Fatalf("%d rows: got %v and the marks %v, want %v", s.Count, got, marks, want)
		}
	})
}
