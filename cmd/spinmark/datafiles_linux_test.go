package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestRefusedDataCommandsChangeNothing(t *testing.T) {
	original := must(filepath.Abs(smallPicture))(t)
	t.Chdir(t.TempDir())
	succeed(t, "embed", original, "--message", "hi", "--key", "k", "--out", "marked.png")
	for _, name := range []string{"old.npz", "old.png", "sheet.png"} {
		must(0, os.WriteFile(name, []byte("earlier work"), 0o600))(t)
	}
	folder := func() map[string]string {
		files := map[string]string{}
		for _, entry := range must(os.ReadDir("."))(t) {
			files[entry.Name()] = string(dataFileBytes(t, entry.Name()))
		}
		return files
	}
	before := folder()
	decode := []string{"decode", "marked.png", "--key", "k", "--method", "amp", "--restored", "old.png", "--side-by-side", "sheet.png", "--force"}
	for _, line := range [][]string{
		decode, // its first file is small enough for the full disk below
		{"embed", original, "--message", "hi", "--key", "k", "--out", "old.npz", "--force"},
		{"attack", "marked.png", "--ebn0", "3", "--out", "old.npz", "--force"},
		{"generate", "--n", "256", "--out", "old.npz", "--force"},
	} {
		refuse(t, "--format", append(slices.Clip(line), "--format", "xml")...)
		// A limit on the size of files stands in for a full disk.
		limited := program(t, line...)
		limited.Path = must(exec.LookPath("sh"))(t)
		limited.Args = append([]string{"sh", "-c", `ulimit -f 1 && exec "$@"`, "sh"}, limited.Args...)
		if said, err := limited.CombinedOutput(); err == nil || strings.Count(string(said), "the disk is full") != 1 {
			t.Errorf("%s on a full disk: %v\n%s", line[0], err, said)
		}
	}
	refuse(t, "of memory", append(slices.Clip(decode), "--memory", "1KiB")...)
	refuse(t, "--sigma", append(slices.Clip(decode), "--sigma", "0")...)
	refuse(t, "cannot write", append(slices.Clip(decode), "--out", "/proc/means.npz")...) // not even root can write there
	if got := invoke(t, append(slices.Clip(decode), "--backend", "cuda", "--devices", "999")...); got.Code == exitOK {
		t.Error("decode ran on a GPU that is not there")
	}
	if after := folder(); !maps.Equal(after, before) {
		t.Errorf("the folder has changed, and holds %v", slices.Sorted(maps.Keys(after)))
	}
}
