package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/suggest"
)

const lineKey = "line"

// commandLine is a checked command line. The cli package stops reading flags at the first
// argument and takes 010 for 8, so it is only ever given the canonical form of one.
type commandLine struct {
	command   *cli.Command // nil for the program's own --help and --version
	help      bool
	settings  []setting
	arguments []string
}

// setting is one flag with its value.
type setting struct {
	name, value string
	origin      string // FILE:LINE if it comes from a study file
}

func (s setting) String() string { return "--" + s.name + "=" + s.value }

func (l *commandLine) canonical() []string {
	var args []string
	if l.command != nil {
		args = append(args, l.command.Name)
	}
	for _, s := range l.settings {
		args = append(args, s.String())
	}
	return append(append(args, "--"), l.arguments...)
}

// last returns the setting of a flag that counts.
func (l *commandLine) last(name string) (setting, bool) {
	for _, s := range slices.Backward(l.settings) {
		if s.name == name {
			return s, true
		}
	}
	return setting{}, false
}

func (l *commandLine) has(name string) bool {
	_, ok := l.last(name)
	return ok
}

func isHelp(arg string) bool { return arg == "--help" || arg == "-help" || arg == "-h" }

func parseLine(app *cli.App, args []string) (*commandLine, error) {
	if len(args) == 0 {
		return &commandLine{help: true}, nil
	}
	first, rest := args[0], args[1:]
	switch {
	case first == "help" || isHelp(first):
		if len(rest) == 0 {
			return &commandLine{help: true}, nil
		}
		return parseLine(app, []string{rest[0], "--help"})
	case first == "--version" || first == "-version" || first == "-v":
		if len(rest) > 0 {
			return nil, badInputf("unexpected argument %q after --version", rest[0])
		}
		return &commandLine{settings: []setting{{name: "version", value: "true"}}}, nil
	case strings.HasPrefix(first, "-"):
		return nil, badInputf("flag %s comes before a command; write spinmark COMMAND [options], or see spinmark --help", first)
	}
	l := &commandLine{command: app.Command(first)}
	if l.command == nil {
		return nil, badInputf("unknown command %q; %s", first, advice(first, commandNames(app), "", "spinmark"))
	}
	if end := append(slices.Clone(rest), "--"); slices.ContainsFunc(end[:slices.Index(end, "--")], isHelp) {
		l.help = true
		return l, nil
	}
	for len(rest) > 0 {
		var err error
		if rest, err = l.take(rest); err != nil {
			return nil, err
		}
	}
	for i, argument := range l.arguments {
		var err error
		if l.arguments[i], err = readPath(argument); err != nil {
			return nil, asBadInput(err)
		}
	}
	if err := l.addStudyFile(app); err != nil {
		return nil, err
	}
	return l, l.checkComplete()
}

// take reads one argument, or one flag with its value, and returns what is left.
func (l *commandLine) take(args []string) ([]string, error) {
	arg, rest := args[0], args[1:]
	if arg == "--" {
		l.arguments = append(l.arguments, rest...)
		return nil, nil
	}
	if len(arg) < 2 || arg[0] != '-' {
		l.arguments = append(l.arguments, arg)
		return rest, nil
	}
	typed, value, joined := strings.Cut(arg, "=")
	name := strings.TrimPrefix(typed[1:], "-")
	flag := findFlag(l.command, name)
	switch {
	case flag == nil:
		return nil, badInputf("unknown flag %s; %s", typed, advice(name, flagNames(l.command), "--", "spinmark "+l.command.Name))
	case joined:
	case isToggle(flag):
		value = "true"
	case len(rest) == 0:
		return nil, badInputf("--%s needs a value", name)
	case strings.HasPrefix(rest[0], "--") && !isRepeatable(flag): // those pass on other programs' flags
		return nil, badInputf("--%s needs a value; if %s is that value, write --%[1]s=%[2]s", name, rest[0])
	default:
		value, rest = rest[0], rest[1:]
	}
	value, err := checkValue(flag, value)
	l.settings = append(l.settings, setting{name: flag.Names()[0], value: value})
	return rest, err
}

// checkComplete checks the number of arguments, and that required flags are there.
func (l *commandLine) checkComplete() error {
	words := strings.Fields(l.command.ArgsUsage)
	if len(l.arguments) > len(words) && !strings.Contains(l.command.ArgsUsage, "...") {
		return badInputf("unexpected argument %q; see spinmark %s --help", l.arguments[len(words)], l.command.Name)
	}
	if given := len(l.arguments); given < len(words) && !strings.HasPrefix(words[given], "[") {
		return badInputf("%s needs %s; see spinmark %[1]s --help", l.command.Name, words[given])
	}
	if slices.Contains(l.arguments, "") {
		return badInputf("an argument is empty; %s needs %s", l.command.Name, l.command.ArgsUsage)
	}
	for _, flag := range l.command.Flags {
		if required, ok := flag.(cli.RequiredFlag); ok && required.IsRequired() && !l.has(flag.Names()[0]) {
			return badInputf("%s needs --%s; see spinmark %[1]s --help", l.command.Name, flag.Names()[0])
		}
	}
	return nil
}

// advice offers the known word nearest to a misspelt one, or else the help of a command.
func advice(typed string, known []string, prefix, command string) string {
	if nearest, likely := suggest.Nearest(typed, known); likely {
		return fmt.Sprintf("did you mean %s%s?", prefix, nearest)
	}
	return "see " + command + " --help"
}

func findFlag(command *cli.Command, name string) cli.Flag {
	for _, flag := range command.Flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func flagNames(command *cli.Command) (names []string) {
	for _, flag := range command.VisibleFlags() {
		names = append(names, flag.Names()[0])
	}
	return names
}

func commandNames(app *cli.App) (names []string) {
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
	}
	return names
}
