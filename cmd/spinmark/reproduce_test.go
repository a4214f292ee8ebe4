package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestReproduceStopsResumesAndGathers(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "paper")
	tiny := []string{"reproduce", "--quick", "--figure", "2", "--realizations", "1", "--replicas", "2", "--burn-in", "0", "--sweeps", "10", "--out", dir}
	if got := succeed(t, append(tiny, "--dry-run")...); !strings.Contains(got.Stderr, "estimated time") || !strings.Contains(got.Stderr, "not 200") {
		t.Errorf("a dry run said:\n%s", got.Stderr)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("a dry run made the folder")
	}
	if got := invoke(t, append(tiny, "--time-limit", "1ns")...); got.Code != exitStopped || !strings.Contains(got.Stderr, "spinmark resume") {
		t.Fatalf("exit %d:\n%s", got.Code, got.Stderr)
	}
	succeed(t, "resume", dir)
	refuse(t, "--sweeps", append(slices.Clone(tiny[:len(tiny)-3]), "11", "--out", dir)...)

	verdicts := map[string]string{}
	for _, row := range csvRows(t, succeed(t, "reproduce", "--figure", "3", "--format", "csv", "--out", dir).Stdout) {
		verdicts[row["claim"]] = row["verdict"]
	}
	for claim, want := range map[string]string{"unstable-window": "supported", "figure-2": "not resolved", "figure-4": "not run"} {
		if verdicts[claim] != want {
			t.Errorf("%s is %q, want %q", claim, verdicts[claim], want)
		}
	}
	if files, _ := filepath.Glob(filepath.Join(dir, "figures", "figure-[23].*")); len(files) != 6 {
		t.Errorf("the figures are %q", files)
	}
	summary, _ := os.ReadFile(filepath.Join(dir, "summary.csv"))
	if rows := csvRows(t, string(summary)); len(rows) != 33 || rows[0]["figure"] != "2" || rows[0]["sweeps"] != "10" {
		t.Errorf("summary.csv:\n%s", summary)
	}
}

func TestReproduceRunsLean(t *testing.T) {
	dir := t.TempDir()
	line := strings.Fields("reproduce --quick --figure 2 --realizations 1 --replicas 2 --sweeps lean --out " + dir)
	if got := invoke(t, append(line, "--time-limit", "1ns")...); got.Code != exitStopped {
		t.Fatalf("exit %d:\n%s", got.Code, got.Stderr)
	}
	succeed(t, "resume", dir)
	row := csvRows(t, string(dataFileBytes(t, filepath.Join(dir, "summary.csv"))))[0]
	if row["sweeps"] != "lean" || row["burn_in"] != "0" || row["ber_message_correction"] == "" {
		t.Errorf("summary.csv begins with %v", row)
	}
}

func TestExperimentsAreDrawnAndJudged(t *testing.T) {
	dir := t.TempDir()
	got := succeed(t, strings.Fields("reproduce --quick --figure 3 --experiments stability,pairing --realizations 2 --replicas 2 --burn-in 0 --sweeps 10 --format csv --out "+dir)...)
	if last := csvRows(t, got.Stdout)[11]; last["claim"] != "rsb" || last["verdict"] != "not resolved" {
		t.Errorf("got %v", last)
	}
	rows := csvRows(t, string(dataFileBytes(t, filepath.Join(dir, "experiments.csv"))))
	if len(rows) != 18 || rows[0]["at_index_measured"] == "" || rows[17]["ber_message_limit_minus_amp"] == "" {
		t.Errorf("experiments.csv: %v", rows)
	}
	if files, _ := filepath.Glob(filepath.Join(dir, "figures", "[sp]*[yg].*")); len(files) != 6 {
		t.Errorf("the figures are %q", files)
	}
}

func TestReproduceRefusesBadInput(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "paper")
	for _, bad := range [][]string{{"--figure", "8"}, {"--experiments", "shallow"}, {"--figure", "0"}, {"--figure", "two"}, {"--realizations", "0"}, {"--burn-in", "-1"}, {"--replicas", "5000"}, {"--sweeps", "0"}} {
		refuse(t, bad[0], append([]string{"reproduce", "--out", dir}, bad...)...)
	}
	refuse(t, "--out", "reproduce")
	if _, err := os.Stat(dir); err == nil {
		t.Error("bad input made the folder")
	}
}
