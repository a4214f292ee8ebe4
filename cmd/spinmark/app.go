package main

import (
	"context"
	"fmt"
	"io"
	"sort"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/host/version"
)

var commands []func() *cli.Command

// register adds a command; each command's file calls it from init.
//
// ArgsUsage declares the arguments, and their number is checked against it: "" takes none, "DIR"
// one, "DIR..." one or more, and "[DIR]" none or one.
func register(command func() *cli.Command) { commands = append(commands, command) }

// run carries out one command line and returns the exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	app := newApp(stdout, stderr)
	line, err := parseLine(app, args)
	switch {
	case err != nil:
	case line.help:
		_, err = io.WriteString(stdout, helpOf(app, line.command))
	default:
		app.Metadata = map[string]any{lineKey: line}
		err = line.locate(line.carryOut(ctx, func() error {
			return app.RunContext(ctx, append([]string{app.Name}, line.canonical()...))
		}))
	}
	return conclude(stderr, err)
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:  "spinmark",
		Usage: "replica MCMC and replica theory for a hybrid watermarking model",
		Description: `Results go to stdout, progress and warnings to stderr. Examples:

   spinmark simulate
   spinmark theory --alpha 3 --ebn0 4:6:0.1 --format csv
   spinmark simulate --help`,
		Version:                   fmt.Sprintf("%s (sampler %d)", version.String(), backend.SamplerVersion),
		Writer:                    stdout,
		ErrWriter:                 stderr,
		HideHelpCommand:           true, // parseLine reads "help" as --help
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {}, // only main exits
		OnUsageError:              func(_ *cli.Context, err error, _ bool) error { return asBadInput(err) },
	}
	for _, build := range commands {
		command := build()
		command.HideHelpCommand = true // a folder may be called "help"
		command.OnUsageError = app.OnUsageError
		offerColumns(command)
		app.Commands = append(app.Commands, command)
	}
	sort.Sort(cli.CommandsByName(app.Commands))
	return app
}
