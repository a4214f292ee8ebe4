package main

import (
	"context"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// tinyStudy returns a simulate command that takes a moment.
func tinyStudy(more ...string) []string {
	return append(strings.Fields("simulate --backend cpu --n 64 --ebn0 3 --realizations 4 --burn-in 20 --sweeps 50"), more...)
}

func summaryOf(t testing.TB, dir string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, "summary.csv"))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestSimulateFindsItsDefaultFolderAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	first := succeed(t, tinyStudy("--format", "csv")...)
	dirs, _ := filepath.Glob("runs/*")
	if len(dirs) != 1 || summaryOf(t, dirs[0]) != first.Stdout {
		t.Fatalf("folders %v; want one, whose summary.csv is the output", dirs)
	}
	if page, err := os.ReadFile(filepath.Join(dirs[0], "report.html")); err != nil || !strings.Contains(string(page), "<svg") {
		t.Errorf("the report has no figure: %v", err)
	}
	again := succeed(t, tinyStudy("--format", "json")...)
	var rows []map[string]any
	if err := json.Unmarshal([]byte(again.Stdout), &rows); err != nil || rows[0]["k"] != 64.0 || !strings.Contains(again.Stderr, "already finished") {
		t.Errorf("second run: %v\n%s", err, again.Stderr)
	}
	if fewer := succeed(t, tinyStudy("--realizations", "2", "--format", "csv")...); csvRows(t, fewer.Stdout)[0]["realizations"] != "2" ||
		summaryOf(t, dirs[0]) != first.Stdout {
		t.Error("a smaller study must get a folder of its own")
	}
}

func TestSimulateRefusesBadInput(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("file", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, flags := range []string{
		"--ebn0 NaN", "--ebn0 5:1:1", "--ebn0 0:1:0.000001", "--ebn0 0:60:0.001", "--alpha -1", "--beta 0.0001", "--n 0",
		"--n 50 --prior lattice", "--sigma-ratio 0", "--realizations 0", "--replicas 0", "--sweeps 0", "--burn-in -1", "--seed -1",
		"--init warm", "--rungs 4", "--rungs 0 --tempering", "--tempering --method amp", "--amp-iterations 0", "--threads -1",
		"--shard 4/4", "--shard 1", "--time-limit soon", "--memory 1MiB --n 100000", "--out file", "--out file/run",
	} {
		refuse(t, strings.Fields(flags)[0], tinyStudy(strings.Fields(flags)...)...)
	}
	for _, command := range []string{"resume", "status", "report"} {
		refuse(t, "nowhere does not exist", command, "nowhere")
	}
	refuse(t, "not a run folder", "merge", ".", "--out", "merged")
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("bad input left %v", entries)
	}
}

func TestShardsStatusReportAndMerge(t *testing.T) {
	t.Chdir(t.TempDir())
	want := succeed(t, tinyStudy("--out", "plain", "--format", "csv")...).Stdout
	shards := []string{filepath.Join("all", "shards", "0"), filepath.Join("all", "shards", "1")}
	succeed(t, tinyStudy("--shard", "0/2", "--out", shards[0])...)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got := invokeContext(ended, tinyStudy("--shard", "1/2", "--out", shards[1])...); got.Code != exitStopped || got.Stdout != "" {
		t.Fatalf("stopped shard: %+v", got)
	}

	status := csvRows(t, succeed(t, "status", "all", "--format", "csv").Stdout)
	if len(status) != 2 || status[0]["state"] != "complete" || status[1]["state"] != "stopped" || status[1]["partial"] != "1" {
		t.Errorf("status %v", status)
	}
	if text := succeed(t, "report", shards[1]).Stdout; !strings.Contains(text, "partial") {
		t.Errorf("the report of an unfinished run is not marked:\n%s", text)
	}
	merge := slices.Concat([]string{"merge", "--out", "all", "--format", "csv"}, shards)
	if got := invoke(t, merge...); got.Code != exitStopped || !strings.Contains(got.Stderr, "--shard 1/2") || csvRows(t, got.Stdout)[0]["partial"] != "1" {
		t.Errorf("incomplete merge: %+v", got)
	}
	succeed(t, "resume", shards[1], "--threads", "1")
	if succeed(t, merge...).Stdout != want || summaryOf(t, "all") != want {
		t.Error("the merged summary differs")
	}

	refuse(t, "--sweeps is 50 there, not 51", tinyStudy("--out", "plain", "--sweeps", "51")...)
	refuse(t, "--out plain", "report", "all", "--out", "plain")
	succeed(t, "resume", "all", "--realizations", "5")
	if rows := csvRows(t, succeed(t, "report", "all", "plain", "--out", "both", "--format", "csv").Stdout); len(rows) != 2 || rows[0]["realizations"] != "5" {
		t.Errorf("report of two runs: %v", rows)
	}
}

func TestParseTimeLeft(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0:59": 59 * time.Second, "1:02:03": time.Hour + 123*time.Second, "2-00:10:00": 48*time.Hour + 10*time.Minute,
		"UNLIMITED": 0, "INVALID": 0, "": 0, "1:00\n2:00": 0,
	} {
		if got, known := parseTimeLeft(text); got != want || known != (want > 0) {
			t.Errorf("%q gives %v, %v", text, got, known)
		}
	}
}

func TestAdviceIsACommandThatCuresThePoint(t *testing.T) {
	t.Chdir(t.TempDir())
	study := strings.Fields("simulate --n 300 --ebn0 3,9 --realizations 8")
	short := succeed(t, append(study, "--burn-in", "5", "--sweeps", "20", "--out", "run")...).Stdout
	_, command, found := strings.Cut(short, "\n    spinmark ")
	if !found || firstLine(command) != "resume run --sweeps lean" {
		t.Fatalf("no command in\n%s", short)
	}
	cured := succeed(t, append(strings.Fields(firstLine(command)), "--format", "csv")...)
	rows, fresh := csvRows(t, cured.Stdout), csvRows(t, succeed(t, append(study, "--sweeps", "lean", "--format", "csv")...).Stdout)
	if !maps.Equal(rows[0], fresh[0]) || rows[0]["verdict"] != "ok" || rows[0]["update"] != "metropolis" || rows[1]["sweeps"] != "20" {
		t.Errorf("after the advice:\n%s", cured.Stdout)
	}
	if strings.Contains(cured.Stderr, "warning") {
		t.Errorf("good points are printed as warnings:\n%s", cured.Stderr)
	}
	if table := succeed(t, "resume", "run").Stdout; !strings.Contains(table, "sweeps_used") || !strings.Contains(table, "0 of 8") {
		t.Errorf("the table hides the lengths:\n%s", table)
	}
	for mention, line := range map[string]string{
		"--all needs --sweeps":         "resume run --all",
		"--sweeps":                     "resume run --sweeps -1",
		"--max-sweeps caps":            "resume run --sweeps 50 --max-sweeps 1000",
		"--burn-in 9000 leaves":        "simulate --sweeps auto --burn-in 9000",
		"write it like 5%":             "simulate --target-error 5",
		"add --method amp":             "simulate --stability",
		"add --traces":                 "simulate --spin-samples 2",
		"is not auto, lean or a whole": "simulate --sweeps many",
	} {
		refuse(t, mention, strings.Fields(line)...)
	}
}

func TestTargetErrorIsReportedTruly(t *testing.T) {
	t.Chdir(t.TempDir())
	for flags, want := range map[string]string{
		"--target-error 20% --realizations 15": "--target-error was not tested",
		"--target-error 1% --realizations 18":  "--target-error was not reached",
		"--target-error 3% --realizations 18":  "", // it is met at the cap, between two of the usual tests
	} {
		log := succeed(t, strings.Fields("simulate --method amp --n 512 --ebn0 1 --format csv "+flags)...).Stderr
		if !strings.Contains(log, want) || want == "" && strings.Contains(log, "warning") {
			t.Errorf("%s:\n%s", flags, log)
		}
	}
}
