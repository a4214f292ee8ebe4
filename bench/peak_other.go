//go:build !linux

package main

import "os"

func forgetPeak() error { return nil }

func peakMiB(*os.ProcessState) string { return "not measured" }
