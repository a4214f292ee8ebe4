package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/internal/cli/slurm"
	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

func init() { register(submitCommand) }

func submitCommand() *cli.Command {
	return &cli.Command{
		Name:  "submit",
		Usage: "run a study on a Slurm cluster, as a job array and a merge job",
		Description: `Each task of the array runs one shard, and the merge job then writes the results to --out.
A shard that reaches its time limit queues itself again.
Submit again to run only what is missing, or with more points or --realizations to extend the study.

   spinmark submit --n 4096 --realizations 200 --out runs/big --shards 20 --threads 8 --time 2h
   spinmark submit --config study.toml --partition gpu --gpus 1 --sbatch --account=physics
   spinmark submit --config study.toml --dry-run`,
		Flags: slices.Concat(studyFlags(), runFlags(), backendFlags(), []cli.Flag{
			configFlag(),
			&cli.StringFlag{Name: "out", Required: true, TakesFile: true, Usage: "the run folder, a `DIR` that all nodes see"},
			formatFlag(),
		}, slurmFlags()),
		Action: submit,
	}
}

var jobColumns = []string{"job", "id", "shards"}

func submit(c *cli.Context) error {
	study, err := readStudy(c)
	if err != nil {
		return err
	}
	s, err := readSubmission(c, study)
	if err != nil {
		return err
	}
	if err := sim.CheckFolder(s.Dir, study, sim.Shard{}); err != nil {
		return folderInput("--out", err)
	}
	var shards *int
	if c.IsSet("shards") {
		shards = new(c.Int("shards"))
	}
	if s.Shards, err = s.ChooseShards(study, shards); err != nil {
		return asBadInput(err)
	}
	// The queue is read before the folders, so that a task that ends in between is not run twice.
	var queue slurm.Queue
	if !c.Bool("dry-run") {
		if queue, err = s.Queue(c.Context); err != nil {
			return err
		}
	}
	jobs := table.New(jobColumns...)
	if slurm.Finished(s.Dir, study) {
		notef(c, "nothing to submit: the study is complete; spinmark resume %s prints it", shell.Join(c.String("out")))
		return printUnlessDry(c, jobs)
	}
	missing, queued := s.Missing(study, queue)
	if len(queued) > 0 {
		notef(c, "shards %s are still in the queue as they were submitted; scancel --name %s stops them", slurm.Ranges(queued), s.Name())
	}
	if c.Bool("dry-run") {
		return printDryRun(c, s, missing)
	}
	if err := checkShardsCanRun(c, s.Dir, study); err != nil {
		return folderInput("--out", err)
	}
	arrayID, err := queueArray(c, s, study, missing)
	if err != nil {
		return err
	}
	if arrayID != "" {
		jobs.Add("array", arrayID, slurm.Ranges(missing))
	}
	if arrayID != "" || !queue.Merging {
		id, err := slurm.Submit(c.Context, s.Merge(arrayID), noteLine(c))
		if err != nil {
			notef(c, "warning: no merge job is queued: %v\nonce the shards have ended, merge them here, which takes seconds:\n    %s", err, s.MergeCommand())
			if arrayID == "" {
				return errors.New("nothing was queued")
			}
		} else {
			jobs.Add("merge", id, "")
		}
		notef(c, "follow the jobs with: squeue --name %s\nlogs are in %s", s.Name(), shell.Join(s.LogDir()))
	}
	return printTable(c, jobs)
}

// checkShardsCanRun refuses a study that does not fit on the disk, or in the --memory that each shard is given.
// What memory this machine has says nothing about the nodes.
func checkShardsCanRun(c *cli.Context, dir string, study sim.Study) error {
	if limit, err := parseBytes(c.String("memory")); err == nil {
		b, err := cpu.New(cpu.Options{Threads: 1, Memory: limit})
		if err != nil {
			return err
		}
		defer b.Close()
		err = sim.Options{Backend: b, Memory: limit}.Check(c.Context, study)
		if short, ok := errors.AsType[*backend.MemoryError](err); ok && short.Have == limit {
			return err
		}
	}
	return sim.Options{Dir: dir}.Check(c.Context, study)
}

func noteLine(c *cli.Context) func(string) { return func(line string) { notef(c, "%s", line) } }

// queueArray queues the shards, if there are any. Only an array that is accepted binds the folder to the study.
func queueArray(c *cli.Context, s slurm.Submission, study sim.Study, shards []int) (id string, err error) {
	made := atomicfile.MissingFolders(s.LogDir())
	defer func() {
		if err != nil {
			for _, dir := range made {
				_ = os.Remove(dir) // only an empty folder can be removed
			}
		}
	}()
	if err := os.MkdirAll(s.LogDir(), 0o777); err != nil {
		return "", badInputf("--out cannot be written to: %w", err)
	}
	if len(shards) == 0 {
		return "", nil
	}
	if id, err = slurm.Submit(c.Context, s.Array(shards), noteLine(c)); err != nil {
		return "", err
	}
	if err := s.WriteRecord(slurm.Record{StudyID: study.ID(), Realizations: study.Realizations, Shards: s.Shards}); err != nil {
		notef(c, "warning: %v; give the same --shards if you submit again", err)
	}
	return id, nil
}

// printDryRun shows the first choice of each job, as if the queue were empty.
func printDryRun(c *cli.Context, s slurm.Submission, shards []int) error {
	jobs := s.Merge("")[:1]
	if len(shards) > 0 {
		jobs = []slurm.Job{s.Array(shards)[0], s.Merge("ARRAY_ID")[0]}
	}
	for _, job := range jobs {
		if _, err := fmt.Fprintf(c.App.Writer, "%s\n\n%s\n", job.Command(), job.Script); err != nil {
			return err
		}
	}
	return nil
}

func printUnlessDry(c *cli.Context, t *table.Table) error {
	if c.Bool("dry-run") {
		return nil
	}
	return printTable(c, t)
}
