package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// scale runs the program itself, so that the peak memory is that of a user's whole run.
func (s suite) scale(ctx context.Context) error {
	study := strings.Fields("--realizations 1 --ebn0 2,7 --replicas 2 --burn-in 50 --sweeps 100 --memory 4GiB")
	heading("simulate "+strings.Join(study, " "),
		"N = K", "s", "ns / KN", "peak MiB", "m at 2 dB", "RS", "m at 7 dB", "RS")
	for _, n := range []int{1000, 3000, 10000, 30000, 100000} {
		rows, seconds, mib, err := s.simulate(ctx, append(study, "--n", strconv.Itoa(n))...)
		if err != nil {
			return err
		}
		fmt.Printf("| %d | %.2f | %.1f | %s |", n, seconds, 1e9*seconds/float64(n)/float64(n), mib)
		for _, row := range rows[1:] {
			for _, column := range []string{"m", "m_rs"} {
				value, err := strconv.ParseFloat(row[max(0, slices.Index(rows[0], column))], 64)
				if err != nil {
					return err
				}
				fmt.Printf(" %.4f |", value)
			}
		}
		fmt.Println()
	}
	_, _, mib, err := s.simulate(ctx, "--n", "10000", "--alpha", "3", "--ebn0", "4:6:0.2", "--replicas", "4",
		"--burn-in", "200", "--sweeps", "200", "--threads", "1", "--realizations", "1")
	fmt.Printf("\nPeak memory of large on one thread: %s MiB\n", mib)
	return err
}

func (s suite) simulate(ctx context.Context, args ...string) (rows [][]string, seconds float64, mib string, err error) {
	dir, err := os.MkdirTemp("", "spinmark-bench")
	if err != nil {
		return nil, 0, "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	command := exec.CommandContext(ctx, s.spinmark, slices.Concat([]string{"simulate", "--backend", "cpu",
		"--format", "csv", "--out", filepath.Join(dir, "run")}, args)...)
	if err := forgetPeak(); err != nil {
		return nil, 0, "", err
	}
	start := time.Now()
	text, err := output(command)
	if err != nil {
		return nil, 0, "", err
	}
	seconds = time.Since(start).Seconds()
	rows, err = csv.NewReader(strings.NewReader(text)).ReadAll()
	return rows, seconds, peakMiB(command.ProcessState), err
}
