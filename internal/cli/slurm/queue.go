package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// ErrAbsent is wrapped by the error for a Slurm command that is not installed.
var ErrAbsent = errors.New("run spinmark submit on a cluster's login node, or see what it would do with --dry-run")

// Queue is what is waiting or running on a run folder.
type Queue struct {
	Shards  map[int]bool
	Merging bool
}

// Queue asks Slurm for this user's jobs on the folder.
func (s Submission) Queue(ctx context.Context) (Queue, error) {
	out, err := call(ctx, "squeue", "--me", "--all", "--noheader", "--array", "--name="+s.Name(), "--format=%K")
	queue := Queue{Shards: map[int]bool{}}
	for task := range strings.FieldsSeq(out) {
		if index, err := strconv.Atoi(task); err == nil {
			queue.Shards[index] = true
		} else { // N/A: a job that is no array
			queue.Merging = true
		}
	}
	return queue, err
}

var jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`) // a site's filter may print other lines

// Submit writes the script, queues it, and returns the job's id.
func (j Job) Submit(ctx context.Context) (string, error) {
	if err := os.WriteFile(j.Path, []byte(j.Script), 0o666); err != nil {
		return "", err
	}
	out, err := call(ctx, "sbatch", append(j.Options, j.Path)...)
	if err != nil {
		return "", err
	}
	id := jobID.FindStringSubmatch(out)
	if id == nil {
		return "", fmt.Errorf("sbatch printed %q instead of a job id; look for the job with squeue", out)
	}
	return id[1], nil
}

func call(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	for _, setting := range os.Environ() {
		if !strings.HasPrefix(setting, "SQUEUE_") { // a user's default filters would hide jobs
			cmd.Env = append(cmd.Env, setting)
		}
	}
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s was not found; %w", name, ErrAbsent)
	} else if ctx.Err() != nil && err != nil {
		return "", ctx.Err()
	} else if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(string(exit.Stderr)))
	}
	return string(out), err
}
