package simd

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// check runs a property of every set, with sizes from 1 to most and seeded data.
func check(t *testing.T, most int, property func(t *testing.T, set *Set, size int, random *rand.Rand)) {
	for _, set := range Available() {
		t.Run(set.Name, func(t *testing.T) {
			for seed := range 40 {
				size := rapid.OneOf(rapid.IntRange(1, most), rapid.Just(most)).Example(seed)
				property(t, set, size, rand.New(rand.NewPCG(uint64(seed), 0)))
			}
		})
	}
}

// guarded returns n zero values between zones that the test's end checks for stray writes.
func guarded[T any](t *testing.T, n int) []T {
	const zone, fill = 256, 0xa5
	var element T
	size := n * int(unsafe.Sizeof(element))
	bytes := slices.Repeat([]byte{fill}, size+2*zone)
	clear(bytes[zone : zone+size])
	t.Cleanup(func() {
		if slices.ContainsFunc(slices.Concat(bytes[:zone], bytes[zone+size:]), func(b byte) bool { return b != fill }) {
			t.Error("a kernel wrote outside its buffer")
		}
	})
	return unsafe.Slice((*T)(unsafe.Pointer(&bytes[zone])), n)
}

// randomLines are sometimes all ones, which drives every counter to its limit.
func randomLines(random *rand.Rand, n int) []Line {
	lines, force := make([]Line, n), -uint64(random.IntN(4)/3)
	for i := range lines {
		for w := range lines[i] {
			lines[i][w] = random.Uint64() | force
		}
	}
	return lines
}

func bit(line Line, c int) int32 { return int32(line[c%16/2] >> (c%2*32 + c/16) & 1) }

func randomRows(random *rand.Rand, n, among int) []Row {
	rows, signs := make([]Row, n), 1+random.Uint32N(2)
	for i := range rows {
		rows[i] = Row{uint32(random.IntN(among)) * LineBytes, -random.Uint32N(signs)}
	}
	return rows
}

func TestDraws(t *testing.T) {
	check(t, 1000, func(t *testing.T, set *Set, n int, random *rand.Rand) {
		stream, sweep := rng.Stream{Key: random.Uint64(), Realization: random.Uint32(), Lane: random.Uint32() >> 8}, random.Uint32()
		got := guarded[uint16](t, (n+DrawStep-1)/DrawStep*DrawStep)
		heads := make([]Head, len(got)/HeadSites)
		FillHeads(heads, stream, rng.ImageHigh)
		set.Draws(&got[0], n, &heads[0], SweepProduct(stream, sweep), stream.Key)
		for site := range n {
			if want := stream.Half(rng.ImageHigh, sweep, site); got[site] != want {
				t.Fatalf("site %d of %d is %d, want %d", site, n, got[site], want)
			}
		}
	})
}

func TestSumRows(t *testing.T) {
	check(t, MaxSumRows/SumStep, func(t *testing.T, set *Set, steps int, random *rand.Rand) {
		const stride, tiles, start, bias = 20, 2, 1000, 77
		lines, rows, got := randomLines(random, stride*tiles), randomRows(random, steps*SumStep, stride), guarded[int32](t, tiles*Tile)
		copy(got, slices.Repeat([]int32{start}, len(got)))
		set.SumRows(&got[0], &lines[0], stride, tiles, &rows[0], len(rows), 0, stride, bias)
		for c := range got {
			want := int32(start + bias)
			for _, r := range rows {
				want -= 4 * (bit(lines[c/Tile*stride+int(r.Offset/LineBytes)], c%Tile) ^ int32(r.Negate&1))
			}
			if got[c] != want {
				t.Fatalf("%d rows: column %d is %d, want %d", len(rows), c, got[c], want)
			}
		}
	})
}

func TestDistances(t *testing.T) {
	check(t, 5, func(t *testing.T, set *Set, tiles int, random *rand.Rand) {
		if set.Distances == nil {
			return
		}
		const stride = DistanceRows + Panel
		lines, got := randomLines(random, stride*tiles), guarded[int32](t, DistanceRows*Panel)
		clear(lines[:random.IntN(DistanceRows)])
		set.Distances(&got[0], &lines[0], &lines[DistanceRows], stride, tiles)
		for place := range got {
			var want int32
			for tile := range tiles {
				for w, word := range lines[tile*stride+place/Panel] {
					want -= 2 * int32(bits.OnesCount64(word^lines[tile*stride+DistanceRows+place%Panel][w]))
				}
			}
			if got[place] != want {
				t.Fatalf("%d tiles: place %d is %d, want %d", tiles, place, got[place], want)
			}
		}
	})
}

func TestRepack(t *testing.T) {
	check(t, 5, func(t *testing.T, set *Set, words int, random *rand.Rand) {
		spins, signs, wantSigns := make([]int8, 64*words), guarded[uint64](t, words), make([]uint64, words)
		var want []int32
		oneIn := 1 + random.IntN(40)
		for i := range spins {
			if spins[i] = int8(random.IntN(3) - 1); spins[i] < 0 {
				wantSigns[i/64] |= 1 << (i % 64)
			}
			if random.IntN(oneIn) == 0 {
				signs[i/64] |= 1 << (i % 64)
				want = append(want, int32(i))
			}
		}
		for word := range signs {
			signs[word] ^= wantSigns[word]
		}
		got := guarded[int32](t, len(want)+ListSlack)
		if found := set.Repack(&got[0], &signs[0], words, &spins[0]); !slices.Equal(got[:found], want) || !slices.Equal(signs, wantSigns) {
			t.Fatalf("got the changes %v and the signs %x, want %v and %x", got[:found], signs, want, wantSigns)
		}
	})
}

func TestProduct(t *testing.T) {
	check(t, MaxGroups/GroupStep, func(t *testing.T, set *Set, steps int, random *rand.Rand) {
		groups, shift, vectors := GroupStep*steps, random.IntN(3), 1+random.IntN(5)
		lines, nibbles := randomLines(random, 4*groups), guarded[Line](t, NibbleLines)
		if set.Compact {
			nibbles = guarded[Line](t, len(lines))
		}
		set.Regroup(&nibbles[0], &lines[0], groups)
		s := Stretch{Nibbles: &nibbles[0], Groups: groups, Tables: guarded[Tables](t, vectors), Ahead: &lines[0]}
		got, want := guarded[[Tile]int32](t, vectors), make([][Tile]int32, vectors)
		for i := range got {
			values := randomValues(random, 4*groups)
			given := make([]int32, len(values))
			for r, v := range values {
				given[r] = v<<shift + random.Int32N(1<<shift)
				for c := range want[i] {
					want[i][c] += v * (1 - 2*bit(lines[r], c))
				}
			}
			sum, top := set.Tabulate(&s.Tables[i], &given[0], groups, shift)
			if wantTop := max(slices.Max(values), -slices.Min(values)); int32(top) != wantTop {
				t.Fatalf("top is %d, want %d", top, wantTop)
			}
			got[i] = [Tile]int32(slices.Repeat([]int32{int32(sum)}, Tile))
			s.Results = append(s.Results, &got[i][0])
		}
		if set.Lookup(&s); !slices.Equal(got, want) {
			t.Fatalf("%d groups and %d vectors give other products", groups, vectors)
		}
	})
}

// randomValues need no high digit in their tables, or need one here and there, or are all MaxValue.
func randomValues(random *rand.Rand, n int) []int32 {
	values, most := slices.Repeat([]int32{MaxValue}, n), []int32{0, 20, 45, 90, MaxValue}[random.IntN(5)]
	for i := 0; i < n && most > 0; i++ {
		values[i] = random.Int32N(2*most+1) - most
	}
	return values
}
