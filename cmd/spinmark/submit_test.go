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

// mockSlurm is all that the PATH holds: an sbatch and an scontrol that only log their calls, and an squeue that prints a file.
type mockSlurm struct {
	t   *testing.T
	dir string
}

func newMockSlurm(t *testing.T) mockSlurm {
	m := mockSlurm{t, t.TempDir()}
	m.write("sbatch", "#!/bin/sh\n"+`printf '%s\n' "$*" >>"${0%/*}/calls"; echo '7;cluster'`)
	m.write("squeue", "#!/bin/sh\n"+`: >"${0%/*}/asked"; read -r jobs <"${0%/*}/queue"; echo "$jobs"`)
	m.write("scontrol", "#!/bin/sh\n"+`printf '%s\n' "$*" >>"${0%/*}/calls"`)
	m.write("queue", "")
	t.Setenv("PATH", m.dir)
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
	cmd := exec.Command("/bin/sh", script)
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
	if _, err := os.Stat(filepath.Join(m.dir, "asked")); err == nil {
		t.Error("--dry-run ran squeue")
	}
	m.expect(with("--shards", "3"), "--array=0-2 ", "afterany:7 ")
	refuse(t, "another study", with("--seed", "9")...)
	refuse(t, "--shards", with("--shards", "2")...)
	refuse(t, "--realizations", with("--realizations", "6")...)

	runJobScript(t, out, "shard.sh", "1")
	refuse(t, "--seed", with("--seed", "9")...)
	m.write("queue", "0 2 N/A\n")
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

	// More points need every shard again. Under a target, the merge job computes what they have left.
	study = append(study, "--ebn0", "-1,2,5", "--realizations", "90", "--target-error", "9%")
	m.expect(with(study...), "--array=0-2 ", "afterany:7 ")
	for _, task := range []string{"0", "1", "2"} {
		runJobScript(t, out, "shard.sh", task)
	}
	runJobScript(t, out, "merge.sh", "")
	expectSameSummary(t, out, study)
	m.expect(with(study...))
}

// refusing makes sbatch fail on calls that match a pattern of the shell.
func (m mockSlurm) refusing(pattern string) {
	m.write("sbatch", "#!/bin/sh\n"+`case "$* $SBATCH_GPUS" in `+pattern+`) echo refused >&2; exit 1;; esac`+"\n"+
		`printf '%s\n' "$* $SBATCH_GPUS" >>"${0%/*}/calls"; echo 7`)
}

func TestSubmitOnChoosyClusters(t *testing.T) {
	m := newMockSlurm(t)
	submit := func(flags string) []string {
		return append([]string{"submit", "--out", filepath.Join(t.TempDir(), "run"), "--program", "/opt/spinmark"}, strings.Fields(flags)...)
	}
	m.refusing("*--array=0-1999*")
	args := submit("--realizations 2000 --shards 2000")
	if got := invoke(t, args...); got.Code != exitFailure || !strings.Contains(got.Stderr, "refused") {
		t.Errorf("too large an array gave %+v", got)
	}
	if _, err := os.Stat(args[2]); err == nil {
		t.Error("a rejected submission left its folder")
	}
	m.expect(append(args, "--shards", "500", "--throttle", "20", "--mem", "1.5G"), "--mem=1536M --requeue --parsable --job-name", "afterany")
	m.expect(append(args, "--shards", "500", "--throttle", "20"), "--array=0-499%20 ", "afterany")

	m.refusing("*--mem=*")
	m.expect(submit(""), "--ntasks=1 --requeue", "afterany")

	m.refusing("*--partition=gpu*singleton*")
	for _, spelling := range []string{"--gpus-per-node=1", "-G1", "--gres=gpu:a100:1", "--tres-per-task=gres/gpu:1"} {
		args = submit("--partition gpu --sbatch --gpu-bind=closest --sbatch --gres=tmp:5,gpu:1 --sbatch " + spelling)
		m.expect(args, "--cpus-per-task=4 --mem=", "--ntasks=1 --gres=tmp:5 --parsable")
		if script := succeed(t, append(submit("--dry-run --sbatch "+spelling), "--seed", "2")...).Stdout; !strings.Contains(script, "--backend=cuda") {
			t.Errorf("%s does not count as a GPU:\n%s", spelling, script)
		}
	}
	t.Setenv("SBATCH_GPUS", "2")
	m.expect(submit(""), "shard.sh 2", "merge.sh \n")

	m.refusing("*singleton*")
	if got := succeed(t, submit("")...); !strings.Contains(got.Stderr, "/opt/spinmark merge ") {
		t.Errorf("without a merge job, no command is given:\n%s", got.Stderr)
	}
	t.Setenv("SBATCH_CLUSTERS", "other")
	refuse(t, "SBATCH_CLUSTERS", submit("")...)
}

func TestShardRequeuesItselfOnlySoOften(t *testing.T) {
	m := newMockSlurm(t)
	for name, value := range map[string]string{"SPINMARK_REQUEUE": "2", "SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "3"} {
		t.Setenv(name, value)
	}
	for restarts, want := range map[string]string{"": "requeue 7_3\n", "1": "requeue 7_3\n", "2": ""} {
		t.Setenv("SLURM_RESTART_COUNT", restarts)
		m.write("calls", "")
		got := invoke(t, tinyStudy("--sweeps", "100000000", "--time-limit", "50ms", "--out", t.TempDir())...)
		if calls, _ := os.ReadFile(filepath.Join(m.dir, "calls")); got.Code != exitStopped || string(calls) != want {
			t.Errorf("after %q restarts: exit %d, and scontrol got %q", restarts, got.Code, calls)
		}
	}
}

func TestSubmitPassesResources(t *testing.T) {
	m := newMockSlurm(t)
	config := writeStudyFile(t, "threads = 4\n[slurm]\ngpus = 'a100:2'\ntime = '2h'\nsbatch = ['--qos=a,b', '--exclusive']")
	args := []string{"submit", "--config", config, "--out", t.TempDir(), "--program", "/opt/spinmark", "--partition", "p", "--merge-sbatch", "--time=5"}
	m.expect(args, "M --requeue --cpus-per-task=4 --gres=gpu:a100:2 --qos=a,b --exclusive --parsable",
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
