package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func mismatchLine(out, ratios string, more ...string) []string {
	line := strings.Fields("simulate --n 32 --ebn0 1,4 --realizations 2 --burn-in 4 --sweeps 16 --format csv --sigma-ratio " + ratios)
	return append(append(line, "--out", out), more...)
}

func TestNoiseRatiosGiveTheRowsOfSeparateStudies(t *testing.T) {
	together := succeed(t, mismatchLine(t.TempDir(), "1.5,0.5")...).Stdout
	_, second, _ := strings.Cut(succeed(t, mismatchLine(t.TempDir(), "+5e-1")...).Stdout, "\n")
	if apart := succeed(t, mismatchLine(t.TempDir(), "1.5")...).Stdout + second; together != apart {
		t.Errorf("a list gave\n%s\nand its values one by one\n%s", together, apart)
	}
}

func TestFolderTakesMoreNoiseRatios(t *testing.T) {
	whole, grown, other := t.TempDir(), t.TempDir(), t.TempDir()
	want := succeed(t, mismatchLine(whole, "0.5:1.5:0.5")...).Stdout
	succeed(t, mismatchLine(grown, "1")...)
	succeed(t, mismatchLine(other, "0.5,1.5")...)
	refuse(t, "--sigma-ratio or --ebn0 that the other lacks", "merge", grown, other, "--out", filepath.Join(t.TempDir(), "merged"))
	if got := succeed(t, mismatchLine(grown, "0.5,1.5")...).Stdout; got != want {
		t.Errorf("the extended folder gave\n%s\nand a new one\n%s", got, want)
	}
}

func TestNoiseRatiosReachStudyFilesAndJobs(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // no squeue
	path := writeStudyFile(t, "sigma_ratio = [0.5, '1:2:1']\n[slurm]\nshards = 2\ntime = '1h'")
	if got := succeed(t, "submit", "--dry-run", "--config", path, "--out", t.TempDir()).Stdout; !strings.Contains(got, "--sigma-ratio=0.5,1:2:1") {
		t.Errorf("the job lacks the ratios:\n%s", got)
	}
}

func TestBadNoiseRatiosAreRefused(t *testing.T) {
	refuse(t, "--sigma-ratio 0 is not a positive number", mismatchLine(t.TempDir(), "1,0")...)
	refuse(t, "--ebn0 with --sigma-ratio gives 20002 points", mismatchLine(t.TempDir(), "1:2:0.0001")...)
	const wide = "1:65536:1" // four of these multiply to 2⁶⁴
	refuse(t, "points", "theory", "--ebn0", wide, "--beta", wide, "--alpha", wide, "--sigma-ratio", wide)
}
