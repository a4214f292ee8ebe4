package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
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
	// A user's default filters would hide jobs.
	environment := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "SQUEUE_") })
	out, err := call(ctx, environment, "squeue", "--me", "--all", "--noheader", "--array", "--name="+s.Name(), "--format=%K")
	queue := Queue{Shards: map[int]bool{}}
	for task := range strings.FieldsSeq(out) {
		if index, err := strconv.Atoi(task); err == nil {
			queue.Shards[index] = true
		} else if task == "N/A" { // a job that is no array
			queue.Merging = true
		}
	}
	return queue, err
}

var jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`) // a site's filter may print other lines

// Submit queues the first of the jobs that sbatch accepts, and returns its id. Note is told why it
// was not the first. If none is accepted, the error is that of the first, and no script has changed.
func Submit(ctx context.Context, jobs []Job, note func(line string)) (id string, err error) {
	earlier, readErr := os.ReadFile(jobs[0].Path)
	for _, job := range jobs {
		id, refusal := job.submit(ctx)
		if refusal == nil && err != nil {
			note(fmt.Sprintf("%v; the job is queued %s", err, job.Change))
		}
		if refusal == nil {
			return id, nil
		}
		err = cmp.Or(err, refusal)
		if !errors.As(refusal, new(*exec.ExitError)) { // it may have been queued all the same
			break
		}
	}
	if readErr == nil {
		return "", errors.Join(err, os.WriteFile(jobs[0].Path, earlier, 0o666))
	}
	_ = os.Remove(jobs[0].Path) // it may never have been written
	return "", err
}

func (j Job) submit(ctx context.Context) (string, error) {
	if err := os.WriteFile(j.Path, []byte(j.Script), 0o666); err != nil {
		return "", err
	}
	environment := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return slices.Contains(j.Unset, name)
	})
	out, err := call(ctx, environment, "sbatch", append(j.Options, j.Path)...)
	if err != nil {
		return "", err
	}
	id := jobID.FindStringSubmatch(out)
	if id == nil {
		return "", fmt.Errorf("sbatch printed %q instead of a job id; look for the job with squeue", out)
	}
	return id[1], nil
}

func call(ctx context.Context, environment []string, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = environment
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
