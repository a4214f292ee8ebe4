package picture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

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

func TestRestartMarkersChangeNoBrightness(t *testing.T) {
	plain, err := jpeg.Decode(bytes.NewReader(contents(t, "grain.jpg")))
	if err != nil {
		t.Fatal(err)
	}
	got, err := decodeUpright(contents(t, "grain_restart.jpg"))
	if err != nil {
		t.Fatal(err)
	}
	for mu := range 37 * 23 {
		x, y := mu%37, mu/37
		level, want := int(got.At(x, y).(color.Gray).Y), int(plain.(*image.YCbCr).YCbCrAt(x, y).Y)
		if level < want-1 || level > want+1 { // the mean of a block is rounded
			t.Fatalf("pixel (%d, %d) is %d, want %d", x, y, level, want)
		}
	}
}

func TestOnlyADrawingThatVanishesGetsABlackGround(t *testing.T) {
	ground, white, black, pale := cell{0, 0xffff}, cell{0xffff, 0xffff}, cell{}, cell{0xd000, 0xd000}
	for name, c := range map[string]struct {
		grounds, whites, inks int
		ink                   cell
		want                  int // white pixels
	}{
		"white with a thin outline": {60, 38, 2, black, 38},
		"black and white":           {60, 20, 20, black, 80},
		"pale":                      {60, 0, 40, pale, 60},
		"a page with round corners": {2, 93, 5, black, 95},
	} {
		grid := slices.Concat(slices.Repeat([]cell{ground}, c.grounds), slices.Repeat([]cell{white}, c.whites), slices.Repeat([]cell{c.ink}, c.inks))
		if got := len(slices.DeleteFunc(blackAndWhite(grid), func(sign int8) bool { return sign < 0 })); got != c.want {
			t.Errorf("%s: %d white pixels, want %d", name, got, c.want)
		}
	}
}

func TestDamagedPicturesAreReadOrRefused(t *testing.T) {
	var files [][]byte
	for _, name := range []string{"restart_rows.jpg", "restart_blocks.jpg", "exif_6.jpg", "exif_chunk.png", "exif_text.png"} {
		files = append(files, contents(t, "forms/"+name))
	}
	rapid.Check(t, func(t *rapid.T) {
		for _, file := range files {
			file = slices.Clone(file)
			place := rapid.IntRange(0, len(file)-1)
			for range rapid.IntRange(0, 3).Draw(t, "changes") {
				file[place.Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
			}
			if rapid.Bool().Draw(t, "cut") {
				file = file[:place.Draw(t, "end")]
			}
			checkBinarise(t, file)
		}
	})
}

func TestJPEGSegmentsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var want []segment
		for _, marker := range rapid.SliceOf(rapid.SampledFrom([]byte{progressiveFrame, quantTables, startOfScan})).Draw(t, "markers") {
			s := segment{marker: marker, body: rapid.SliceOf(rapid.Byte()).Draw(t, "body")}
			if marker == startOfScan {
				pieces := rapid.SliceOf(rapid.SampledFrom([]string{"\x00", "\xd9", "\xff\x00", "\xff\xd3"})).Draw(t, "data")
				s.data, s.restarts = []byte(strings.Join(pieces, "")), slices.Contains(pieces, "\xff\xd3")
			}
			want = append(want, s)
		}
		want = append(want, segment{marker: endOfImage})
		if got := splitJPEG(joinJPEG(want)); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestATruncatedJPEGIsRefused(t *testing.T) {
	file := contents(t, "forms/restart_rows.jpg")
	for end := range len(file) {
		if _, _, err := Binarise(file[:end], testMemory); err == nil {
			t.Fatalf("%d of %d bytes were enough", end, len(file))
		}
	}
}

func checkBinarise(t rapid.TB, data []byte) {
	if o := orientation(data); o < 1 || o > 8 {
		t.Fatalf("orientation %d", o)
	}
	if b, _, err := Binarise(data, 1<<20); err == nil && (len(b.Pixels) == 0 || len(b.Pixels) != b.Width*b.Height) {
		t.Fatalf("%d × %d with %d pixels", b.Width, b.Height, len(b.Pixels))
	}
}

func FuzzBinarise(f *testing.F) {
	for _, name := range []string{"palette_clear.png", "grey16.png", "exif_6.jpg", "progressive.jpg", "restart_rows.jpg", "exif_text.png"} {
		f.Add(contents(f, "forms/"+name))
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkBinarise(t, data) })
}
