package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// mostUngrouped is the number of flags up to which help gives them in one list.
const mostUngrouped = 12

// flagTopics are the groups of a long help, in their order. A flag that has a Category is grouped by
// that, after these. Any other comes first, since it is most likely the command's own.
var flagTopics = []struct{ title, names string }{
	{"MODEL", "n ebn0 beta alpha0 alpha sigma sigma-ratio informed no-image prior"},
	{"SAMPLING", "realizations target-error rare-errors seed"},
	{"METHOD", "method amp-iterations stability"},
	{"CHAINS", "init replicas burn-in sweeps max-sweeps update tempering rungs"},
	{"LAYOUT OF THE DATA", "width scale code-layout"},
	{"PICTURES", "key message-bytes range original marked restored side-by-side"},
	{"OUTPUT", "out force format columns dynamics traces spin-samples"},
	{"RUNNING", "config shard time-limit save-every"},
	{"HARDWARE", "backend threads memory isa devices"},
}

type flagGroup struct {
	title string
	flags []cli.Flag
}

// groupFlags sorts flags into the groups of a help page, none of which is empty.
func groupFlags(flags []cli.Flag) []flagGroup {
	groups := []flagGroup{{title: "OPTIONS"}}
	for _, topic := range flagTopics {
		groups = append(groups, flagGroup{title: topic.title})
	}
	for _, flag := range flags {
		title := groups[0].title
		if topic := topicOf(flag); topic != "" && len(flags) > mostUngrouped {
			title = topic
		}
		at := slices.IndexFunc(groups, func(g flagGroup) bool { return g.title == title })
		if at < 0 {
			at = len(groups)
			groups = append(groups, flagGroup{title: title})
		}
		groups[at].flags = append(groups[at].flags, flag)
	}
	return slices.DeleteFunc(groups, func(g flagGroup) bool { return g.flags == nil })
}

func topicOf(flag cli.Flag) string {
	if grouped, ok := flag.(cli.CategorizableFlag); ok && grouped.GetCategory() != "" {
		return strings.ToUpper(grouped.GetCategory())
	}
	for _, topic := range flagTopics {
		if slices.Contains(strings.Fields(topic.names), flag.Names()[0]) {
			return topic.title
		}
	}
	return ""
}

func describeFlags(flags []cli.Flag) (entries []helpEntry) {
	for _, flag := range flags {
		entry := helpEntry{name: "--" + flag.Names()[0]}
		described := flag.(cli.DocGenerationFlag)
		entry.text = strings.ReplaceAll(described.GetUsage(), "`", "")
		if !isToggle(flag) {
			entry.name += " " + placeholder(described)
		}
		if value := described.GetDefaultText(); value != "" && value != "false" {
			entry.text += " (default: " + value + ")"
		}
		entries = append(entries, entry)
	}
	return entries
}

// placeholder returns the word for a flag's value: the one that its usage has in backquotes, or its kind.
func placeholder(flag cli.DocGenerationFlag) string {
	if parts := strings.Split(flag.GetUsage(), "`"); len(parts) > 2 {
		return parts[1]
	}
	switch flag.(type) {
	case *cli.IntFlag, *cli.Uint64Flag:
		return "INT"
	case *cli.Float64Flag:
		return "NUMBER"
	case *checkedFlag:
		return "NAME"
	}
	return "TEXT"
}
