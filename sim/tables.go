package sim

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
)

const (
	summaryFile       = "summary.csv"
	overlapsFile      = "overlaps.csv"
	samplesFile       = "realizations.csv"
	sampleArrayFile   = "realizations.npy"
	overlapCountsFile = "overlaps.npz"
	dynamicsFile      = "dynamics.csv"
	scalingFile       = "scaling.csv"
)

// reserved is what a run writes beside its store, its report included. A folder that has any of
// them and no manifest belongs to someone else.
var reserved = []string{
	summaryFile, overlapsFile, samplesFile, sampleArrayFile, overlapCountsFile, dynamicsFile, scalingFile,
	"report.html", "figures", tracesDir,
}

// WriteTables writes summary.csv and the other tables into the run's folder, as Run and Merge do
// themselves. Those of an unfinished run get names like summary.partial.csv.
func (r *Result) WriteTables(ctx context.Context) error {
	if r.Dir == "" {
		return errors.New("sim: the run has no folder to write to")
	}
	write := func(name string, fill func(context.Context, io.Writer) error) error {
		return r.writeFiles([]string{name}, func(files []io.Writer) error { return fill(ctx, files[0]) })
	}
	var writers errgroup.Group
	writers.Go(func() error { return write(samplesFile, r.writeSamples) })
	writers.Go(func() error { return write(sampleArrayFile, r.ledger.writeSampleArray) })
	writers.Go(func() error { return write(overlapCountsFile, r.ledger.writeOverlapCounts) })
	writers.Go(func() error { return write(overlapsFile, r.writeOverlaps) })
	if r.Study.Dynamics {
		writers.Go(func() error { return write(dynamicsFile, r.writeDynamics) })
	}
	if len(r.Scaling) > 0 {
		writers.Go(func() error { return write(scalingFile, r.writeScaling) })
	}
	if r.Study.Traces {
		if err := os.MkdirAll(filepath.Join(r.Dir, tracesDir), 0o777); err != nil {
			return errors.Join(atomicfile.WriteError(filepath.Join(r.Dir, tracesDir), err), writers.Wait())
		}
		writers.Go(func() error { return r.writeTraces(ctx) })
	}
	if err := writers.Wait(); err != nil {
		return err
	}
	// The summary goes last, so that a script that waits for it finds the others too.
	return write(summaryFile, func(_ context.Context, w io.Writer) error { return r.WriteCSV(w) })
}

// writeFiles lets fill write some files of the run's folder side by side, and replaces each as a whole.
func (r *Result) writeFiles(names []string, fill func([]io.Writer) error) error {
	if len(names) == 0 {
		return fill(nil)
	}
	last := len(names) - 1
	path := filepath.Join(r.Dir, names[last])
	partial := filepath.Join(r.Dir, strings.Replace(names[last], ".", ".partial.", 1))
	if !r.Complete() {
		path = partial
	}
	err := atomicfile.Write(path, func(w io.Writer) error {
		return r.writeFiles(names[:last], func(others []io.Writer) error { return fill(append(others, w)) })
	})
	if err == nil && r.Complete() {
		if err = os.Remove(partial); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	return err
}

// WriteCSV writes the bytes of summary.csv.
func (r *Result) WriteCSV(w io.Writer) error {
	columns, rows := r.Table()
	return (&table.Table{Columns: columns, Rows: rows}).Write(w, table.CSV)
}

func (r *Result) writeOverlaps(_ context.Context, w io.Writer) error {
	out := table.NewCSVWriter(w, slices.Concat(pointColumns, []string{"part", "overlap", "width", "density"})...)
	parts := [...]string{"message", "image"}
	for _, row := range r.Rows {
		for i, bins := range [][]Bin{row.Overlaps, row.ImageOverlaps} {
			for _, b := range bins {
				cells := append(pointCells(row.Params), parts[i], b.Overlap, b.Width, b.Density)
				if err := out.Add(cells...); err != nil {
					return err
				}
			}
		}
	}
	return out.Flush()
}

// sampleColumns names the columns of realizations.csv and realizations.npy.
func sampleColumns() []string {
	columns := append([]string{"realization", "point"}, pointColumns...)
	for _, q := range Quantities() {
		columns = append(columns, string(q))
	}
	return columns
}

func (r *Result) writeSamples(ctx context.Context, w io.Writer) error {
	out := table.NewCSVWriter(w, sampleColumns()...)
	var cells []any
	measured := infer.Quantities()
	err := r.ledger.each(ctx, func(realization, row int, result core.Result) error {
		cells = append(append(cells[:0], realization, row), pointCells(r.ledger.study.Points[row])...)
		for _, q := range measured {
			if value, ok := result.Values[q]; ok {
				cells = append(cells, value)
			} else {
				cells = append(cells, nil)
			}
		}
		return out.Add(cells...)
	})
	if err != nil {
		return err
	}
	return out.Flush()
}
