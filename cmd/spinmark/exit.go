package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/cli/progress"
	"github.com/spinmark/spinmark/model"
)

const (
	exitOK       = 0
	exitFailure  = 1
	exitBadInput = 2
	exitStopped  = 75 // saved and resumable; EX_TEMPFAIL of sysexits.h
)

// codedError is an error that chooses the exit code.
type codedError struct {
	error
	code int
}

func (e codedError) Unwrap() error { return e.error }

// badInputf returns an error that exits with exitBadInput.
func badInputf(format string, args ...any) error { return asBadInput(fmt.Errorf(format, args...)) }

// asBadInput makes err exit with exitBadInput. Nil stays nil.
func asBadInput(err error) error {
	if err == nil {
		return nil
	}
	return codedError{err, exitBadInput}
}

// stoppedf returns an error that exits with exitStopped. Its text says how to continue.
func stoppedf(format string, args ...any) error {
	return codedError{fmt.Errorf(format, args...), exitStopped}
}

// conclude prints err, if any, and returns its exit code.
func conclude(stderr io.Writer, err error) int {
	if err == nil {
		return exitOK
	}
	code := exitFailure
	if coded, ok := errors.AsType[codedError](err); ok {
		code = coded.code
	} else if errors.As(err, new(*model.ParamError)) || errors.As(err, new(*backend.MemoryError)) {
		code = exitBadInput
	} else if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	message := "spinmark: " + err.Error()
	if progress.IsTerminal(stderr) { // elsewhere a program may be reading it
		message = wrapMessage(message)
	}
	fmt.Fprintln(stderr, message)
	return code
}
