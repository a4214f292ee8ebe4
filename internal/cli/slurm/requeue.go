package slurm

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"time"
)

// requeueVariable tells a shard how often it may put itself back in the queue.
const requeueVariable = "SPINMARK_REQUEUE"

// Requeue puts the array task that this process runs in back in the queue, after it has saved its
// work at a time limit. Slurm then ends it, and the merge goes on waiting. It returns a line for
// the log, or "" outside a task that submit started.
func Requeue(ctx context.Context) string {
	limit, err := strconv.Atoi(os.Getenv(requeueVariable))
	array, task := os.Getenv("SLURM_ARRAY_JOB_ID"), os.Getenv("SLURM_ARRAY_TASK_ID")
	if err != nil || array == "" || task == "" {
		return ""
	}
	restarts, _ := strconv.Atoi(os.Getenv("SLURM_RESTART_COUNT")) // it is unset at first
	if restarts >= limit {
		return fmt.Sprintf("this task has used up --requeue %d; submit again to continue it", limit)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 20*time.Second)
	defer cancel()
	// The signal that ends this task also reaches scontrol, once its request has been granted.
	if _, err := call(ctx, os.Environ(), "scontrol", "requeue", array+"_"+task); err != nil {
		return fmt.Sprintf("this task may not be back in the queue (%v); if it is not, submit again", err)
	}
	return fmt.Sprintf("this task is back in the queue, for turn %d of at most %d", restarts+2, limit+1)
}
