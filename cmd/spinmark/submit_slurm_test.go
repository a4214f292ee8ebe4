//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/sim"
)

func slurmSays(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, out)
	}
	return string(out)
}

func awaitSlurm(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s; the queue is\n%s", what, slurmSays(t, "squeue"))
		}
	}
}

func TestOnSlurmCancelledTaskIsMadeUp(t *testing.T) {
	if os.Getenv("SPINMARK_TEST_SLURM") == "" {
		t.Skip("make test-slurm starts a private cluster for this test")
	}
	t.Setenv(asProgram, "1") // jobs inherit it
	out := filepath.Join(t.TempDir(), awkwardName)
	study := strings.Fields("--n 512 --ebn0 2,5 --realizations 6 --replicas 2 --burn-in 100 --sweeps 60000")
	args := slices.Concat(strings.Fields("submit --shards 3 --partition main --time 10m --format csv"),
		[]string{"--out", out, "--program", program(t).Path, "--sbatch", "--comment=it's a test"}, study)
	emptyQueue := func() bool { return slurmSays(t, "squeue", "--noheader") == "" }

	array := csvRows(t, succeed(t, args...).Stdout)[0]["id"]
	if jobs := csvRows(t, succeed(t, args...).Stdout); len(jobs) != 0 {
		t.Fatalf("submitting while all was queued added %v", jobs)
	}
	awaitSlurm(t, "task 1 to start", func() bool {
		_, err := sim.Inspect(filepath.Join(out, "shards", "1"))
		return err == nil
	})
	slurmSays(t, "scancel", array+"_1")
	awaitSlurm(t, "the first merge", emptyQueue)
	if status, err := sim.Inspect(out); err != nil || status.Complete() || status.Finished < 4 {
		t.Fatalf("the first merge should lack part of one shard: %+v, %v", status, err)
	}
	if log, err := os.ReadFile(filepath.Join(out, "slurm", "shard-1."+array+".log")); !strings.Contains(string(log), "spinmark resume") {
		t.Errorf("the cancelled task did not stop in good order: %v\n%s", err, log)
	}

	if jobs := csvRows(t, succeed(t, args...).Stdout); len(jobs) != 2 || jobs[0]["shards"] != "1" {
		t.Fatalf("submitting again queued %v, want shard 1 and a merge", jobs)
	}
	awaitSlurm(t, "the second merge", emptyQueue)
	expectSameSummary(t, out, study)
	if jobs := csvRows(t, succeed(t, args...).Stdout); len(jobs) != 0 {
		t.Errorf("submitting a complete study added %v", jobs)
	}

	// In a folder with no % or \ in its path, Slurm opens the logs itself.
	out = filepath.Join(t.TempDir(), `it's "plainer"`)
	succeed(t, slices.Concat(args, []string{"--out", out, "--sweeps", "lean", "--max-sweeps", "1024"})...)
	awaitSlurm(t, "a short study", emptyQueue)
	expectSameSummary(t, out, append(study, "--sweeps", "lean", "--max-sweeps", "1024"))
	if logs, _ := filepath.Glob(filepath.Join(out, "slurm", "*.log")); len(logs) != 4 {
		t.Errorf("three shards and a merge left the logs %q", logs)
	}
}

// The shortest limit is a minute. The task sleeps through most of its first one, and so meets it at work.
func TestOnSlurmStudyOutlastsItsTimeLimit(t *testing.T) {
	if os.Getenv("SPINMARK_TEST_SLURM") == "" {
		t.Skip("make test-slurm starts a private cluster for this test")
	}
	t.Setenv(asProgram, "1")
	late, out := filepath.Join(t.TempDir(), "late"), t.TempDir()
	script := `#!/bin/sh
if [ "$1" = simulate ] && [ "${SLURM_RESTART_COUNT:-0}" = 0 ]; then
	until squeue --noheader --format=%L --jobs="${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" | grep -q '^0:0[0-3]$'; do sleep 0.2; done
fi
exec ` + shell.Join(program(t).Path) + ` "$@"
`
	if err := os.WriteFile(late, []byte(script), 0o777); err != nil {
		t.Fatal(err)
	}
	study := strings.Fields("--n 1024 --ebn0 0 --realizations 1 --replicas 2 --sweeps 400000")
	jobs := csvRows(t, succeed(t, slices.Concat(strings.Fields("submit --time 1 --format csv"), []string{"--out", out, "--program", late}, study)...).Stdout)
	awaitSlurm(t, "the study to finish", func() bool { return slurmSays(t, "squeue", "--noheader") == "" })
	log, err := os.ReadFile(filepath.Join(out, "slurm", "shard-0."+jobs[0]["id"]+".log"))
	if !strings.Contains(string(log), "the Slurm job is about to end") || !strings.Contains(string(log), "resuming from") {
		t.Errorf("the task did not stop at its limit and go on: %v\n%s", err, log)
	}
	expectSameSummary(t, out, study)
}
