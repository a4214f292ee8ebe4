// Package slurm runs a study on a Slurm cluster, as an array of shards and a job that merges them.
package slurm

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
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
	Mebibytes  int      // of memory for each shard
	Throttle   int      // the most shards that run at once
	Requeue    int      // how often a shard that reaches its time limit queues itself again
	Extra      []string // sbatch options for both jobs
	MergeExtra []string // and for the merge alone

	NeededMebibytes int  // is asked for unless the user has asked for memory
	TopUp           bool // the merge job computes what the shards have left, as under --target-error
}

// Job is one call of sbatch.
type Job struct {
	Options []string
	Path    string // of the script
	Script  string
	Unset   []string // variables of the environment that sbatch must not see

	// Change says how the job differs from the first choice, if it is one to fall back on.
	Change string
}

// Command returns the call as a shell would take it.
func (j Job) Command() string {
	command := "sbatch " + shell.Join(j.Options...) + " " + shell.Join(j.Path)
	if len(j.Unset) > 0 {
		command = "env -u " + strings.Join(j.Unset, " -u ") + " " + command
	}
	return command
}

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

// Array returns the job that runs some shards, given in rising order, and one to fall back on where
// a cluster does not take requests for memory or cores.
func (s Submission) Array(shards []int) []Job {
	suggested := s.suggestions()
	jobs := []Job{s.array(shards, suggested)}
	if len(suggested) > 0 {
		jobs = append(jobs, s.array(shards, nil))
		jobs[1].Change = "without " + strings.Join(suggested, " and ")
	}
	return jobs
}

func (s Submission) array(shards []int, suggested []string) Job {
	options := append(s.shared(), suggested...)
	if s.Mebibytes > 0 {
		options = append(options, fmt.Sprintf("--mem=%dM", s.Mebibytes))
	}
	if s.Requeue > 0 {
		options = append(options, "--requeue")
	}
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
	tasks := Ranges(shards)
	if s.Throttle > 0 {
		tasks += fmt.Sprintf("%%%d", s.Throttle)
	}
	options = append(options, "--parsable", "--job-name="+s.Name(), "--array="+tasks)
	return s.job("shard.sh", "shard-%a.%A.log", options, fmt.Sprintf("export %s=%d", requeueVariable, s.Requeue), command)
}

// MergeCommand returns the command that merges whatever the shards hold.
func (s Submission) MergeCommand() string {
	return fmt.Sprintf("%s merge %s/* --out %s", shell.Join(s.Program), shell.Join(filepath.Join(s.Dir, "shards")), shell.Join(s.Dir))
}

// Merge returns the job that runs MergeCommand, once the array with this id (if any) and all earlier
// jobs on the folder have ended, well or not. It asks for no GPU. A partition for GPUs may refuse
// such a job, so the one to fall back on leaves the place to Slurm.
func (s Submission) Merge(arrayID string) []Job {
	jobs := []Job{s.merge(arrayID, withoutGPUs)}
	if s.WantsGPUs() && (s.Partition != "" || s.given(setsPlace)) {
		jobs = append(jobs, s.merge(arrayID, func(option string) string {
			if setsPlace.MatchString(option) {
				return ""
			}
			return withoutGPUs(option)
		}))
		jobs[1].Change = "in the default partition"
	}
	return jobs
}

// merge keeps of each of the shards' options what keep returns.
func (s Submission) merge(arrayID string, keep func(option string) string) Job {
	dependency := "--dependency=singleton"
	if arrayID != "" {
		dependency += ",afterany:" + arrayID
	}
	var options []string
	for _, option := range append(s.shared(), s.Extra...) {
		if kept := keep(option); kept != "" {
			options = append(options, kept)
		}
	}
	options = append(append(options, s.MergeExtra...), "--parsable", "--job-name="+s.Name(), dependency)
	commands := []string{s.MergeCommand()}
	if s.TopUp {
		commands = append(commands, fmt.Sprintf(`%s resume %s --backend=cpu --threads="${SLURM_CPUS_ON_NODE:-0}"`, shell.Join(s.Program), shell.Join(s.Dir)))
	}
	job := s.job("merge.sh", "merge.%j.log", options, commands...)
	for _, setting := range os.Environ() {
		name, _, _ := strings.Cut(setting, "=")
		if option := optionOf(setting); keep(option) != option || name == "SBATCH_ARRAY_INX" {
			job.Unset = append(job.Unset, name)
		}
	}
	return job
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

// job's script has no #SBATCH lines, which have quoting rules of their own. Its last command
// follows an exec, so that Slurm's signals reach spinmark.
func (s Submission) job(name, log string, options []string, commands ...string) Job {
	commands[len(commands)-1] = "exec " + commands[len(commands)-1]
	// Slurm takes the whole path of a log for a pattern, and kills a job whose log it then cannot open.
	if strings.ContainsAny(s.Dir, `%\`) {
		ids := strings.NewReplacer("%a", "$SLURM_ARRAY_TASK_ID", "%A", "$SLURM_ARRAY_JOB_ID", "%j", "$SLURM_JOB_ID")
		commands, log = slices.Insert(commands, 0, fmt.Sprintf(`exec >>"%s" 2>&1`, ids.Replace(log))), "/dev/null"
	}
	options = append([]string{"--output=" + log}, options...)
	return Job{Options: options, Path: filepath.Join(s.LogDir(), name), Script: "#!/bin/sh\n" + strings.Join(commands, "\n") + "\n"}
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
