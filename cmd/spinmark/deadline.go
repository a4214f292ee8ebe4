package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
)

var (
	errTimeLimit = errors.New("--time-limit was reached")
	errJobEnd    = errors.New("the Slurm job is about to end")
)

// timeLimitFlag returns the flag that withDeadline reads.
func timeLimitFlag() cli.Flag {
	return &cli.DurationFlag{Name: "time-limit", DefaultText: "none", Usage: "save and stop after this `TIME`, like 90s or 1h30m"}
}

// withDeadline returns the command's context, ended as well by --time-limit and shortly before the
// end of a Slurm job. Its cause says which it was.
func withDeadline(c *cli.Context) (context.Context, context.CancelFunc) {
	limit, cause := c.Duration("time-limit"), errTimeLimit
	if left, known := jobTimeLeft(c.Context); known {
		if usable := left - min(time.Minute, left/3); limit == 0 || usable < limit {
			limit, cause = usable, errJobEnd
		}
	}
	if limit == 0 {
		return context.WithCancel(c.Context)
	}
	return context.WithTimeoutCause(c.Context, limit, cause)
}

// jobTimeLeft asks squeue where the variable is missing, as before Slurm 23.02, or lies in the
// past, as after the job's time limit was raised.
func jobTimeLeft(ctx context.Context) (left time.Duration, known bool) {
	if end, err := strconv.ParseInt(os.Getenv("SLURM_JOB_END_TIME"), 10, 64); err == nil {
		if left = time.Until(time.Unix(end, 0)); left > 0 {
			return left, true
		}
	}
	job := os.Getenv("SLURM_JOB_ID")
	if _, err := strconv.ParseUint(job, 10, 64); err != nil {
		return 0, false
	}
	// The last task of an array has the array's own id, which would select every task.
	if array, task := os.Getenv("SLURM_ARRAY_JOB_ID"), os.Getenv("SLURM_ARRAY_TASK_ID"); array == job && task != "" {
		job += "_" + task
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	out, err := exec.CommandContext(ctx, "squeue", "--noheader", "--format=%L", "--jobs="+job).Output()
	if err != nil {
		return 0, false // Slurm's SIGTERM still stops the run in time to save
	}
	return parseTimeLeft(strings.TrimSpace(string(out)))
}

var timeLeft = regexp.MustCompile(`^(?:(\d{1,4})-)?(?:(\d\d?):)?(\d\d?):(\d\d)$`)

// parseTimeLeft reads squeue's [days-][hours:]minutes:seconds, and not its words such as UNLIMITED.
func parseTimeLeft(text string) (left time.Duration, known bool) {
	fields := timeLeft.FindStringSubmatch(text)
	if fields == nil {
		return 0, false
	}
	for i, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second} {
		count, _ := strconv.Atoi(fields[i+1]) // an absent field is 0
		left += time.Duration(count) * unit
	}
	return left, left > 0
}
