package main

import (
	"context"
	"slices"
	"time"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
)

// patience is how long work that has nothing to save may take to notice a stop.
const patience = time.Second

// saving names the commands that must be left to save their work, however long the disk takes.
var saving = []string{"simulate", "resume", "reproduce"}

// promptly returns what work returns, or the context's error soon after it ends. The work may then
// still be running, so the process must exit.
func promptly(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(patience):
		atomicfile.Abandon()
		return ctx.Err()
	}
}

// carryOut runs a command so that it ends within two seconds of a stop, in whatever phase.
func (l *commandLine) carryOut(ctx context.Context, action func() error) error {
	if l.command == nil || slices.Contains(saving, l.command.Name) {
		return action()
	}
	return promptly(ctx, action)
}
