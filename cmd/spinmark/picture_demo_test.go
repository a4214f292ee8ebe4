package main

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/internal/files/picture"
)

var redrawLighthouse = flag.Bool("redraw-lighthouse", false, "rewrite the picture of docs/pictures.md")

const (
	lighthousePath = "../../docs/pictures/lighthouse.png"
	lighthouseText = "../../docs/pictures/message.txt"
)

// lighthouse draws the demonstration picture, in integers so that every machine draws the same.
func lighthouse() picture.Binary {
	const side = 256
	abs := func(v int) int { return max(v, -v) }
	white := func(x, y int) bool {
		disc := func(cx, cy, r int) bool { return (x-cx)*(x-cx)+(y-cy)*(y-cy) <= r*r }
		tower, swell := abs(x-72), abs(x%32-16)
		switch {
		case y >= 190+tower*tower/160 && tower < 110 && y < 250-abs(x-60)/4: // the rock
			return true
		case y >= 76 && y < 196 && tower <= 12+(y-76)/10: // the striped tower
			return tower > 9+(y-76)/10 || (y-76)/20%2 == 0
		case y >= 30 && y < 50 && tower <= y-30, y >= 54 && y < 72 && tower <= 10: // its roof and lamp
			return true
		case x > 88 && abs(y-63) <= 3+(x-88)/7: // the beam
			return true
		case disc(30, 32, 20) && !disc(40, 26, 17): // the moon
			return true
		case y >= 118 && y < 172 && (x >= 198 && x-198 <= (y-118)*2/3 || x < 193 && 193-x <= (y-130)/2): // the sails
			return true
		case y >= 177 && y < 190 && abs(x-200) <= 38-(y-177): // the hull
			return true
		}
		return y >= 198 && (y+swell*swell/40)%18 < 7 // the waves
	}
	b := picture.Binary{Width: side, Height: side, Pixels: slices.Repeat([]int8{-1}, side*side)}
	for mu := range b.Pixels {
		if white(mu%side, mu/side) {
			b.Pixels[mu] = 1
		}
	}
	return b
}

func TestLighthouseIsCurrent(t *testing.T) {
	want := lighthouse()
	if *redrawLighthouse {
		if err := writeData(lighthousePath, want.WritePNG); err != nil {
			t.Fatal(err)
		}
	}
	got, _, err := picture.Binarise(dataFileBytes(t, lighthousePath), 1<<30)
	if err != nil || !slices.Equal(got.Pixels, want.Pixels) {
		t.Errorf("%s is stale (%v); run this test with -redraw-lighthouse", lighthousePath, err)
	}
}

func dataFileBytes(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// attackedLighthouse marks the picture with 200 bytes and attacks it at 0 dB. It returns a function
// that decodes it blind under a prior, checks the text and returns the wrong pixels.
func attackedLighthouse(t testing.TB) func(t testing.TB, prior string, flags ...string) float64 {
	marked, attacked := filepath.Join(t.TempDir(), "marked.png"), filepath.Join(t.TempDir(), "attacked.png")
	succeed(t, "embed", lighthousePath, "--message-file", lighthouseText, "--key", "swordfish", "--out", marked)
	succeed(t, "attack", marked, "--ebn0", "0", "--out", attacked)
	text := dataFileBytes(t, lighthouseText)
	return func(t testing.TB, prior string, flags ...string) float64 {
		got := decodeJSON(t, append(flags, attacked, "--key", "swordfish", "--original", lighthousePath, "--prior", prior)...)
		if len(text) != 200 || !bytes.Equal([]byte(got.Text), text) || !got.TextIntact {
			t.Errorf("%s prior: got %q from %d bytes", prior, got.Text, len(text))
		}
		return *got.BERImage * 256 * 256
	}
}

func TestLighthouseSurvivesZeroDecibels(t *testing.T) {
	wrongPixels, short := attackedLighthouse(t), []string{"--replicas", "2", "--burn-in", "20", "--sweeps", "50"}
	if lattice, curieWeiss := wrongPixels(t, "lattice", short...), wrongPixels(t, "curie-weiss", short...); lattice >= curieWeiss {
		t.Errorf("%v wrong pixels under the lattice prior, and %v under Curie–Weiss", lattice, curieWeiss)
	}
}

// BenchmarkLighthouse times the whole decode command with its defaults, the estimates included.
func BenchmarkLighthouse(b *testing.B) {
	wrongPixels := attackedLighthouse(b)
	for _, prior := range []string{"lattice", "curie-weiss"} {
		b.Run(prior, func(b *testing.B) {
			var wrong float64
			for b.Loop() {
				wrong = wrongPixels(b, prior)
			}
			b.ReportMetric(wrong, "wrong-pixels")
		})
	}
}
