//go:build !linux

package main

import "os"

func peakMiB(*os.ProcessState) string { return "not measured" }
