package main

import (
	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/files/table"
)

// formatFlag returns the flag that readFormat and printTable read.
func formatFlag() cli.Flag {
	return choiceFlag("format", "how to print results", string(table.Text), string(table.CSV), string(table.JSON))
}

func readFormat(c *cli.Context) table.Format { return table.Format(c.String("format")) }

// printTable writes results to stdout.
func printTable(c *cli.Context, t *table.Table) error { return t.Write(c.App.Writer, readFormat(c)) }
