package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"
)

// endWithParent is the environment variable by which a caller, such as the Python package, asks the
// program to stop when it dies. That caller gives a pipe as stdin and keeps the other end open.
// Without the variable a run outlives its shell, as nohup needs.
const endWithParent = "SPINMARK_END_WITH_PARENT"

var errParentEnded = errors.New("the process that started it has ended")

// untilParentEnds returns a context that also ends with a parent that has asked for this.
//
// Linux's parent-death signal would not do, since it follows a thread and not the process.
func untilParentEnds(ctx context.Context) context.Context {
	if os.Getenv(endWithParent) == "" {
		return ctx
	}
	_ = os.Unsetenv(endWithParent) // it is not meant for what this process starts, such as cluster jobs
	ctx, stop := context.WithCancelCause(ctx)
	// Every system closes a dead process's end of a pipe.
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop(errParentEnded)
	}()
	// A fork of the parent may still hold that end. But where there are forks, an orphan gets a new parent.
	parent := os.Getppid()
	go func() {
		for os.Getppid() == parent {
			time.Sleep(200 * time.Millisecond)
		}
		stop(errParentEnded)
	}()
	return ctx
}
