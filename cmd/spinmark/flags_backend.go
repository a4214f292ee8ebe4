package main

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/cli/grid"
)

// backendFlags returns the flags that openBackend reads. None of them changes a result.
func backendFlags() []cli.Flag {
	return []cli.Flag{
		choiceFlag("backend", "the hardware", engine.Auto, engine.CPU, engine.CUDA),
		&cli.IntFlag{Name: "threads", Usage: "CPU threads", DefaultText: "all"},
		parsedFlag("memory", "", "the most memory to use, a `SIZE` like 4GiB (default: what is free)", parseBytes),
		choiceFlag("isa", "the CPU's instruction set", engine.Auto, "avx512", "avx2", "neon", "portable"),
		parsedFlag("devices", "", "the GPUs to use, a `LIST` like 0,1 (default: all that are visible)", parseDevices),
	}
}

func readBackend(c *cli.Context) (o engine.Options, err error) {
	o = engine.Options{Backend: c.String("backend"), Threads: c.Int("threads")}
	if isa := c.String("isa"); isa != engine.Auto {
		o.InstructionSet = isa
	}
	if c.IsSet("memory") {
		o.Memory, err = parsed(c, "memory", parseBytes)
	}
	if err == nil && c.IsSet("devices") {
		o.Devices, err = parsed(c, "devices", parseDevices)
	}
	return o, err
}

// openBackend returns the backend that the flags ask for. The caller closes it.
func openBackend(c *cli.Context) (backend.Backend, error) {
	options, err := readBackend(c)
	if err != nil {
		return nil, err
	}
	return engine.Open(options, func(line string) { notef(c, "%s", line) })
}

func parseBytes(text string) (uint64, error) {
	bytes, err := humanize.ParseBytes(text)
	// The library drops commas, and would read 1,5GiB as 15.
	if err != nil || bytes == 0 || bytes > math.MaxInt64 || strings.Contains(text, ",") {
		return 0, errors.New("is not an amount of memory; write it like 512MiB or 4GiB")
	}
	return bytes, nil
}

func parseDevices(text string) ([]int, error) {
	devices, err := grid.Ints(text)
	if err == nil && slices.Min(devices) < 0 {
		err = errors.New("holds a negative number; spinmark devices lists the GPUs")
	}
	return devices, err
}
