package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
)

// neon counts the arm64 instructions of a chain-sweep of small, in an emulator. It says nothing of time.
func (s suite) neon(ctx context.Context) error {
	const chainSweeps = 44 * 4
	counts, err := s.countInstructions(ctx)
	if err != nil {
		return err
	}
	if len(counts) != 5 {
		return fmt.Errorf("the log has %d marks, not 4", len(counts)-1)
	}
	neon, portable := counts[1]/chainSweeps, counts[3]/chainSweeps
	heading("Executed arm64 instructions of a chain-sweep, on small", "NEON", "portable", "share")
	fmt.Printf("| %.0f | %.0f | %.2f |\n", neon, portable, neon/portable)
	return nil
}

// countInstructions returns the instructions before, between and after the marks of the CPU backend's
// BenchmarkMarked. It reads QEMU's log, which lists each block of code once and then every entry into it.
func (s suite) countInstructions(ctx context.Context) ([]float64, error) {
	command := exec.CommandContext(ctx, "qemu-aarch64", "-d", "in_asm,exec,nochain", s.arm64,
		"-test.run", "^$", "-test.bench", "Marked", "-test.benchtime", "1x")
	command.Env = append(os.Environ(), "GOGC=off", "GODEBUG=asyncpreemptoff=1")
	log, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("it needs qemu-user: %w", err)
	}
	counts, sizes, block := []float64{0}, map[uint64]float64{}, uint64(0)
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 1<<20), 1<<20)
	for lines.Scan() {
		switch line := lines.Bytes(); {
		case bytes.HasPrefix(line, []byte("Trace ")): // Trace 0: HOST [BASE/ADDRESS/FLAGS/FLAGS] SYMBOL
			counts[len(counts)-1] += sizes[hexAfter(line, '/')]
			if bytes.HasSuffix(line, []byte("cpu.countMark")) {
				counts = append(counts, 0)
			}
		case bytes.HasPrefix(line, []byte("IN:")):
			block = 0
		case bytes.HasPrefix(line, []byte("0x")) && block == 0:
			block = hexAfter(line, 'x')
			sizes[block] = 1
		case bytes.HasPrefix(line, []byte("0x")):
			sizes[block]++
		}
	}
	return counts, errors.Join(lines.Err(), command.Wait())
}

// hexAfter reads the number that follows the first mark in a line.
func hexAfter(line []byte, mark byte) uint64 {
	digits := line[bytes.IndexByte(line, mark)+1:]
	value, _ := strconv.ParseUint(string(digits[:max(0, bytes.IndexAny(digits, "/:"))]), 16, 64)
	return value
}
