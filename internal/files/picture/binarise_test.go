package picture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/model"
)

const testMemory = 32 << 20

func isWhite(x, y int) bool { return x < 8 || y < 8 && x < 24 }

// corner is the drawing that testdata/write_forms.py saves.
func corner() Binary {
	b := Binary{Width: 37, Height: 23, Pixels: slices.Repeat([]int8{-1}, 37*23)}
	for mu := range b.Pixels {
		if isWhite(mu%b.Width, mu/b.Width) {
			b.Pixels[mu] = 1
		}
	}
	return b
}

func contents(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEveryFormGivesTheSameDrawing(t *testing.T) {
	forms, err := os.ReadDir("testdata/forms")
	if err != nil || len(forms) == 0 {
		t.Fatal("no fixtures:", err)
	}
	for _, form := range forms {
		got, _, err := Binarise(contents(t, "forms/"+form.Name()), testMemory)
		if want := corner(); err != nil || got.Width != want.Width || !slices.Equal(got.Pixels, want.Pixels) {
			t.Errorf("%s: got another picture, of %d × %d (%v)", form.Name(), got.Width, got.Height, err)
		}
	}
}

func TestLargePicturesShrink(t *testing.T) {
	for _, size := range []image.Point{{1001, 603}, {model.MaxSize + 1, 1}} {
		source := image.NewGray(image.Rectangle{Max: size})
		copy(source.Pix, slices.Repeat([]byte{255}, len(source.Pix)/2))
		var file bytes.Buffer
		if err := png.Encode(&file, source); err != nil {
			t.Fatal(err)
		}
		b, before, err := Binarise(file.Bytes(), testMemory)
		n := len(b.Pixels)
		if err != nil || before != size || n > model.MaxSize || n < model.MaxSize*99/100 || b.Pixels[n*49/100] != 1 || b.Pixels[n*51/100] != -1 {
			t.Errorf("%v became %d × %d (%v)", size, b.Width, b.Height, err)
		}
	}
}

// claiming returns a PNG whose header gives another width and height.
func claiming(file []byte, side uint32) []byte {
	file = slices.Clone(file)
	binary.BigEndian.PutUint32(file[16:], side)
	binary.BigEndian.PutUint32(file[20:], side)
	binary.BigEndian.PutUint32(file[29:], crc32.ChecksumIEEE(file[12:29]))
	return file
}

func TestBadPictures(t *testing.T) {
	file := contents(t, "forms/colour.png")
	for mention, data := range map[string][]byte{
		"not a PNG or JPEG":      []byte("GIF89a"),
		"truncated":              file[:len(file)/2],
		"claims 100000 × 100000": claiming(file, 100_000),
	} {
		if _, _, err := Binarise(data, testMemory); err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("want a mention of %q, got %v", mention, err)
		}
	}
}

func FuzzBinarise(f *testing.F) {
	for _, name := range []string{"palette_clear.png", "grey16.png", "exif_6.jpg", "progressive.jpg"} {
		f.Add(contents(f, "forms/"+name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if o := orientation(data); o < 1 || o > 8 {
			t.Fatalf("orientation %d", o)
		}
		if b, _, err := Binarise(data, 1<<20); err == nil && (len(b.Pixels) == 0 || len(b.Pixels) != b.Width*b.Height) {
			t.Fatalf("%d × %d with %d pixels", b.Width, b.Height, len(b.Pixels))
		}
	})
}
