package main

import (
	"io"

	"github.com/spinmark/spinmark/sim"
)

func writeScaling(io.Writer, *sim.Result) error { return nil }
