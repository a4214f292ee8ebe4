package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeStudyFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestStudyFileEqualsItsFlags(t *testing.T) {
	path := writeStudyFile(t, "\ufeff"+strings.ReplaceAll(`n = [16, 25]
ebn0 = [1, "5:5.4:0.2"]
informed = true
realizations = 3
burn_in = 4
sweeps = 16
seed = 5
format = "csv"
[slurm]
partition = "unused"
`, "\n", "\r\n"))
	got := succeed(t, "simulate", "--seed", "6", "--config", path, "--informed=false", "--out", t.TempDir())
	want := succeed(t, append(strings.Fields(
		"simulate --n 16,25 --ebn0 1,5,5.2,5.4 --realizations 3 --burn-in 4 --sweeps 16 --seed 6 --format csv --out"), t.TempDir())...)
	if got.Stdout != want.Stdout || len(csvRows(t, got.Stdout)) != 8 {
		t.Errorf("the file gave\n%s\nand the flags\n%s", got.Stdout, want.Stdout)
	}
}

func TestStudyFileErrorsGiveTheLine(t *testing.T) {
	for text, mention := range map[string]string{
		"n = 8\nrealisations = 2": `:2: unknown key "realisations"; the nearest key is "realizations"`,
		"\npartition = 'a'":       `:2: unknown key "partition"; the nearest key is "partition", under [slurm]`,
		"[slurm]\nsweeps = 1":     `:2: unknown key "slurm.sweeps"; the nearest key is "sweeps", above any [table]`,
		"config = 'other.toml'":   `:1: unknown key "config"`,
		"n = 8\nbeta = nan":       ":2: --beta",
		"n = 8\n\nalpha0 = -1":    ":3: --alpha0",
		"seed = [1, 2]":           `:1: "seed" takes one value`,
		"ebn0 = []":               ":1: --ebn0",
		"# nothing":               " holds no settings",
	} {
		refuse(t, "study.toml"+mention, "simulate", "--config", writeStudyFile(t, text), "--out", t.TempDir())
	}
	refuse(t, "--config", "simulate", "--config", filepath.Join(t.TempDir(), "absent.toml"))
	refuse(t, "--config", "simulate", "--config", t.TempDir())
	refuse(t, "does not apply", "submit", "--config", writeStudyFile(t, "shard = '0/2'"))
}

func TestExampleStudiesAreValid(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.toml")
	if len(paths) == 0 {
		t.Fatal("no examples were found")
	}
	t.Setenv("PATH", t.TempDir()) // no squeue
	for _, path := range paths {
		want := "--realizations=200" // as in the paper
		if filepath.Base(path) == "mismatch.toml" {
			want = "--sigma-ratio=0.6:1.4:0.1"
		}
		if got := succeed(t, "submit", "--dry-run", "--config", path, "--out", t.TempDir()); !strings.Contains(got.Stdout, want) {
			t.Errorf("%s gave\n%s", path, got.Stdout)
		}
	}
}
