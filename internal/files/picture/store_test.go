package picture

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func parse(data []byte) (*Marked, error) { return Read(bytes.NewReader(data), int64(len(data))) }

func markCorner(t *testing.T, key string) *Marked {
	t.Helper()
	m, err := Embed(corner(), "größe ✓", key)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// The samples are forms/colour.png after embed --message "größe ✓" --key clé, and attack --ebn0 10.
func TestVersion1StillOpens(t *testing.T) {
	want := markCorner(t, "cle\u0301")
	if err := want.Attack(math.Sqrt(0.05), 1); err != nil {
		t.Fatal(err)
	}
	var asPNG, asNPZ bytes.Buffer
	if want.WritePNG(&asPNG) != nil || want.WriteNPZ(&asNPZ) != nil {
		t.Fatal("cannot write")
	}
	step := 2 * math.Ceil(want.peak()) / 0xffff
	for name, c := range map[string]struct {
		data     []byte
		rounding float64
	}{
		"stored png": {contents(t, "version1.png"), step / 2}, "fresh png": {asPNG.Bytes(), step / 2},
		"stored npz": {contents(t, "version1.npz"), 1e-14}, "fresh npz": {asNPZ.Bytes(), 0},
	} {
		got, err := parse(c.data)
		if err != nil {
			t.Fatal(name, err)
		}
		if got.Width != 37 || got.Height != 23 || got.Bits != want.Bits || math.Abs(got.NoiseStd-want.NoiseStd) > 1e-15 ||
			floats.Distance(got.Values, want.Values, math.Inf(1)) > c.rounding {
			t.Errorf("%s: got %d × %d, %d bits, σ₀ = %v, or other values", name, got.Width, got.Height, got.Bits, got.NoiseStd)
		}
	}
}

func TestRepeatedAttacksAreIndependent(t *testing.T) {
	clean, m := markCorner(t, "key"), markCorner(t, "key")
	for range 4 {
		if err := m.Attack(0.5, 1); err != nil {
			t.Fatal(err)
		}
	}
	floats.Sub(m.Values, clean.Values)
	if got := floats.Norm(m.Values, 2) / math.Sqrt(37*23); math.Abs(got-1) > 4/math.Sqrt(2*37*23) || math.Abs(m.NoiseStd-1) > 1e-15 {
		t.Errorf("four attacks of 0.5 gave noise of %v, recorded as %v", got, m.NoiseStd)
	}
}

func TestBadMarkedPictures(t *testing.T) {
	file := contents(t, "version1.png")
	edited := func(from, to string) []byte { return bytes.Replace(file, []byte(from), []byte(to), 1) }
	for mention, data := range map[string][]byte{
		"no spinmark label":    contents(t, "forms/grey16.png"),
		"it is a JPEG":         contents(t, "forms/grey.jpg"),
		"newer spinmark":       edited(`_picture":1`, `_picture":2`),
		"message_bits is 121":  edited(`:120,`, `:121,`),
		"invalid checksum":     edited(`:120,`, `:128,`),
		"resizing or cropping": claiming(file, 100_000),
		"truncated":            file[:len(file)-40],
	} {
		if _, err := parse(data); err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("want a mention of %q, got %v", mention, err)
		}
	}
}

func FuzzMarked(f *testing.F) {
	f.Add(contents(f, "version1.png"))
	f.Add(contents(f, "version1.npz"))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := parse(data)
		if err != nil {
			return
		}
		text, _ := Text(slices.Repeat([]int8{1}, m.Bits))
		if len(m.Values) != m.Width*m.Height || m.Bits > len(m.Values) || text == "" || math.IsNaN(0*floats.Sum(m.Values)) {
			t.Fatalf("accepted %d × %d with %d values and %d bits", m.Width, m.Height, len(m.Values), m.Bits)
		}
	})
}
