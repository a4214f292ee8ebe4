package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/selftest"
)

func init() { register(selftestCommand) }

func selftestCommand() *cli.Command {
	return &cli.Command{
		Name:  "selftest",
		Usage: "compare every backend of this machine with the reference sampler, bit for bit",
		Description: `Each instruction set of the CPU runs a few small studies, and so does each GPU, with and
without a stored Gram matrix and its tensor cores. The exit status is 1 if any of them fails. Having no GPU is a
failure only with --backend cuda or --devices.

Examples:
  spinmark selftest
  spinmark selftest --backend cuda`,
		Flags:  append([]cli.Flag{formatFlag()}, backendFlags()...),
		Action: runSelftest,
	}
}

func runSelftest(c *cli.Context) error {
	options, err := readBackend(c)
	if err != nil {
		return err
	}
	subjects, err := selftest.Subjects(options, func(line string) { notef(c, "%s", line) })
	if err != nil {
		return err
	}
	results, failure := selftest.Compare(c.Context, subjects)
	if err := c.Err(); err != nil {
		return err
	}
	return errors.Join(printTable(c, results), failure)
}
