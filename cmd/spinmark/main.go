// Spinmark simulates a hybrid watermarking model by replica MCMC and computes its theory.
//
// Run spinmark --help for the commands; docs/cli.md has their conventions.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
)

func main() {
	// Unless it is caught, SIGPIPE ends the process at its first write to a closed pipe.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	stdout, stderr := forgiving(os.Stdout), forgiving(os.Stderr)
	args, err := readArguments(os.Args[1:])
	if err != nil {
		os.Exit(conclude(stderr, err))
	}
	os.Exit(run(untilParentEnds(untilSignal()), args, stdout, stderr))
}

// readArguments replaces a lone @FILE with the arguments in that file, which NUL bytes separate.
// It serves lists that are longer than the system lets a command line be.
func readArguments(args []string) ([]string, error) {
	if len(args) != 1 || !strings.HasPrefix(args[0], "@") {
		return args, nil
	}
	data, err := os.ReadFile(args[0][1:])
	if err != nil {
		return nil, badInputf("%s names no file of arguments: %w", args[0], err)
	}
	return strings.Split(strings.TrimSuffix(string(data), "\x00"), "\x00"), nil
}

// untilSignal returns a context that ends at the first request to stop. A second Ctrl-C then ends
// the process at once. A second SIGTERM does not, since schedulers may send several.
func untilSignal() context.Context {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // nohup keeps its meaning
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() { signal.Reset(os.Interrupt) })
	return ctx
}

// forgiving returns a writer that drops what a closed pipe no longer takes. A reader such as head
// has seen enough by then, and the command goes on to write its files.
func forgiving(file *os.File) io.Writer {
	if info, err := file.Stat(); err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeSocket) == 0 {
		return file
	}
	return pipe{file}
}

type pipe struct{ file *os.File }

func (p pipe) Write(b []byte) (int, error) {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // Windows' numbers
	n, err := p.file.Write(b)
	if errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData)) {
		return len(b), nil
	}
	return n, err
}
