package main

import "github.com/urfave/cli/v2"

// configFlag lets a command take its other flags from a study file.
func configFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", TakesFile: true, Usage: "read settings from this TOML `FILE`; flags override it"}
}
