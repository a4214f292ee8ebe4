//go:build unix

package main

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Release d0dc1c1 wrote the sample, in format 1, for this study with --shards 3. Until a job starts,
// the record alone ties the folder to its study and to its number of shards.
func TestReleasedSubmissionIsContinued(t *testing.T) {
	out := t.TempDir()
	must(0, os.CopyFS(out, os.DirFS("../../internal/cli/slurm/testdata/d0dc1c1")))(t)
	m := newMockSlurm(t)
	study := strings.Fields("--n 64 --ebn0 2,5 --realizations 12 --sweeps auto --traces")
	submit := func(flags ...string) []string {
		return slices.Concat([]string{"submit", "--out", out, "--program", program(t).Path}, study, flags)
	}

	refuse(t, "another study", submit("--seed", "9")...)
	refuse(t, "--realizations", submit("--realizations", "11")...)
	m.expect(submit("--throttle", "2", "--requeue", "1", "--mem", "1G"), "--array=0-2%2 ", "afterany:7 ")
}
