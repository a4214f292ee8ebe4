//go:build unix

package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spinmark/spinmark/internal/host/machine"
)

const (
	shortStudy = "--n 64 --ebn0 3 --realizations 4 --burn-in 0 --sweeps 8"
	smallPaper = "reproduce --quick --figure 2 --realizations 1 --replicas 1 --burn-in 0 --sweeps 2"
)

// snapshot returns every path under the working folder, with a digest of each file.
func snapshot(t *testing.T) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			found[path] = "folder"
			return err
		}
		content, err := os.ReadFile(path)
		found[path] = fmt.Sprintf("%x", sha256.Sum256(content))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// expectUnchanged stops the test if the working folder differs from a snapshot.
func expectUnchanged(t *testing.T, before map[string]string, line string) {
	t.Helper()
	if after := snapshot(t); !maps.Equal(before, after) {
		maps.DeleteFunc(after, func(path, digest string) bool { return before[path] == digest })
		t.Fatalf("spinmark %s has changed the folder; new or different: %v", line, after)
	}
}

func TestRefusedCommandsChangeNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	newMockSlurm(t).write("sbatch", "#!/bin/sh\necho 'no such partition' >&2; exit 1")
	t.Setenv("CUDA_VISIBLE_DEVICES", "")
	succeed(t, strings.Fields("simulate --backend cpu --out run "+shortStudy)...)
	succeed(t, strings.Fields("simulate --backend cpu --out large "+shortStudy+" --n 2048 --realizations 1")...)

	computing := []string{
		"simulate " + shortStudy + " --out new/run",
		"simulate " + shortStudy + " --traces",
		"simulate " + shortStudy + " --out run --ebn0 3,4",
		"resume run --sweeps auto",
		"resume run --sweeps 100 --all --realizations 8",
		"resume run --realizations 8",
		"resume run --target-error 1% --realizations 100",
		smallPaper + " --out new/paper",
	}
	bench, submit := "bench --workload small --n 64 --out new/bench", "submit "+shortStudy+" --program /bin/true --out new/jobs"
	all := append([]string{
		bench, submit, "merge run --out new/merged", "report run", "report run --out new/report",
		"theory --ebn0 3,4 --out new/theory", "phase --ebn0 3,4 --out new/phase",
	}, computing...)
	roomy, full := machine.Space{Free: 1 << 30, Total: 1 << 30}, machine.Space{Free: 100, Total: 1 << 30}
	realDisk := machine.Disk
	t.Cleanup(func() { machine.Disk = realDisk })

	before := snapshot(t)
	for _, c := range []struct {
		lines   []string
		flags   string
		disk    machine.Space
		code    int
		mention string
	}{
		{all, "--format xml", roomy, exitBadInput, "--format"},
		{append(computing, bench, submit), "--threads -1", roomy, exitBadInput, "--threads"},
		{[]string{"resume run"}, "--realizations 8 --sweeps 50 --max-sweeps 1000", roomy, exitBadInput, "--max-sweeps"},
		{[]string{"resume run"}, "--realizations 2 --sweeps auto", roomy, exitBadInput, "only be extended"},
		{[]string{"merge run large"}, "--out new/merged", roomy, exitBadInput, "another study"},
		{append(computing, bench, submit), "--memory 1KiB", roomy, exitBadInput, "memory"},
		// The new point fits, and the one that the folder has already does not.
		{[]string{"simulate --out large " + shortStudy}, "--threads 1 --memory 4MiB", roomy, exitBadInput, "--n 2048"},
		{append(computing, bench), "--backend cuda", roomy, exitFailure, "CUDA"},
		{all, "", full, exitFailure, "the disk is full"},
		{append(computing[:2:2], submit), "--traces --spin-samples 8 --realizations 1000000", roomy, exitBadInput, "too small"},
		{[]string{submit}, "", roomy, exitFailure, "no such partition"},
	} {
		machine.Disk = func(string) machine.Space { return c.disk }
		for _, line := range c.lines {
			line += " " + c.flags
			got := invoke(t, strings.Fields(line)...)
			if got.Code != c.code || got.Stdout != "" || !strings.Contains(got.Stderr, c.mention) {
				t.Errorf("spinmark %s: %+v; want exit %d and a mention of %q", line, got, c.code, c.mention)
			}
			expectUnchanged(t, before, line)
		}
	}

	// A cap on realizations need not fit, and a study with nothing to add needs no room.
	machine.Disk = func(string) machine.Space { return machine.Space{Free: 1 << 20, Total: 1 << 20} }
	succeed(t, strings.Fields("resume run --target-error 50% --realizations 1000000")...)
	machine.Disk = func(string) machine.Space { return full }
	succeed(t, "resume", "run")
}

func TestTracesBeyondTheRealDiskAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	before, line := snapshot(t), "simulate --n 100000 --beta 0.01 --traces --spin-samples 100 --realizations 90000000"
	refuse(t, "PiB are needed", strings.Fields(line+" --backend cpu --time-limit 1s")...)
	expectUnchanged(t, before, line)
}

// makeReadOnly takes the right to write from the working folder and all in it, until the test ends.
func makeReadOnly(t *testing.T) {
	paths := snapshot(t)
	here, _ := os.Getwd()
	chmod := func(mode fs.FileMode) {
		for path := range paths {
			if err := os.Chmod(filepath.Join(here, path), mode); err != nil {
				t.Error(err)
			}
		}
	}
	chmod(0o555)
	t.Cleanup(func() { chmod(0o755) })
}

// unprivileged returns a function that runs spinmark as a user whom permissions bind.
// For root that is another user, who needs a copy of the program within its reach.
func unprivileged(t *testing.T) func(line string) outcome {
	path := program(t).Path
	var user *syscall.Credential
	if os.Geteuid() == 0 {
		const nobody = 65534
		user = &syscall.Credential{Uid: nobody, Gid: nobody}
		content, err := os.ReadFile(path)
		path = filepath.Join(t.TempDir(), "spinmark")
		if err := errors.Join(err, os.WriteFile(path, content, 0o755), os.Chmod(filepath.Dir(filepath.Dir(path)), 0o755)); err != nil {
			t.Fatal(err)
		}
	}
	return func(line string) outcome {
		var stdout, stderr strings.Builder
		cmd := program(t, strings.Fields(line)...)
		cmd.Path, cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = path, &stdout, &stderr, &syscall.SysProcAttr{Credential: user}
		if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
			t.Skipf("cannot start the program as an ordinary user: %v", err)
		}
		return outcome{Code: cmd.ProcessState.ExitCode(), Stdout: stdout.String(), Stderr: unwrapped(stderr.String())}
	}
}

func TestReadOnlyFoldersAreShown(t *testing.T) {
	t.Chdir(t.TempDir())
	simulate := "simulate --backend cpu --out run " + shortStudy
	summary := succeed(t, strings.Fields(simulate+" --format csv")...).Stdout
	status := succeed(t, "status", "run", "--format", "csv").Stdout
	paper := "reproduce --figure 1 --out paper"
	claims := succeed(t, strings.Fields(paper+" --format csv")...).Stdout
	makeReadOnly(t)
	before, invoke := snapshot(t), unprivileged(t)

	for line, want := range map[string]string{
		"report run": summary, "resume run": summary, "resume run --sweeps 8": summary, simulate: summary, "resume paper": claims,
	} {
		if got := invoke(line + " --format csv"); got.Code != exitOK || got.Stdout != want || !strings.Contains(got.Stderr, "nothing was written") {
			t.Errorf("spinmark %s: %+v", line, got)
		}
	}
	if got := invoke("status run --format csv"); got.Code != exitOK || got.Stdout != status {
		t.Errorf("spinmark status: %+v", got)
	}
	for _, line := range []string{
		"resume run --realizations 5", "resume run --sweeps auto", simulate + " --ebn0 4", "merge run --out run",
		"report run --out new", "theory --ebn0 3,4 --out new", smallPaper + " --out paper",
	} {
		if got := invoke(line); got.Code != exitBadInput || !strings.Contains(got.Stderr, "cannot be written to") {
			t.Errorf("spinmark %s: %+v; want a refusal", line, got)
		}
	}
	expectUnchanged(t, before, "on a read-only folder")
}
