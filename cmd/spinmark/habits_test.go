//go:build unix

package main

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const cases = "testdata/cases/"

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestClosedPipesCostNoFile(t *testing.T) {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	for _, c := range [][]string{
		{in("g.npz"), "generate", "--n", "4096", "--beta", "0.01", "--out", in("g.npz")},
		{in("means.npz"), "decode", in("g.npz"), "--method", "amp", "--format", "csv", "--out", in("means.npz")},
		append([]string{in("run/report.html")}, tinyStudy("--out", in("run"))...),
		{in("merged/report.html"), "merge", in("run"), "--out", in("merged")},
		{in("both/report.html"), "report", in("run"), in("merged"), "--out", in("both")},
		{in("theory/theory.html"), "theory", "--ebn0", "0,1", "--out", in("theory")},
		{in("a.jpg"), "attack", cases + "marked.png", "--jpeg", "80", "--out", in("a.jpg")},
	} {
		reader, writer, err := os.Pipe()
		if err != nil || reader.Close() != nil {
			t.Fatal("no pipe")
		}
		cmd := program(t, c[1:]...)
		cmd.Stdout, cmd.Stderr = writer, writer
		if err := errors.Join(cmd.Run(), writer.Close()); err != nil || !exists(c[0]) {
			t.Errorf("%s: %v; its file exists: %v", c[1], err, exists(c[0]))
		}
	}
}

func TestPathsAsPeopleTypeThem(t *testing.T) {
	home, config := t.TempDir(), must(filepath.Abs(cases))(t)
	t.Setenv("HOME", home)
	t.Chdir(t.TempDir())
	succeed(t, "simulate", "--config", filepath.Join(config, "tilde.toml"))
	succeed(t, "generate", "--n", "16", "--out=~/g.npz")
	succeed(t, "status", "~/runs/a")
	if exists("~") || !exists(filepath.Join(home, "runs/a/summary.csv")) || !exists(filepath.Join(home, "g.npz")) {
		t.Error("~ is not the home folder")
	}
	if got := refuse(t, "U+00A0", "simulate", "--config", filepath.Join(config, "no-break-space.toml")); strings.Contains(got.Stderr, "U+00C2") {
		t.Error(got.Stderr)
	}

	if os.Symlink(filepath.Join(home, "g.npz"), "link.npz") != nil || os.Symlink("nowhere", "dangling.npz") != nil {
		t.Fatal("no links")
	}
	before := dataFileBytes(t, "link.npz")
	succeed(t, "generate", "--n", "20", "--out", "link.npz", "--force")
	if _, err := os.Readlink("link.npz"); err != nil || bytes.Equal(before, dataFileBytes(t, filepath.Join(home, "g.npz"))) {
		t.Error("the link was replaced, and not written through")
	}
	for _, line := range []string{
		"generate --out dangling.npz", "decode dangling.npz", "simulate --out dangling.npz/run", "simulate --config dangling.npz",
		"theory --out dangling.npz", "resume dangling.npz",
	} {
		refuse(t, "dangling symbolic link", strings.Fields(line)...)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestDataInOtherConventions(t *testing.T) {
	if got := decodeJSON(t, cases+"unscaled.npz", "--no-image"); *got.BERMessage != 0 || !strings.Contains(got.stderr, "--scale none") {
		t.Errorf("BER %v\n%s", *got.BERMessage, got.stderr)
	}
	if got := decodeJSON(t, cases+"unscaled.npz", "--no-image", "--scale", "sqrt-k"); !strings.Contains(got.stderr, "warning: unchecked") {
		t.Errorf("the wrong scale passes:\n%s", got.stderr)
	}
	if got := decodeJSON(t, cases+"m-sequence.npz", "--sigma", "0.15", "--alpha", "1.5", "--method", "amp"); !strings.Contains(got.stderr, "warning: un") {
		t.Errorf("message passing on an m-sequence passes:\n%s", got.stderr)
	}
	refuse(t, "contradicts the shape", "decode", tinyInstance, "--code-layout", "n-by-k")
}

// compressLabel rewrites a picture's tEXt chunk as zTXt, as ImageMagick does.
func compressLabel(t *testing.T, file []byte) []byte {
	start := bytes.Index(file, []byte("tEXtspinmark\x00"))
	end := start + 4 + int(binary.BigEndian.Uint32(file[start-4:]))
	body := bytes.NewBufferString("zTXtspinmark\x00\x00")
	packer := zlib.NewWriter(body)
	must(packer.Write(file[start+len("tEXtspinmark\x00") : end]))(t)
	must(0, packer.Close())(t)
	length, sum := binary.BigEndian.AppendUint32(nil, uint32(body.Len()-4)), binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(body.Bytes()))
	return slices.Concat(file[:start-4], length, body.Bytes(), sum, file[end+4:])
}

func TestPicturesThatWereSavedAgain(t *testing.T) {
	dir := t.TempDir()
	packed, lossy, labelled := filepath.Join(dir, "packed.png"), filepath.Join(dir, "lossy.jpg"), filepath.Join(dir, "lossy.png")
	must(0, os.WriteFile(packed, compressLabel(t, dataFileBytes(t, cases+"marked.png")), 0o666))(t)
	succeed(t, "attack", cases+"marked.png", "--jpeg", "60", "--out", lossy)
	succeed(t, "attack", cases+"marked.png", "--jpeg", "60", "--ebn0", "10", "--out", labelled)
	for path, recovered := range map[string]bool{cases + "resaved.png": true, lossy: true, packed: false, labelled: false} {
		got := decodeJSON(t, path, "--key", "k", "--sweeps", "200")
		if got.Text != "hello" || !got.TextIntact || strings.Contains(got.stderr, "--message-bytes 5") != recovered {
			t.Errorf("%s: %q\n%s", path, got.Text, got.stderr)
		}
	}
	if got := decodeJSON(t, lossy, "--key", "k", "--sweeps", "200", "--message-bytes", "5", "--range", "5"); got.Text != "hello" {
		t.Errorf("with flags: %q", got.Text)
	}
	refuse(t, "no mark under this key", "decode", lossy, "--key", "another")
	refuse(t, "cannot carry", "decode", lossy, "--key", "k", "--message-bytes", "9999")
	refuse(t, "--jpeg 0", "attack", packed, "--jpeg", "0", "--out", lossy, "--force")
	refuse(t, "needs --ebn0 or --jpeg", "attack", packed, "--out", labelled, "--force")
}

// Left alone, this would draw its image for half a minute and then sweep for far longer.
func TestStopWhileDrawingALattice(t *testing.T) {
	dir := t.TempDir()
	cmd := program(t, append(strings.Fields("simulate --backend cpu --prior lattice --alpha0 0.4407 --n 490000 --beta 0.001 --ebn0 5 --out"), dir)...)
	stderr := must(cmd.StderrPipe())(t)
	must(0, cmd.Start())(t)
	must(bufio.NewReader(stderr).ReadString('\n'))(t)
	must(0, cmd.Process.Signal(syscall.SIGTERM))(t)
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != exitStopped {
		t.Error(cmd.ProcessState)
	}
}

func TestWorkThatIgnoresAStopIsLeftBehind(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	never := make(chan struct{})
	defer close(never)
	if err := promptly(ctx, func() error { cancel(); <-never; return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
