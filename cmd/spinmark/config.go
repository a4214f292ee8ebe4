package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/studyfile"
	"github.com/spinmark/spinmark/internal/cli/suggest"
	"github.com/spinmark/spinmark/model"
)

// slurmCategory marks the flags that a study file keeps in its [slurm] table.
const slurmCategory = "Slurm"

// configFlag lets a command take its other flags from a study file.
func configFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", TakesFile: true, Usage: "read settings from this TOML `FILE`; flags override it"}
}

// fileKeys returns the flags of a command by their keys in a study file.
func fileKeys(command *cli.Command) map[string]cli.Flag {
	keys := map[string]cli.Flag{}
	if findFlag(command, "config") == nil {
		return keys
	}
	for _, flag := range command.Flags {
		key := flag.Names()[0]
		if grouped, ok := flag.(cli.CategorizableFlag); ok && grouped.GetCategory() == slurmCategory {
			key = "slurm." + key
		}
		keys[key] = flag
	}
	delete(keys, "config")
	return keys
}

// addStudyFile adds those settings of the --config file that the command line does not have.
func (l *commandLine) addStudyFile(app *cli.App) error {
	config, ok := l.last("config")
	if !ok {
		return nil
	}
	entries, err := studyfile.Read(config.value)
	if err != nil {
		return badInputf("--config: %w", err)
	}
	var known []string
	for _, command := range app.Commands {
		for key := range fileKeys(command) {
			known = append(known, key)
		}
	}
	slices.Sort(known)
	own := fileKeys(l.command)
	for _, entry := range entries {
		origin := fmt.Sprintf("%s:%d", config.value, entry.Line)
		flag := own[entry.Key]
		switch {
		case !slices.Contains(known, entry.Key):
			return badInputf("%s: unknown key %q; %s", origin, entry.Key, nearestKey(entry.Key, known))
		case flag == nil && !strings.HasPrefix(entry.Key, "slurm."):
			return badInputf("%s: %q does not apply to spinmark %s; remove it", origin, entry.Key, l.command.Name)
		case flag == nil || l.has(flag.Names()[0]):
			continue
		}
		if err := l.addEntry(flag, entry, origin); err != nil {
			return badInputf("%s: %w", origin, err)
		}
	}
	return nil
}

func (l *commandLine) addEntry(flag cli.Flag, entry studyfile.Entry, origin string) error {
	values := entry.Values
	if !isRepeatable(flag) {
		if _, takesList := flag.(*checkedFlag); len(values) > 1 && !takesList {
			return fmt.Errorf("%q takes one value, not a list", entry.Key)
		}
		values = []string{strings.Join(values, ",")}
	}
	for _, text := range values {
		value, err := checkValue(flag, text)
		if err != nil {
			return err
		}
		l.settings = append(l.settings, setting{name: flag.Names()[0], value: value, origin: origin})
	}
	return nil
}

// nearestKey looks in all tables, since a key is easily put under the wrong one.
func nearestKey(typed string, known []string) string {
	bare := func(key string) string { return key[strings.LastIndex(key, ".")+1:] }
	names := make([]string, len(known))
	for i, key := range known {
		names[i] = bare(key)
	}
	name, _ := suggest.Nearest(bare(typed), names)
	place := ""
	if known[slices.Index(names, name)] != name {
		place = ", under [slurm]"
	} else if typed != bare(typed) {
		place = ", above any [table]"
	}
	return fmt.Sprintf("the nearest key is %q%s", name, place)
}

// locate puts the file and line before an error about a value that came from a study file.
func (l *commandLine) locate(err error) error {
	if param, ok := errors.AsType[*model.ParamError](err); ok {
		if s, _ := l.last(param.Name); s.origin != "" {
			return fmt.Errorf("%s: %w", s.origin, err)
		}
	}
	return err
}
