package main

import (
	"bytes"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/files/picture"
)

const smallPicture = "../../internal/files/picture/testdata/forms/exif_6.jpg" // 37 × 23

func TestEmbedAttackDecode(t *testing.T) {
	const text, key = "=é\x1b[2J✓\n", "a key nobody stores"
	for _, kind := range []string{".png", ".npz"} {
		dir := t.TempDir()
		marked, attacked, sheet, restored := filepath.Join(dir, "m"+kind), filepath.Join(dir, "a"+kind), filepath.Join(dir, "s.png"), filepath.Join(dir, "r.png")
		succeed(t, "embed", smallPicture, "--message", text, "--key", key, "--out", marked)
		succeed(t, "attack", marked, "--ebn0", "10", "--out", attacked)
		for _, path := range []string{marked, attacked} {
			if got := decodeJSON(t, path, "--key", key, "--original", smallPicture); got.Text != text || !got.TextIntact || *got.BERImage != 0 {
				t.Errorf("%s: got %q, and a pixel error rate of %v", path, got.Text, *got.BERImage)
			}
			if data := dataFileBytes(t, path); bytes.Contains(data, []byte(key)) || bytes.Contains(data, []byte(text)) {
				t.Errorf("%s holds the key or the text", path)
			}
		}
		if got := decodeJSON(t, attacked, "--key", "another"); got.TextIntact || !strings.Contains(got.stderr, "explains almost nothing") ||
			!strings.Contains(got.stderr, "fails its checksum") {
			t.Errorf("a wrong key gave %q\n%s", got.Text, got.stderr)
		}

		shown := succeed(t, "decode", attacked, "--key", key, "--original", smallPicture, "--marked", marked, "--side-by-side", sheet, "--restored", restored)
		if !strings.Contains(shown.Stdout, `"=é\x1b[2J✓\n"`) {
			t.Errorf("the text is not quoted:\n%s", shown.Stdout)
		}
		if config, err := png.DecodeConfig(bytes.NewReader(dataFileBytes(t, sheet))); err != nil || config.Width/256 != 4 {
			t.Errorf("the sheet is %d wide (%v), which is not four panels", config.Width, err)
		}
		if got := decodeJSON(t, attacked, "--key", key, "--original", restored, "--method", "amp"); *got.BERImage != 0 {
			t.Errorf("the restored file differs in a share %v of its pixels", *got.BERImage)
		}
	}
}

func TestDecodeUndoesAChangeOfBrightness(t *testing.T) {
	got := decodeJSON(t, "testdata/saved/brightness.png", "--key", "k", "--original", "testdata/saved/brightness-original.png", "--sweeps", "200")
	if !got.TextIntact || *got.BERImage != 0 || got.Verdict != "ok" {
		t.Errorf("%s, with a pixel error rate of %v\n%s", got.Verdict, *got.BERImage, got.stderr)
	}
}

func TestPicturesAsPeopleSaveThem(t *testing.T) {
	for name, want := range map[string]struct {
		width int
		white float64
	}{"white-logo.png": {80, 0.4}, "exif.png": {48, 0.59}, "progressive-restart.jpg": {64, 0.59}} {
		b, _, err := picture.Binarise(dataFileBytes(t, "testdata/saved/"+name), 1<<30)
		white := 0.0
		for _, sign := range b.Pixels {
			white += float64(sign+1) / float64(2*len(b.Pixels))
		}
		if err != nil || b.Width != want.width || math.Abs(white-want.white) > 0.02 {
			t.Errorf("%s is %d wide, and white in a share %.3f (%v)", name, b.Width, white, err)
		}
	}
}

func TestMessageFileEncodings(t *testing.T) {
	dir := t.TempDir()
	file, want, got := filepath.Join(dir, "message.txt"), filepath.Join(dir, "want.png"), filepath.Join(dir, "got.png")
	succeed(t, "embed", smallPicture, "--message", "aé", "--key", "k", "--out", want)
	for data, mention := range map[string]string{
		"aé": "", "\ufeffaé": "", "\xff\xfea\x00\xe9\x00": "", "\xfe\xff\x00a\x00\xe9": "",
		"a\xe9": "not valid UTF-8", "a\x00\xe9\x00": "zero bytes", "": "empty",
	} {
		if err := os.WriteFile(file, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		args := []string{"embed", smallPicture, "--message-file", file, "--key", "k", "--out", got, "--force"}
		if mention != "" {
			refuse(t, mention, args...)
		} else if succeed(t, args...); !bytes.Equal(dataFileBytes(t, got), dataFileBytes(t, want)) {
			t.Errorf("%q gave another picture", data)
		}
	}
}

func TestPictureCommandsRefuse(t *testing.T) {
	t.Setenv("SPINMARK_KEY", "")
	marked, out := filepath.Join(t.TempDir(), "marked.png"), filepath.Join(t.TempDir(), "out.png")
	succeed(t, "embed", smallPicture, "--message", "hi", "--key", "k", "--out", marked)
	before := dataFileBytes(t, marked)
	for mention, args := range map[string][]string{
		"needs --key":       {"embed", smallPicture, "--message", "hi", "--out", out},
		"either --message":  {"embed", smallPicture, "--key", "k", "--out", out},
		"carry at most 102": {"embed", smallPicture, "--message", strings.Repeat("x", 103), "--key", "k", "--out", out},
		"must end in":       {"embed", smallPicture, "--message", "hi", "--key", "k", "--out", out + ".jpg"},
		"is an input":       {"attack", marked, "--ebn0", "0", "--out", marked, "--force"},
		"--ebn0 100":        {"attack", marked, "--ebn0", "100", "--out", out},
		"is not a picture":  {"attack", tinyInstance, "--ebn0", "0", "--out", out},
		"give the --key":    {"decode", marked},
		"has 256 × 256":     {"decode", marked, "--key", "k", "--original", lighthousePath},
		"the same file":     {"decode", marked, "--key", "k", "--restored", out, "--side-by-side", out},
	} {
		refuse(t, mention, args...)
	}
	if _, err := os.Stat(out); err == nil || !bytes.Equal(before, dataFileBytes(t, marked)) {
		t.Error("a refused command wrote a file")
	}
}
