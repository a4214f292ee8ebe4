package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

func init() { register(completionCommand) }

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in bash, zsh or fish",
		ArgsUsage: "SHELL",
		Description: `Add the line for your shell to its start-up file:

   source <(spinmark completion bash)
   source <(spinmark completion zsh)
   spinmark completion fish | source`,
		Action: func(c *cli.Context) (err error) {
			var script string
			switch shell := c.Args().First(); shell {
			case "bash":
				script = bashCompletion(c.App)
			case "zsh":
				script = "(( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }\n" +
					"autoload -Uz bashcompinit && bashcompinit\n" + bashCompletion(c.App)
			case "fish":
				script = fishCompletion(c.App)
			default:
				return badInputf("unknown shell %q; use bash, zsh or fish", shell)
			}
			_, err = io.WriteString(c.App.Writer, script)
			return err
		},
	}
}

func choicesOf(flag cli.Flag) string {
	if checked, ok := flag.(*checkedFlag); ok {
		return strings.Join(checked.choices, " ")
	}
	return ""
}

// bashCompletion matches on COMMAND:PREVIOUS:CURRENT, and leaves the rest to file names.
func bashCompletion(app *cli.App) string {
	var cases strings.Builder
	add := func(pattern, words string) { fmt.Fprintf(&cases, "    %s) offers='%s' ;;\n", pattern, words) }
	names := strings.Join(commandNames(app), " ")
	add(":*", names+" help --help --version")
	add("help:help:*", names)
	add("completion:completion:*", "bash zsh fish")
	for _, command := range app.VisibleCommands() {
		flags := "--help"
		for _, flag := range command.VisibleFlags() {
			name := "--" + flag.Names()[0]
			if name != "--help" {
				flags += " " + name
			}
			if choices := choicesOf(flag); choices != "" {
				add(command.Name+":"+name+":*", choices)
			}
		}
		add(command.Name+":*:-*", flags)
	}
	return `_spinmark() {
  local verb= offers= current=${COMP_WORDS[COMP_CWORD]}
  [ "$COMP_CWORD" -gt 1 ] && verb=${COMP_WORDS[1]}
  case "$verb:${COMP_WORDS[COMP_CWORD-1]}:$current" in
` + cases.String() + `  esac
  COMPREPLY=($(compgen -W "$offers" -- "$current"))
}
complete -o default -F _spinmark spinmark
`
}

// fishCompletion stands in for the cli package's, which offers neither choices nor folders.
func fishCompletion(app *cli.App) string {
	var script strings.Builder
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`, "`", "").Replace
	for _, command := range app.VisibleCommands() {
		fmt.Fprintf(&script, "complete -c spinmark -f -n __fish_use_subcommand -a %s -d '%s'\n", command.Name, quote(command.Usage))
		for _, flag := range command.VisibleFlags() {
			fmt.Fprintf(&script, "complete -c spinmark -n '__fish_seen_subcommand_from %s' -l %s", command.Name, flag.Names()[0])
			if choices := choicesOf(flag); choices != "" {
				fmt.Fprintf(&script, " -x -a '%s'", choices)
			} else if !isToggle(flag) {
				script.WriteString(" -r")
			}
			if described, ok := flag.(cli.DocGenerationFlag); ok {
				fmt.Fprintf(&script, " -d '%s'", quote(described.GetUsage()))
			}
			script.WriteString("\n")
		}
	}
	return script.String()
}
