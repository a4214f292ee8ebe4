//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/spinmark/spinmark/sim"
)

// The parent is a shell that starts the program in the background, and is then killed.
func TestRunEndsWithItsParentOnlyIfAsked(t *testing.T) {
	for _, c := range []struct {
		name, asked, limit string
		pipeStaysOpen      bool
		cause              string
	}{
		{"asked", "1", "1m", false, errParentEnded.Error()},
		{"a fork holds the pipe", "1", "1m", true, errParentEnded.Error()},
		{"nohup", "", "2s", false, "--time-limit"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			cmd := program(t, tinyStudy("--sweeps", "100000000", "--threads", "1", "--save-every", "1h",
				"--time-limit", c.limit, "--out", dir)...)
			cmd.Path = "/bin/sh"
			cmd.Args = append([]string{"sh", "-c", `exec 3<&0; nohup "$@" <&3 & wait`, "sh"}, cmd.Args...)
			cmd.Env = append(cmd.Env, endWithParent+"="+c.asked)
			stdin, _ := cmd.StdinPipe()
			pipe, err := cmd.StderrPipe()
			if err != nil || cmd.Start() != nil {
				t.Fatal("the program does not start")
			}
			stderr := bufio.NewReader(pipe)
			_, _ = stderr.ReadString('\n')
			time.Sleep(500 * time.Millisecond) // the chains have begun by then
			if !c.pipeStaysOpen {
				_ = stdin.Close()
			}
			_ = cmd.Process.Kill()
			rest, _ := io.ReadAll(stderr)
			_ = cmd.Wait()
			if !strings.Contains(string(rest), c.cause) {
				t.Errorf("want a stop for %q, got:\n%s", c.cause, rest)
			}
			if status, err := sim.Inspect(dir); err != nil || status.Running || status.Progress == 0 {
				t.Errorf("after the stop: %+v, %v", status, err)
			}
		})
	}
}

func TestArgumentsComeFromAFile(t *testing.T) {
	path := t.TempDir() + "/arguments"
	if out, err := program(t, "@"+path).CombinedOutput(); err == nil || !strings.Contains(string(out), "no file of arguments") {
		t.Errorf("without the file: %v\n%s", err, out)
	}
	if err := os.WriteFile(path, []byte("theory\x00--ebn0\x001, 2\x00--format=csv\x00"), 0o666); err != nil {
		t.Fatal(err)
	}
	out, err := program(t, "@"+path).Output()
	if want := succeed(t, "theory", "--ebn0=1,2", "--format=csv").Stdout; err != nil || string(out) != want {
		t.Errorf("%v\n%s", err, out)
	}
}
