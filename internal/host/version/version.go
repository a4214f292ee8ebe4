// Package version names this build of the program.
package version

import "runtime/debug"

// Release is the number of the release that this source is, or leads to.
const Release = "0.1.0"

// String returns Release, with the commit if the build recorded it, as in 0.1.0+1a2b3c4d5e6f.dirty.
func String() string {
	info, ok := debug.ReadBuildInfo()
	// In a program that imports spinmark, the recorded commit is that program's.
	if !ok || info.Main.Path != "github.com/spinmark/spinmark" {
		return Release
	}
	var commit, dirty string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = "+" + setting.Value[:min(12, len(setting.Value))]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			dirty = ".dirty"
		}
	}
	return Release + commit + dirty
}
