package main

import (
	"os"
	"runtime/debug"
	"strconv"
	"syscall"
)

// forgetPeak shrinks this process and resets its peak, which a child would otherwise inherit as its own.
func forgetPeak() error {
	debug.FreeOSMemory()
	return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

func peakMiB(state *os.ProcessState) string {
	return strconv.Itoa(int(state.SysUsage().(*syscall.Rusage).Maxrss >> 10))
}
