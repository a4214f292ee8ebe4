package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/internal/cli/slurm"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const defaultShards = 8

func init() { register(submitCommand) }

func submitCommand() *cli.Command {
	return &cli.Command{
		Name:  "submit",
		Usage: "run a study on a Slurm cluster, as a job array and a merge job",
		Description: `Each task of the array runs one shard, and the merge job then writes the results to --out.
Submit again to run only what is missing, or with a higher --realizations to extend the study.

   spinmark submit --n 4096 --realizations 200 --out runs/big --shards 20 --threads 8 --time 2h
   spinmark submit --config study.toml --partition gpu --gpus 1 --sbatch --account=physics
   spinmark submit --config study.toml --dry-run`,
		Flags: slices.Concat(studyFlags(), runFlags(), backendFlags(), []cli.Flag{
			configFlag(),
			&cli.StringFlag{Name: "out", Required: true, Usage: "the run folder, a `DIR` that all nodes see"},
			formatFlag(),
		}, slurmFlags()),
		Action: submit,
	}
}

func submit(c *cli.Context) error {
	study, err := readStudy(c)
	if err != nil {
		return err
	}
	s, err := readSubmission(c)
	if err != nil {
		return err
	}
	if err := sim.CheckFolder(s.Dir, study, sim.Shard{}); err != nil {
		return folderInput("--out", err)
	}
	if s.Shards, err = chooseShards(c, s, study); err != nil {
		return err
	}
	// The queue is read before the folders, so that a task that ends in between is not run twice.
	queue, err := s.Queue(c.Context)
	if err != nil && !c.Bool("dry-run") {
		return err
	} else if err != nil && !errors.Is(err, slurm.ErrAbsent) {
		notef(c, "warning: taking the queue to be empty, since %v", err)
	}
	if finished(s.Dir, study) {
		notef(c, "nothing to submit: the study is complete; spinmark resume %s prints it", shell.Join(c.String("out")))
		return submitJobs(c, s, nil, false)
	}
	var missing, queued []int
	for i := range s.Shards {
		if queue.Shards[i] {
			queued = append(queued, i)
		} else if !finished(s.ShardDir(i), study) {
			missing = append(missing, i)
		}
	}
	if len(queued) > 0 {
		notef(c, "shards %s are still in the queue as they were submitted; scancel --name %s stops them", slurm.Ranges(queued), s.Name())
	}
	if !c.Bool("dry-run") {
		record := slurm.Record{StudyID: study.ID(), Realizations: study.Realizations, Shards: s.Shards}
		if err := cmp.Or(os.MkdirAll(s.LogDir(), 0o777), s.WriteRecord(record)); err != nil {
			return badInputf("--out cannot be written to: %w", err)
		}
	}
	return submitJobs(c, s, missing, len(missing) > 0 || !queue.Merging)
}

// chooseShards returns the number of shards, which the folder's first submission fixes.
func chooseShards(c *cli.Context, s slurm.Submission, study sim.Study) (int, error) {
	record, err := s.ReadRecord()
	if err != nil {
		return 0, badInputf("--out: %w", err)
	}
	shards, most := c.Int("shards"), min(study.Realizations, slurm.MaxShards)
	if !c.IsSet("shards") {
		shards = cmp.Or(record.Shards, min(defaultShards, most))
	}
	switch submitted := record.Shards > 0; {
	case submitted && record.StudyID != study.ID():
		if err := checkShards(s, study, record.Shards); err != nil { // a shard that has begun names the difference
			return 0, err
		}
		return 0, badInputf("--out %s was submitted with another study, whose flags are in slurm/shard.sh there; choose another folder", c.String("out"))
	case study.Realizations < record.Realizations:
		return 0, &model.ParamError{Name: "realizations", Reason: fmt.Sprintf(
			"%d is below the %d that this folder was submitted with; a run can only be extended", study.Realizations, record.Realizations)}
	case submitted && shards != record.Shards:
		return 0, &model.ParamError{Name: "shards", Reason: fmt.Sprintf(
			"%d is not the %d that this folder was submitted with; leave it out, or choose another folder", shards, record.Shards)}
	case shards < 1 || shards > most:
		return 0, &model.ParamError{Name: "shards", Reason: fmt.Sprintf(
			"%d is out of range; use 1 to %d with --realizations %d", shards, most, study.Realizations)}
	}
	return shards, checkShards(s, study, shards)
}

func checkShards(s slurm.Submission, study sim.Study, count int) error {
	for i := range count {
		if err := sim.CheckFolder(s.ShardDir(i), study, sim.Shard{Index: i, Count: count}); err != nil {
			return folderInput("--out", err)
		}
	}
	return nil
}

// finished reports whether a folder holds all of its share of the study.
func finished(dir string, study sim.Study) bool {
	status, err := sim.Inspect(dir)
	return err == nil && status.Finished == status.Shard.Size(study.Realizations)
}

// submitJobs queues an array of the shards, if there are any, and a merge after it.
func submitJobs(c *cli.Context, s slurm.Submission, shards []int, merge bool) error {
	jobs := table.New("job", "id", "shards")
	start := func(name, shards string, job slurm.Job) (string, error) {
		if c.Bool("dry-run") {
			_, err := fmt.Fprintf(c.App.Writer, "%s\n\n%s\n", job.Command(), job.Script)
			return "ARRAY_ID", err
		}
		id, err := job.Submit(c.Context)
		jobs.Add(name, id, shards)
		return id, err
	}
	var arrayID string
	var err error
	if len(shards) > 0 {
		if arrayID, err = start("array", slurm.Ranges(shards), s.Array(shards)); err != nil {
			return err
		}
	}
	if merge {
		if _, err := start("merge", "", s.Merge(arrayID)); err != nil && arrayID != "" {
			return fmt.Errorf("the shards are queued as job %s, but their merge is not; submit again to add it: %w", arrayID, err)
		} else if err != nil {
			return err
		}
	}
	if c.Bool("dry-run") {
		return nil
	}
	if merge {
		notef(c, "follow the jobs with: squeue --name %s\nlogs are in %s", s.Name(), shell.Join(s.LogDir()))
	}
	return printTable(c, jobs)
}
