package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/cli/engine"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/host/machine"
)

func init() { register(devicesCommand) }

func devicesCommand() *cli.Command {
	return &cli.Command{
		Name:  "devices",
		Usage: "list the CPU and the GPUs that spinmark can see",
		Description: `device is the number that --devices takes; CUDA_VISIBLE_DEVICES has already been applied.
units counts threads or multiprocessors. If no GPU is listed, a line on stderr says why.

Examples:
  spinmark devices
  spinmark devices --format json`,
		Flags:  []cli.Flag{formatFlag()},
		Action: runDevices,
	}
}

var deviceColumns = []string{"backend", "device", "name", "architecture", "units", "memory_bytes", "driver", "supported"}

func runDevices(c *cli.Context) error {
	t := table.New(slices.Clone(deviceColumns)...)
	memory := func(bytes uint64) any { return bytes }
	if isDefaultTable(c) {
		t.Columns[slices.Index(t.Columns, "memory_bytes")] = "memory"
		memory = func(bytes uint64) any { return humanize.IBytes(bytes) }
	}
	t.Add(engine.CPU, nil, machine.Processor(), strings.Join(cpu.InstructionSets(), " "), machine.Threads(), memory(machine.Memory()), nil, true)
	devices, err := gpu.Devices()
	if err != nil {
		notef(c, "no GPU is listed: %v", err)
	}
	for _, d := range devices {
		architecture := fmt.Sprintf("sm_%d%d", d.Major, d.Minor)
		t.Add(engine.CUDA, d.Index, d.Name, architecture, d.Multiprocessors, memory(d.Memory), "CUDA "+d.Driver, d.Supported())
	}
	return printTable(c, t)
}
