package main

import (
	"os"
	"strconv"
	"syscall"
)

func peakMiB(state *os.ProcessState) string {
	return strconv.Itoa(int(state.SysUsage().(*syscall.Rusage).Maxrss >> 10))
}
