package main

import (
	"bytes"
	"context"
	"os"
	"path/filepath"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/internal/present/theoryplot"
	"github.com/spinmark/spinmark/theory"
)

// maxDrawn is the most lines in one figure of curves, or panels in one phase diagram.
const maxDrawn = 12

// prepareFolder makes the folder of --out and checks that it can be written, before any work.
func (run *theoryRun) prepareFolder() error {
	dir := run.String("out")
	err := os.MkdirAll(filepath.Join(dir, figure.Folder), 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(dir, ".probe"); err == nil {
			probe.Close()
			return os.Remove(probe.Name())
		}
	}
	return badInputf("--out %s cannot be written: %w", dir, err)
}

// save writes NAME.html, its figures, and the tables as CSV under their file names.
func (run *theoryRun) save(name string, page figure.Page, tables map[string]*table.Table) error {
	dir := run.String("out")
	for file, t := range tables {
		var text bytes.Buffer
		if err := t.Write(&text, table.CSV); err != nil {
			return err
		}
		if err := figure.WriteFile(filepath.Join(dir, file), text.Bytes()); err != nil {
			return err
		}
	}
	page.Subtitle, page.Formats = run.fixed(), []figure.Format{figure.SVG, figure.PDF, figure.PNG}
	if err := run.outcome(); err != nil {
		page.Notices = append(page.Notices, err.Error()+".")
	}
	path := filepath.Join(dir, name+".html")
	if err := page.Save(path); err != nil {
		return err
	}
	notef(run.Context, "wrote %s", path)
	return nil
}

// scan follows every line. One that fails is left empty.
func (run *theoryRun) scan(span theory.Range, keepCurves bool) ([]theory.Line, error) {
	return solveEach(run, "following branches", run.lines, func(ctx context.Context, p theory.Params) (theory.Line, error) {
		line, err := theory.Scan(ctx, p, span.From, span.To)
		if !keepCurves {
			line.Curves = nil
		}
		return line, err
	})
}

// series labels the lines for drawing and, if asked, solves 1RSB across their unstable ranges.
func (run *theoryRun) series(lines []theory.Line, withOneRSB bool) ([]theoryplot.Series, error) {
	const intervals = 24
	series := make([]theoryplot.Series, len(lines))
	for i, line := range lines {
		series[i] = theoryplot.Series{Label: run.label(run.lines[i], ""), Line: line}
		if !withOneRSB {
			continue
		}
		for _, window := range line.Unstable {
			var points []theory.Params
			for k, p := 0.0, run.lines[i]; k <= intervals; k++ {
				p.EbN0 = min(window.From+(window.To-window.From)*k/intervals, window.To)
				points = append(points, p)
			}
			solved, err := solveEach(run, "1RSB curve", points, solveBroken)
			if err != nil {
				return nil, err
			}
			var dominant []theory.OneRSB
			for _, point := range solved {
				if point.complete {
					dominant = append(dominant, point.solutions[0])
				}
			}
			series[i].Broken = append(series[i].Broken, dominant)
		}
	}
	return series, nil
}
