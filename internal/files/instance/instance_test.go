package instance

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/model"
)

const testMemory = 16 << 20

func parse(data []byte) (*File, error) {
	return Read(bytes.NewReader(data), int64(len(data)), testMemory)
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func fixtures(t testing.TB, folder string) map[string][]byte {
	paths, _ := filepath.Glob(filepath.Join("testdata", folder, "*.npz"))
	if len(paths) == 0 {
		t.Fatal("no fixtures in", folder)
	}
	files := map[string][]byte{}
	for _, path := range paths {
		files[strings.TrimSuffix(filepath.Base(path), ".npz")] = contents(t, path)
	}
	return files
}

// NumPy wrote the fixtures: see testdata/write_fixtures.py.
func TestEveryFormGivesTheSameInstance(t *testing.T) {
	want, err := parse(contents(t, "../../../testdata/tiny.npz"))
	if err != nil || len(want.Notes) > 0 {
		t.Fatal(err, want)
	}
	rounding := map[string]float64{"float16": 0x1p-10, "float32": 0x1p-23, "whole": 0.5}
	notes := map[string]string{"bool": "0 is read as −1", "transposed": "transposed", "extra": `ignored the arrays ["notes"]`}
	for name, data := range fixtures(t, "good") {
		t.Run(name, func(t *testing.T) {
			got, err := parse(data)
			if err != nil {
				t.Fatal(err)
			}
			kind, _, _ := strings.Cut(name, "_")
			if !reflect.DeepEqual(got.Code, want.Code) || floats.Distance(got.Observed, want.Observed, math.Inf(1)) > rounding[kind] {
				t.Errorf("got code %v and observed %v", got.Code.Chips(), got.Observed)
			}
			if same := slices.Equal(got.Message, want.Message) && slices.Equal(got.Image, want.Image); same == (name == "no_truth") {
				t.Errorf("got message %v and image %v", got.Message, got.Image)
			}
			if (kind == "grid") != (got.Width == 4) {
				t.Errorf("got width %d", got.Width)
			}
			if !strings.Contains(strings.Join(got.Notes, "\n"), notes[kind]) {
				t.Errorf("notes %q lack %q", got.Notes, notes[kind])
			}
		})
	}
}

func TestBadFilesNameTheArrayAndTheCause(t *testing.T) {
	mentions := map[string]string{
		"nan":            `"observed" has NaN at [3]`,
		"infinite":       `"observed" has -Inf at [3]`,
		"out_of_range":   `"observed" has 1e+300 at [3]`,
		"pickled":        `"code" holds pickled`,
		"complex":        `"observed" holds complex`,
		"text":           `"message" holds text`,
		"structured":     `"observed" has a structured type`,
		"scaled_code":    `"code" is not binary`,
		"three_values":   `and 0 at [1, 2]`,
		"grey_image":     `"image" is not binary: it has 255`,
		"empty":          `"observed" is empty`,
		"short_observed": `"code" has shape (8, 12), but "observed" has 11`,
		"short_message":  `"message" has shape (7,)`,
		"two_grids":      `"image" makes the picture 3 wide`,
		"newer_version":  `use a newer spinmark`,
		"unnamed":        `"observed" is missing; the file holds ["arr_0" "arr_1"]`,
		"single_array":   `single .npy array`,
		"truncated":      `truncated or damaged in or after array "observed"`,
		"corrupt":        `"observed" is truncated or damaged (zip: checksum error)`,
		"huge_header":    `"code" claims shape (1000000000000000, 12)`,
	}
	for name, data := range fixtures(t, "bad") {
		if _, err := parse(data); err == nil || mentions[name] == "" || !strings.Contains(err.Error(), mentions[name]) {
			t.Errorf("%s: got %v; want a mention of %q", name, err, mentions[name])
		}
	}
}

func TestCodeShapes(t *testing.T) {
	for _, c := range []struct {
		code, observed []int
		k              int
	}{
		{[]int{6}, []int{6}, 1},
		{[]int{6, 1}, []int{6}, 1},
		{[]int{6, 1}, nil, 6},
		{[]int{1, 1}, []int{1}, 1},
		{[]int{2, 3}, []int{2, 3}, 1},
		{[]int{3, 3}, []int{3}, 3},
		{[]int{2, 3}, []int{6}, 0},
		{[]int{4, 3, 2}, []int{2, 3}, 0},
		{[]int{5000, 4000}, []int{4000}, 0}, // beyond testMemory
	} {
		ones := func(name string, shape []int) npz.Entry {
			n := 1
			for _, side := range shape {
				n *= side
			}
			return npz.Shaped(name, slices.Repeat([]int8{1}, n), shape...)
		}
		var file bytes.Buffer
		if err := npz.Write(&file, ones("code", c.code), ones("observed", c.observed)); err != nil {
			t.Fatal(err)
		}
		if got, err := parse(file.Bytes()); (err != nil) != (c.k == 0) || err == nil && got.Code.K() != c.k {
			t.Errorf("code %v with observed %v: got error %v, want K = %d", c.code, c.observed, err, c.k)
		}
	}
}

func TestVersion1StillOpens(t *testing.T) {
	// spinmark generate --n 16 --beta 0.5 --ebn0 3 --prior lattice --alpha0 0.4 --seed 7
	p := model.Params{N: 16, Load: 0.5, EbN0: 3, TrueCoupling: 0.4, NoiseRatio: 1, Prior: model.Lattice}
	want, err := model.Draw(p, 7, 0)
	if err != nil {
		t.Fatal(err)
	}
	var fresh bytes.Buffer
	if err := Write(&fresh, want, p.Width(), Origin(p, 7, 0)...); err != nil {
		t.Fatal(err)
	}
	for _, data := range [][]byte{contents(t, "testdata/version1.npz"), fresh.Bytes()} {
		got, err := parse(data)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.Code.Chips(), want.Code.Chips()) || !slices.Equal(got.Observed, want.Observed) ||
			!slices.Equal(got.Message, want.Message) || !slices.Equal(got.Image, want.Image) ||
			got.Width != 4 || got.Prior != model.Lattice || len(got.Notes) > 0 {
			t.Errorf("got %+v", got)
		}
	}
}

// checkRead fails if data is accepted and is not a whole instance.
func checkRead(t *testing.T, data []byte) {
	f, err := parse(data)
	if err != nil {
		return
	}
	n := len(f.Observed)
	if f.Code.N() != n || f.Image != nil && len(f.Image) != n || f.Message != nil && len(f.Message) != f.Code.K() ||
		f.Width > 0 && n%f.Width != 0 || math.IsNaN(0*floats.Sum(f.Observed)) {
		t.Fatalf("accepted %+v", f)
	}
}

func FuzzFile(f *testing.F) {
	f.Add(contents(f, "testdata/version1.npz"))
	for _, name := range []string{"good/compressed", "good/grid_fortran", "bad/truncated", "bad/huge_header"} {
		f.Add(contents(f, "testdata/"+name+".npz"))
	}
	f.Fuzz(checkRead)
}

// FuzzMembers wraps changed arrays in a sound archive, to reach the checks of shapes and values.
func FuzzMembers(f *testing.F) {
	names := []string{"code.npy", "observed.npy", "message.npy", "image.npy"}
	for _, name := range []string{"bool", "transposed", "grid_fortran"} {
		z, err := zip.OpenReader("testdata/good/" + name + ".npz")
		if err != nil {
			f.Fatal(err)
		}
		var seed [][]byte
		for _, member := range names {
			r, err := z.Open(member)
			if err != nil {
				f.Fatal(err)
			}
			data, _ := io.ReadAll(r)
			seed = append(seed, data)
		}
		f.Add(seed[0], seed[1], seed[2], seed[3])
		_ = z.Close()
	}
	f.Fuzz(func(t *testing.T, code, observed, message, image []byte) {
		var file bytes.Buffer
		z := zip.NewWriter(&file)
		for i, data := range [][]byte{code, observed, message, image} {
			w, _ := z.CreateHeader(&zip.FileHeader{Name: names[i]}) // a buffer takes every write
			_, _ = w.Write(data)
		}
		_ = z.Close()
		checkRead(t, file.Bytes())
	})
}
