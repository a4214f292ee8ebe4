//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// awkwardName has what a shell, a glob or Slurm's log pattern would act on.
const awkwardName = `it's a "run" $HOME 100%j \n [*];`

// mockSlurm puts an sbatch that only logs its calls, and an squeue that prints a file, on the PATH.
type mockSlurm struct {
	t   *testing.T
	dir string
}

func newMockSlurm(t *testing.T) mockSlurm {
	m := mockSlurm{t, t.TempDir()}
	m.write("sbatch", "#!/bin/sh\n"+`printf '%s\n' "$*" >>"${0%/*}/calls"; echo '7;cluster'`)
	m.write("squeue", "#!/bin/sh\n"+`cat "${0%/*}/queue"`)
	m.write("queue", "")
	t.Setenv("PATH", m.dir+":"+os.Getenv("PATH"))
	return m
}

func (m mockSlurm) write(name, text string) {
	if err := os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o777); err != nil {
		m.t.Fatal(err)
	}
}

// expect submits, and checks that sbatch was called once for each text, with that text.
func (m mockSlurm) expect(args []string, texts ...string) {
	m.t.Helper()
	m.write("calls", "")
	succeed(m.t, args...)
	log, _ := os.ReadFile(filepath.Join(m.dir, "calls"))
	if calls := slices.Collect(strings.Lines(string(log))); !slices.EqualFunc(calls, texts, strings.Contains) {
		m.t.Fatalf("sbatch was called with\n%s\nwant %q", log, texts)
	}
}

// runJobScript runs a script that submit wrote, as Slurm would.
func runJobScript(t *testing.T, out, script, task string) {
	t.Helper()
	cmd := exec.Command("sh", script)
	cmd.Dir, cmd.Env = filepath.Join(out, "slurm"), append(program(t).Env, "SLURM_ARRAY_TASK_ID="+task)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
}

func expectSameSummary(t *testing.T, out string, study []string) {
	t.Helper()
	direct := t.TempDir()
	succeed(t, slices.Concat([]string{"simulate", "--out", direct}, study)...)
	want, _ := os.ReadFile(filepath.Join(direct, "summary.csv"))
	if got, err := os.ReadFile(filepath.Join(out, "summary.csv")); err != nil || string(got) != string(want) {
		t.Errorf("the jobs gave %v\n%s\nand one run gives\n%s", err, got, want)
	}
}

func TestSubmitRunsOnlyWhatIsMissing(t *testing.T) {
	m := newMockSlurm(t)
	out := filepath.Join(t.TempDir(), awkwardName)
	study := strings.Fields("--n 16 --ebn0 -1,5 --realizations 7 --burn-in 4 --sweeps 16 --informed")
	again := slices.Concat([]string{"submit", "--out", out, "--program", program(t).Path}, study)
	with := func(args ...string) []string { return slices.Concat(again, args) }

	m.expect(with("--dry-run"))
	if _, err := os.Stat(out); err == nil {
		t.Error("--dry-run made the folder")
	}
	m.expect(with("--shards", "3"), "--array=0-2 ", "afterany:7 ")
	refuse(t, "another study", with("--seed", "9")...)
	refuse(t, "--shards", with("--shards", "2")...)
	refuse(t, "--realizations", with("--realizations", "6")...)

	runJobScript(t, out, "shard.sh", "1")
	refuse(t, "--seed", with("--seed", "9")...)
	m.write("queue", "0\n2\nN/A\n")
	m.expect(again)
	m.write("queue", "0\n")
	m.expect(again, "--array=2 ", "afterany:7 ")

	m.write("queue", "")
	runJobScript(t, out, "shard.sh", "0")
	runJobScript(t, out, "shard.sh", "2")
	m.expect(again, "--dependency=singleton ")
	runJobScript(t, out, "merge.sh", "")
	expectSameSummary(t, out, study)
	m.expect(again)
	m.expect(with("--realizations", "8"), "--array=1 ", "afterany:7 ")
}

func TestSubmitPassesResources(t *testing.T) {
	m := newMockSlurm(t)
	config := writeStudyFile(t, "threads = 4\n[slurm]\ngpus = 'a100:2'\ntime = '2h'\nsbatch = ['--qos=a,b', '--exclusive']")
	args := []string{"submit", "--config", config, "--out", t.TempDir(), "--program", "/opt/spinmark", "--partition", "p", "--merge-sbatch", "--time=5"}
	m.expect(args, "--partition=p --time=120 --cpus-per-task=4 --gres=gpu:a100:2 --qos=a,b --exclusive --parsable",
		"--partition=p --time=120 --qos=a,b --exclusive --time=5 --parsable")
	if got := succeed(t, append(args, "--dry-run")...).Stdout; !strings.Contains(got, "--backend=cuda --threads=4") {
		t.Errorf("--dry-run printed\n%s", got)
	}
	for _, bad := range [][]string{
		{"--time", "soon"}, {"--gpus", "-1"}, {"--sbatch", "--array=1"}, {"--shards", "0"}, {"--backend", "cpu"}, {"--out", config + "/x"},
	} {
		refuse(t, bad[0], slices.Concat(args, bad)...)
	}

	m.write("sbatch", "#!/bin/sh\necho invalid partition >&2; exit 1")
	if got := invoke(t, args...); got.Code != exitFailure || !strings.Contains(got.Stderr, "invalid partition") {
		t.Errorf("a failing sbatch gave %+v", got)
	}
}
