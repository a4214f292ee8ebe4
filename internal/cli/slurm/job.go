// Package slurm runs a study on a Slurm cluster, as an array of shards and a job that merges them.
package slurm

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/cli/shell"
)

// Submission is a study and what its jobs ask of the cluster. Zero resources are left to Slurm.
type Submission struct {
	Dir      string   // the run folder: absolute, with symbolic links resolved
	Program  string   // spinmark, as the nodes see it
	Simulate []string // the flags of every shard, but for --shard and --out
	Shards   int

	Partition  string
	Threads    int
	GPUs       string   // for each shard: COUNT or TYPE:COUNT
	Minutes    int      // the time limit
	Extra      []string // sbatch options for both jobs
	MergeExtra []string // and for the merge alone
}

// Job is one call of sbatch.
type Job struct {
	Options []string
	Path    string // of the script
	Script  string
}

// Command returns the call as a shell would take it.
func (j Job) Command() string { return "sbatch " + shell.Join(j.Options...) + " " + shell.Join(j.Path) }

// ShardDir returns the run folder of one shard.
func (s Submission) ShardDir(index int) string {
	return filepath.Join(s.Dir, "shards", strconv.Itoa(index))
}

// LogDir returns the folder of the scripts and the logs.
func (s Submission) LogDir() string { return filepath.Join(s.Dir, "slurm") }

// Name returns the name of all jobs that work on this folder, by which they are found in the queue.
func (s Submission) Name() string {
	sum := sha256.Sum256([]byte(s.Dir))
	return fmt.Sprintf("spinmark-%x", sum[:5])
}

// Array returns the job that runs some shards, given in rising order.
func (s Submission) Array(shards []int) Job {
	options := s.shared()
	threads := ` --threads="${SLURM_CPUS_ON_NODE:-0}"` // not every cluster confines a job to its cores
	if s.Threads > 0 {
		options = append(options, fmt.Sprintf("--cpus-per-task=%d", s.Threads))
		threads = fmt.Sprintf(" --threads=%d", s.Threads)
	}
	if s.GPUs != "" {
		options = append(options, "--gres=gpu:"+s.GPUs)
	}
	options = append(options, s.Extra...)
	command := fmt.Sprintf("%s simulate %s%s \\\n  --shard=\"$SLURM_ARRAY_TASK_ID/%d\" --out=%s/\"$SLURM_ARRAY_TASK_ID\"",
		shell.Join(s.Program), shell.Join(s.Simulate...), threads, s.Shards, shell.Join(filepath.Join(s.Dir, "shards")))
	return s.job("shard.sh", "shard-%a.%A.log", command, append(options, "--parsable", "--job-name="+s.Name(), "--array="+Ranges(shards)))
}

// Merge returns the job that merges whatever the shards hold, once the array with this id (if any)
// and all earlier jobs on the folder have ended, well or not.
func (s Submission) Merge(arrayID string) Job {
	dependency := "--dependency=singleton"
	if arrayID != "" {
		dependency += ",afterany:" + arrayID
	}
	options := append(append(s.shared(), s.Extra...), s.MergeExtra...)
	command := fmt.Sprintf("%s merge %s/* --out %s", shell.Join(s.Program), shell.Join(filepath.Join(s.Dir, "shards")), shell.Join(s.Dir))
	return s.job("merge.sh", "merge.%j.log", command, append(options, "--parsable", "--job-name="+s.Name(), dependency))
}

func (s Submission) shared() []string {
	options := []string{"--chdir=" + s.LogDir(), "--open-mode=append", "--nodes=1", "--ntasks=1"}
	if s.Partition != "" {
		options = append(options, "--partition="+s.Partition)
	}
	if s.Minutes > 0 {
		options = append(options, fmt.Sprintf("--time=%d", s.Minutes))
	}
	return options
}

// job's script has no #SBATCH lines, which have quoting rules of their own. It uses exec so that
// Slurm's signals reach spinmark.
func (s Submission) job(name, log, command string, options []string) Job {
	// Slurm takes the whole path of a log for a pattern, and kills a job whose log it then cannot open.
	if strings.ContainsAny(s.Dir, `%\`) {
		ids := strings.NewReplacer("%a", "$SLURM_ARRAY_TASK_ID", "%A", "$SLURM_ARRAY_JOB_ID", "%j", "$SLURM_JOB_ID")
		command, log = fmt.Sprintf(`%s >>"%s" 2>&1`, command, ids.Replace(log)), "/dev/null"
	}
	options = append([]string{"--output=" + log}, options...)
	return Job{Options: options, Path: filepath.Join(s.LogDir(), name), Script: "#!/bin/sh\nexec " + command + "\n"}
}

// Ranges writes rising numbers as --array takes them: 0-3,7.
func Ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		first := i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		part := strconv.Itoa(numbers[first])
		if i > first {
			part += "-" + strconv.Itoa(numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
