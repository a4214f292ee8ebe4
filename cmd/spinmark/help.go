package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

// Each pixel holds the message with the power 1, so each of the K bits has the energy N/K = 1/β.
const (
	ebn0Offset = "A message bit has the energy 1/β, so the Eb/N0 of CDMA is this one plus −10 log₁₀ β dB"
	ebn0Usage  = "Eb/N0 in dB, which as in the paper is −10 log₁₀(2σ₀²). " + ebn0Offset
	ebn0Note   = "Eb/N0 in spinmark is −10 log₁₀(2σ₀²) dB, as in the paper. " + ebn0Offset + "."
)

const helpIndent = "   "

// helpPage is the text of a --help, which fits a terminal.
type helpPage struct{ strings.Builder }

// helpEntry is a command or a flag, with what it does.
type helpEntry struct{ name, text string }

// helpOf returns the help of a command, or of the program if that is nil.
func helpOf(app *cli.App, command *cli.Command) string {
	var page helpPage
	if command == nil {
		page.describeProgram(app)
	} else {
		page.describeCommand(command)
	}
	return strings.TrimPrefix(page.String(), "\n")
}

func (p *helpPage) describeProgram(app *cli.App) {
	p.section("NAME", app.Name+" - "+app.Usage)
	p.section("USAGE", app.Name+" COMMAND [options]")
	p.section("VERSION", app.Version)
	p.section("DESCRIPTION", app.Description)
	var entries []helpEntry
	for _, command := range app.VisibleCommands() {
		entries = append(entries, helpEntry{command.Name, command.Usage})
	}
	p.list("COMMANDS", entries, widestName(entries))
	entries = []helpEntry{{"--help, -h", "show help"}, {"--version, -v", "print the version"}}
	p.list("OPTIONS", entries, widestName(entries))
}

func (p *helpPage) describeCommand(command *cli.Command) {
	usage := fmt.Sprintf("spinmark %s [options] %s", command.Name, command.ArgsUsage)
	p.section("NAME", "spinmark "+command.Name+" - "+command.Usage)
	p.section("USAGE", cmp.Or(command.UsageText, strings.TrimSpace(usage)))
	p.section("DESCRIPTION", command.Description)
	width := widestName(describeFlags(command.VisibleFlags()))
	for _, group := range groupFlags(command.VisibleFlags()) {
		p.list(group.title, describeFlags(group.flags), width)
	}
	// A reader who comes from CDMA would take Eb/N0 for the energy of a bit. The flag itself says otherwise.
	if strings.Contains(p.String(), "CDMA") && findFlag(command, "ebn0") == nil {
		p.section("NOTE", ebn0Note)
	}
}

// section fills the paragraphs of a text. Its indented lines are commands.
func (p *helpPage) section(title, text string) {
	fmt.Fprintf(p, "\n%s:\n", title)
	var prose []string
	endParagraph := func() {
		if prose != nil {
			fmt.Fprintln(p, wrapProse(helpIndent, strings.Join(prose, " "), helpIndent))
		}
		prose = nil
	}
	for line := range strings.SplitSeq(text, "\n") {
		switch {
		case line == "":
			endParagraph()
			fmt.Fprintln(p)
		case line[0] == ' ':
			endParagraph()
			fmt.Fprintln(p, wrapCommand(helpIndent+"  ", strings.TrimSpace(line)))
		default:
			prose = append(prose, line)
		}
	}
	endParagraph()
}

// list writes names in a column of the given width, with their texts beside them.
func (p *helpPage) list(title string, entries []helpEntry, width int) {
	fmt.Fprintf(p, "\n%s:\n", title)
	for _, entry := range entries {
		head := fmt.Sprintf("%s%-*s  ", helpIndent, width, entry.name)
		fmt.Fprintln(p, wrapProse(head, entry.text, strings.Repeat(" ", len(head))))
	}
}

func widestName(entries []helpEntry) (width int) {
	for _, entry := range entries {
		width = max(width, len(entry.name))
	}
	return width
}
