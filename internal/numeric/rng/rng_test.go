package rng

import (
	"math"
	"slices"
	"testing"
)

// The known answers that the authors of Philox publish with Random123.
func TestPhiloxKnownAnswers(t *testing.T) {
	const ones = math.MaxUint32
	for _, c := range []struct {
		counter, want [4]uint32
		key           uint64
	}{
		{want: [4]uint32{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}},
		{[4]uint32{ones, ones, ones, ones}, [4]uint32{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}, math.MaxUint64},
		{[4]uint32{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, [4]uint32{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}, 0x299f31d0a4093822},
	} {
		if got := Philox(c.counter, c.key); got != c.want {
			t.Errorf("Philox(%x, %x) = %x, want %x", c.counter, c.key, got, c.want)
		}
	}
}

func TestKeySeparatesItsInputs(t *testing.T) {
	keys := []uint64{Key(1, "a", 1, 2), Key(2, "a", 1, 2), Key(1, "b", 1, 2), Key(1, "a", 2, 1), Key(1, "a", 1), Key(1, "a", 1, 2, 0)}
	if slices.Sort(keys); len(slices.Compact(keys)) != 6 {
		t.Error("two different inputs share a key")
	}
	if Key(1, "a", math.Copysign(0, -1)) != Key(1, "a", 0) {
		t.Error("−0 and 0 have different keys")
	}
}

func TestNormalPassesKolmogorovSmirnov(t *testing.T) {
	const n = 200_000
	z := make([]float64, n)
	for i := range z {
		z[i] = Stream{Key: 1}.Normal(Noise, 0, uint32(i))
	}
	slices.Sort(z)
	distance := func(std float64) (d float64) {
		for i, v := range z {
			d = max(d, math.Abs(math.Erfc(-v/std/math.Sqrt2)/2-(float64(i)+0.5)/n))
		}
		return d * math.Sqrt(n)
	}
	const critical = 1.95 // exceeded once in a thousand
	if d := distance(1); d > critical {
		t.Errorf("the statistic is %.2f", d)
	}
	if d := distance(1.05); d < critical {
		t.Errorf("a width that is 5%% off passes, with %.2f", d)
	}
}
