package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/suggest"
	"github.com/spinmark/spinmark/internal/files/table"
)

const allColumns = "all"

// formatFlag returns the flag that readFormat and printTable read. A command that has it also gets
// --columns, and needs a case in outputOf.
func formatFlag() cli.Flag {
	return choiceFlag("format", "how to print results", string(table.Text), string(table.CSV), string(table.JSON))
}

func readFormat(c *cli.Context) table.Format { return table.Format(c.String("format")) }

// offerColumns puts --columns after a command's --format, if it has one.
func offerColumns(command *cli.Command) {
	at := slices.Index(command.Flags, findFlag(command, "format"))
	if at < 0 {
		return
	}
	flag := parsedFlag("columns", "", "the columns to print, as `NAME,NAME` or all", parseColumns)
	flag.DefaultText = "the main ones in a table, and all in CSV and JSON"
	flag.choices = []string{allColumns}
	command.Flags = slices.Insert(command.Flags, at+1, cli.Flag(flag))
	command.Before = checkColumns
}

// parseColumns reads a list of names. A repeated one counts once.
func parseColumns(text string) (names []string, err error) {
	for name := range strings.SplitSeq(text, ",") {
		name = strings.TrimSpace(name)
		if name == "" {
			return nil, errors.New("has an empty name; write it like ebn0,m or all")
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > 1 && slices.Contains(names, allColumns) {
		return nil, errors.New("has names beside all; give one or the other")
	}
	return names, nil
}

// readColumns returns the names that --columns lists, or tells that it asks for all.
func readColumns(c *cli.Context) (names []string, all bool) {
	if !c.IsSet("columns") {
		return nil, false
	}
	names, _ = parseColumns(c.String("columns")) // the text was checked with the command line
	if names[0] == allColumns {
		return nil, true
	}
	return names, false
}

// checkColumns refuses a name that the command's table will not have.
func checkColumns(c *cli.Context) error {
	names, _ := readColumns(c)
	for _, name := range names {
		if known := outputOf(c).columns; !slices.Contains(known, name) {
			return valueError("columns", name, fmt.Errorf("is no column of this table; %s", adviseColumn(name, known)))
		}
	}
	return nil
}

func adviseColumn(typed string, known []string) string {
	const mostListed = 40
	if nearest, likely := suggest.Nearest(typed, append(slices.Clone(known), allColumns)); likely {
		return fmt.Sprintf("did you mean %s?", nearest)
	}
	if len(known) > mostListed {
		return "the first line of --format csv names them"
	}
	return "it has " + strings.Join(known, ", ")
}

// isDefaultTable tells whether the output is for reading, with columns that the command chooses.
func isDefaultTable(c *cli.Context) bool { return readFormat(c) == table.Text && !c.IsSet("columns") }

// printTable writes results to stdout. The default table fits a terminal. Columns that the user
// chose make one table, however wide, which tools like awk and less -S can follow.
func printTable(c *cli.Context, t *table.Table) error {
	if isDefaultTable(c) {
		return t.WriteFitted(c.App.Writer, outputOf(c).layout)
	}
	if names, _ := readColumns(c); names != nil {
		t = withColumns(t, names)
	}
	return t.Write(c.App.Writer, readFormat(c))
}

// withColumns returns the named columns of t. One that t lacks is empty, like the text of a file that is no picture.
func withColumns(t *table.Table, names []string) *table.Table {
	chosen := table.New(names...)
	for i := range t.Rows {
		cells := make([]any, len(names))
		for j, name := range names {
			cells[j] = t.Cell(i, name)
		}
		chosen.Add(cells...)
	}
	return chosen
}
