package npz

import (
	"archive/zip"
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// holding returns an archive whose member "a" has the given bytes.
func holding(t testing.TB, member []byte) *Archive {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	w, err := z.CreateHeader(&zip.FileHeader{Name: "a.npy"})
	if err == nil {
		_, err = w.Write(member)
	}
	if err != nil || z.Close() != nil {
		t.Fatal("cannot write the archive:", err)
	}
	archive, err := Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

func member(header, data string) []byte {
	return append(le.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(header))), header+data...)
}

func read(archive *Archive) ([]float64, error) {
	a, err := archive.Array("a")
	if err != nil {
		return nil, err
	}
	return a.Floats()
}

func TestWrittenArraysReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, columns := rapid.IntRange(1, 5).Draw(t, "rows"), rapid.IntRange(1, 5).Draw(t, "columns")
		values := rapid.SliceOfN(rapid.Float64(), rows*columns, rows*columns).Draw(t, "values")
		var file bytes.Buffer
		if err := Write(&file, Shaped("a", values, rows, columns)); err != nil {
			t.Fatal(err)
		}
		archive, err := Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := read(archive); err != nil || !slices.Equal(got, values) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

func TestWritesWhatNumPyWrites(t *testing.T) {
	file, err := os.ReadFile("../instance/testdata/good/float64.npz")
	if err != nil {
		t.Fatal(err)
	}
	archive, err := Open(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"code", "observed"} {
		a, err := archive.Array(name)
		if err != nil {
			t.Fatal(err)
		}
		values, err := a.Floats()
		entry := Shaped(name, values, a.Shape...)
		written := bytes.NewBuffer(Header("'<f8'", a.Shape...))
		if err != nil || entry.write(written) != nil || !bytes.Contains(file, written.Bytes()) {
			t.Errorf("%s: NumPy's file does not hold %q (%v)", name, written, err)
		}
	}
}

func TestHeadersOfOtherWriters(t *testing.T) {
	for _, c := range []struct {
		header, data string
		want         []float64
	}{
		{`{"shape":(2L,3L),"fortran_order":True,"descr":"i1"}`, "\x01\x04\x02\x05\x03\xff", []float64{1, 2, 3, 4, 5, -1}},
		{`{'descr': '=u2', 'fortran_order': False, 'shape': ()}`, "\x01\xff", []float64{0xff01}},
		{`{'descr': '>f2', 'fortran_order': False, 'shape': (3,)}`, "\x00\x01\xfb\xff\x3c\x00", []float64{0x1p-24, -65504, 1}},
		{`{'descr': '<f12', 'fortran_order': False, 'shape': (1,)}`, "\x00\x00\x00\x00\x00\x00\x00\xc0\x00\xc0??", []float64{-3}},
	} {
		if got, err := read(holding(t, member(c.header, c.data))); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", c.header, got, err, c.want)
		}
	}
}

func TestMalformedMembers(t *testing.T) {
	array := func(descr, shape, data string) []byte {
		return member("{'descr': '"+descr+"', 'fortran_order': False, 'shape': ("+shape+")}", data)
	}
	for mention, data := range map[string][]byte{
		"not in NumPy's":       []byte("1,2,3,4,5,6"),
		"version 9":            []byte(magic + "\x09\x00"),
		"header of 4294967295": []byte(magic + "\x02\x00\xff\xff\xff\xff"),
		"truncated or damaged": []byte(magic + "\x01\x00\xff\x00{"),
		"malformed header":     member("{}", ""),
		"impossible shape":     array("i1", "-1,", ""),
		"claims shape":         array("i1", "4294967296, 4294967296", "x"),
		"more data":            array("i1", "1,", "xx"),
		`"<M8[s]"`:             array("<M8[s]", "1,", "12345678"),
		"other than x86":       array("<f16", "1,", strings.Repeat("\x00", 14)+"\xff\x3f"), // 1 in 128 bits
	} {
		if _, err := read(holding(t, data)); err == nil || !strings.Contains(err.Error(), mention) || !strings.HasPrefix(err.Error(), `array "a"`) {
			t.Errorf("want a mention of %q, got %v", mention, err)
		}
	}
}

// FuzzArray goes beneath the archive, whose checksums would stop most changes short of the parser.
func FuzzArray(f *testing.F) {
	for descr, e := range elements {
		f.Add(member("{'descr': '>"+descr+"', 'fortran_order': True, 'shape': (2, 1, 3), }", strings.Repeat("\x00", 6*e.size)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := holding(t, data).Array("a")
		if err != nil {
			return
		}
		if a.Len() < 1 || a.Len() > len(data) {
			t.Fatalf("%d bytes gave shape %v", len(data), a.Shape)
		}
		seen := make([]bool, a.Len())
		err = a.Each(func(index int, value float64) error {
			if seen[index] || math.IsNaN(value-value) {
				t.Fatalf("entry %d came twice or is %v", index, value)
			}
			seen[index] = true
			return nil
		})
		if err == nil && slices.Contains(seen, false) {
			t.Fatal("an entry was skipped")
		}
	})
}
