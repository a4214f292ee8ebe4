//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/spinmark/spinmark/sim"
)

func TestRunsSurviveFiftyKills(t *testing.T) {
	// The lattice has no theory to draw, so most of a run's time goes to sweeps and saves.
	study := func(dir string, threads int) []string {
		return tinyStudy("--prior", "lattice", "--alpha0", "0.3", "--ebn0", "0,4", "--n", "64,100", "--sweeps", "1500",
			"--save-every", "1ms", "--out", dir, "--threads", strconv.Itoa(threads))
	}
	plain, began := t.TempDir(), time.Now()
	if out, err := program(t, study(plain, 1)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	span, random := time.Since(began), rand.New(rand.NewPCG(1, 2))

	kills, unfinished := 0, 0
	for kills < 50 {
		dir := t.TempDir()
		// The moments get later, so that they reach from the first file to the last and the run ends.
		for reach := span / 16; ; reach += reach / 3 {
			cmd := program(t, study(dir, 1+random.IntN(3))...)
			var stderr strings.Builder
			if cmd.Stderr = &stderr; cmd.Start() != nil {
				t.Fatal("the program does not start")
			}
			timer := time.AfterFunc(time.Duration(random.Int64N(int64(reach))), func() { _ = cmd.Process.Kill() })
			err := cmd.Wait()
			timer.Stop()
			if strings.Contains(stderr.String(), "damaged") || cmd.ProcessState.ExitCode() > 0 {
				t.Fatalf("after %d kills: %v\n%s", kills, err, &stderr)
			}
			if err == nil {
				break
			}
			// A kill counts once the run has made its folder.
			if status, err := sim.Inspect(dir); err == nil {
				if kills++; status.Progress > 0 && !status.Complete() {
					unfinished++
				}
			}
		}
		if summaryOf(t, dir) != summaryOf(t, plain) {
			t.Fatalf("after %d kills the summary differs", kills)
		}
	}
	if t.Logf("%d kills, %d of them with part of the work saved", kills, unfinished); unfinished == 0 {
		t.Error("no kill met a run under way")
	}
}

func TestEveryKindOfStopSaves(t *testing.T) {
	squeue := t.TempDir()
	if err := os.WriteFile(filepath.Join(squeue, "squeue"), []byte("#!/bin/sh\n[ \"$3\" = --jobs=7 ] && echo 0:01\n"), 0o777); err != nil {
		t.Fatal(err)
	}
	for _, stop := range []struct {
		mention string
		signal  os.Signal
		arrange func(*exec.Cmd)
	}{
		{"interrupt", os.Interrupt, nil},
		{"terminated", syscall.SIGTERM, nil},
		{"--time-limit", nil, func(c *exec.Cmd) { c.Args = append(c.Args, "--time-limit", "1s") }},
		{"Slurm", nil, func(c *exec.Cmd) { c.Env = append(c.Env, fmt.Sprint("SLURM_JOB_END_TIME=", time.Now().Unix()+3)) }},
		{"Slurm", nil, func(c *exec.Cmd) { c.Env = append(c.Env, "SLURM_JOB_END_TIME=", "SLURM_JOB_ID=7", "PATH="+squeue) }},
	} {
		t.Run(stop.mention, func(t *testing.T) {
			t.Parallel()
			dir := filepath.Join(t.TempDir(), "it's here")
			endless := tinyStudy("--sweeps", "100000000", "--threads", "1", "--save-every", "1h", "--out", dir)
			cmd := program(t, endless...)
			if stop.arrange != nil {
				stop.arrange(cmd)
			}
			pipe, err := cmd.StderrPipe()
			if err != nil || cmd.Start() != nil {
				t.Fatal("the program does not start")
			}
			stderr := bufio.NewReader(pipe)
			if _, _ = stderr.ReadString('\n'); stop.signal != nil { // the folder is locked by now
				refuse(t, "in use", endless...)
				_ = cmd.Process.Signal(stop.signal)
			}
			rest, _ := io.ReadAll(stderr)
			_ = cmd.Wait()
			if text := string(rest); cmd.ProcessState.ExitCode() != exitStopped || !strings.Contains(text, stop.mention) ||
				!strings.Contains(text, "spinmark resume "+folderArgument(dir)) {
				t.Errorf("%v\n%s", cmd.ProcessState, text)
			}
			if status, err := sim.Inspect(dir); err != nil || status.Running || status.Progress == 0 {
				t.Errorf("after the stop: %+v, %v", status, err)
			}
		})
	}
}

// TestFullDiskLosesNothing fills a small tmpfs where it may mount one, and everywhere limits the size of files.
func TestFullDiskLosesNothing(t *testing.T) {
	want := succeed(t, tinyStudy("--realizations", "200", "--out", t.TempDir(), "--format", "csv")...).Stdout
	extendFails := func(t *testing.T, dir string, restrict func(*exec.Cmd), lift func()) {
		before := succeed(t, tinyStudy("--out", dir, "--format", "csv")...).Stdout
		cmd := program(t, "resume", dir, "--realizations", "200")
		restrict(cmd)
		if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(string(out), "the disk is full") {
			t.Fatalf("%v\n%s", cmd.ProcessState, out)
		}
		if status, err := sim.Inspect(dir); err != nil || status.Finished < 4 || len(status.Damage) > 0 || summaryOf(t, dir) != before {
			t.Errorf("earlier results: %+v, %v", status, err)
		}
		if lift(); succeed(t, "resume", dir, "--realizations", "200", "--format", "csv").Stdout != want {
			t.Error("the summary differs")
		}
	}
	t.Run("file size limit", func(t *testing.T) {
		extendFails(t, t.TempDir(), func(c *exec.Cmd) {
			c.Path, c.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 16 && exec "$@"`, "sh"}, c.Args...)
		}, func() {})
	})
	t.Run("tmpfs", func(t *testing.T) {
		disk := t.TempDir()
		if out, err := exec.CommandContext(t.Context(), "mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk).CombinedOutput(); err != nil {
			t.Skipf("cannot mount a tmpfs: %v %s", err, out)
		}
		defer func() { _ = exec.CommandContext(t.Context(), "umount", disk).Run() }()
		filler := filepath.Join(disk, "filler")
		extendFails(t, filepath.Join(disk, "run"), func(*exec.Cmd) {
			_ = os.WriteFile(filler, make([]byte, 4<<20), 0o666) // it fails, having taken all there is
			if info, err := os.Stat(filler); err != nil || os.Truncate(filler, info.Size()-16<<10) != nil {
				t.Fatal("cannot fill the disk")
			}
		}, func() { _ = os.Remove(filler) })
	})
}
