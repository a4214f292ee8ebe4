package reproduce

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/report"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

// The paper's values of α, and the range of Eb/N0 over which its stability claims are tested.
var couplings = []float64{1, 1.2, 1.5, 2, 3}

const lowest, highest = 0.0, 10.0

type setting struct{ coupling, load float64 }

// evidence is all that figures and claims are made from.
type evidence struct {
	lines   map[setting]theory.Line
	results map[*design]*sim.Result
	data    map[int]data // by figure
	runs    map[*experiment][]*sim.Result
	paired  *paired // nil unless the experiments are all there
}

func scanAll(ctx context.Context) (map[setting]theory.Line, error) {
	lines := map[setting]theory.Line{}
	for _, coupling := range couplings {
		for _, load := range loads {
			line, err := theory.Scan(ctx, theory.Params{Load: load, TrueCoupling: trueCoupling, Coupling: coupling, NoiseRatio: 1}, lowest, highest)
			if err != nil {
				return nil, err
			}
			lines[setting{coupling, load}] = line
		}
	}
	return lines, nil
}

// shows reports whether a row belongs to the design's i-th figure.
func (d *design) shows(i int) func(sim.Row) bool {
	return func(row sim.Row) bool { return row.Coupling == d.couplings[i] }
}

func (f *Folder) gather(ctx context.Context) (e evidence, err error) {
	e = evidence{results: map[*design]*sim.Result{}, data: map[int]data{}}
	if e.lines, err = scanAll(ctx); err != nil {
		return e, err
	}
	for _, d := range designs {
		dir := filepath.Join(f.dir, d.folder)
		if _, err := os.Stat(filepath.Join(dir, manifestFile)); err != nil || !d.serves(f.figures) {
			continue
		}
		result, err := sim.Load(ctx, dir)
		if err != nil {
			return e, err
		}
		for i, number := range d.figures {
			rows := data{rows: result.Rows}.where(d.shows(i))
			if len(rows) == 0 {
				return e, refusef(dir, "holds a study that is not the paper's Figure %d; move it away", number)
			}
			e.data[number] = data{rows, d.smaller(rows[0].N, result.Finished)}
		}
		e.results[d] = result
	}
	if e.runs, err = f.loadExperiments(ctx); err != nil {
		return e, err
	}
	e.paired, err = gatherPaired(e.runs)
	return e, err
}

// loadExperiments returns the runs that the folder holds, each experiment's from the smallest size up.
func (f *Folder) loadExperiments(ctx context.Context) (map[*experiment][]*sim.Result, error) {
	runs := map[*experiment][]*sim.Result{}
	for _, x := range experiments {
		for i := range x.sizes {
			dir := filepath.Join(f.dir, x.folder(i))
			if _, err := os.Stat(filepath.Join(dir, manifestFile)); err != nil {
				continue
			}
			result, err := sim.Load(ctx, dir)
			if err != nil {
				return nil, err
			}
			if first := result.Rows[0]; first.Coupling != x.couplings[0] || first.EbN0 != x.ebn0[0] {
				return nil, refusef(dir, "holds a study that is not the experiment %s; move it away", x.name)
			}
			runs[x] = append(runs[x], result)
		}
	}
	return runs, nil
}

// Publish writes the report, its figures and its tables from what the folder holds, and returns the claims.
func (f *Folder) Publish(ctx context.Context) (*table.Table, error) {
	e, err := f.gather(ctx)
	if err != nil {
		return nil, err
	}
	claims := e.claims()
	listed := table.New("claim", "verdict", "statement", "evidence", "rests_on")
	for _, c := range claims {
		listed.Add(c.ID, string(c.Verdict), c.Statement, c.Evidence, c.Basis)
	}
	if f.ReadOnly() {
		return listed, nil
	}
	tables := map[string]*table.Table{claimsFile: listed, summaryFile: e.summary()}
	if len(e.runs) > 0 {
		tables[experimentsFile] = e.experimentTable()
	}
	for name, t := range tables {
		var csv bytes.Buffer
		if err := t.Write(&csv, table.CSV); err != nil {
			return nil, err
		}
		if err := figure.WriteFile(filepath.Join(f.dir, name), csv.Bytes()); err != nil {
			return nil, err
		}
	}
	return listed, e.page(ctx, f.figures, claims).Save(ctx, filepath.Join(f.dir, report.File))
}

// summary joins the summaries of the runs, with each row's figure first.
func (e evidence) summary() *table.Table {
	t := table.New("figure")
	for _, d := range designs {
		if result := e.results[d]; result != nil {
			columns, rows := result.Table()
			t.Columns = slices.Concat([]string{"figure"}, columns)
			for i, cells := range rows {
				if at := slices.Index(d.couplings, result.Rows[i].Coupling); at >= 0 {
					t.Add(slices.Concat([]any{d.figures[at]}, cells)...)
				}
			}
		}
	}
	return t
}

// experimentTable joins the summaries of the experiments, with each row's experiment first.
func (e evidence) experimentTable() *table.Table {
	t := table.New("experiment")
	for _, x := range experiments {
		for _, result := range e.runs[x] {
			columns, rows := result.Table()
			t.Columns = slices.Concat([]string{"experiment"}, columns)
			for _, cells := range rows {
				t.Add(slices.Concat([]any{x.name}, cells)...)
			}
		}
	}
	return t
}

func figureName(number int) string { return fmt.Sprintf("figure-%d", number) }
