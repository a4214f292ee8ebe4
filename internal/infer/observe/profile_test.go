package observe

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/internal/infer/codec"
)

func TestProfileKeepsItsMeanHoweverItIsMerged(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sites := rapid.SampledFrom([]int{1, 100, 1024, 500_000}).Draw(t, "sites")
		distances := rapid.SliceOfN(rapid.IntRange(0, sites), 1, 50).Draw(t, "distances")
		var whole, merged Profile
		want := 0.0
		for _, d := range slices.Backward(distances) {
			whole.add(d)
			want += (1 - 2*float64(d)/float64(sites)) / float64(len(distances))
		}
		for part := range slices.Chunk(distances, rapid.IntRange(1, 9).Draw(t, "part")) {
			var p, stored ProfilePair
			for _, d := range part {
				p[0].add(d)
			}
			if err := codec.Decode(codec.Encode(p.Code), stored.Code); err != nil {
				t.Fatal(err)
			}
			merged.merge(&stored[0])
		}
		var mass, mean float64
		for _, bin := range whole.Distribution(sites) {
			mass, mean = mass+bin.Density*bin.Width, mean+bin.Density*bin.Width*bin.Overlap
			if math.Abs(bin.Overlap) > 1 {
				t.Fatalf("a bin lies at %v", bin.Overlap)
			}
		}
		if !reflect.DeepEqual(whole, merged) || math.Abs(mass-1) > 1e-12 || math.Abs(mean-want) > 1e-12 {
			t.Fatalf("mass %v and mean %v, want %v; at once %v, in parts %v", mass, mean, want, whole, merged)
		}
	})
}
