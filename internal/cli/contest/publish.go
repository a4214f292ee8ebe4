package contest

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/spinmark/spinmark/internal/cli/workload"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/host/version"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
)

// Prepare checks the sizes and the folder before any work. It creates nothing.
func Prepare(dir string, sizes []int) error {
	for _, n := range sizes {
		if err := workload.OfSize(max(n, 1)).Point(0).Validate(); err != nil || n < 1 {
			return cmp.Or[error](err, &model.ParamError{Name: "n", Reason: fmt.Sprintf("%d is out of range; use 1 or more", n)})
		}
	}
	return figure.CheckFolder(dir)
}

// Save writes bench.csv, machine.csv, bench.html and the figure into a folder.
func (f *Field) Save(ctx context.Context, dir string) error {
	description := f.describeMachine()
	for name, t := range map[string]*table.Table{"bench.csv": f.Table(), "machine.csv": description} {
		var text bytes.Buffer
		if err := t.Write(&text, table.CSV); err != nil {
			return err
		}
		if err := figure.WriteFile(filepath.Join(dir, name), text.Bytes()); err != nil {
			return err
		}
	}
	rates := f.Table().Select("workload", "backend", "isa", "realizations", "spin_updates_per_s", "speedup", "identical")
	page := figure.Page{
		Title:   "spinmark bench",
		Formats: []figure.Format{figure.SVG, figure.PDF, figure.PNG},
		Sections: []figure.Section{
			{Title: "Throughput", Figures: []figure.Figure{f.throughput()}, Tables: []figure.Table{asText(rates, false)}},
			{Title: "Machine", Tables: []figure.Table{asText(description, true)}},
		},
	}
	path := filepath.Join(dir, "bench.html")
	if err := page.Save(ctx, path); err != nil {
		return err
	}
	f.note("wrote " + path)
	return nil
}

func (f *Field) describeMachine() *table.Table {
	t := table.New("item", "value")
	t.Add("program", "spinmark "+version.String())
	t.Add("system", runtime.GOOS+"/"+runtime.GOARCH+", "+runtime.Version())
	t.Add("processor", machine.Processor())
	t.Add("threads", strconv.Itoa(machine.Threads()))
	t.Add("available memory", humanize.IBytes(machine.Memory()))
	t.Add("date", time.Now().Format(time.DateOnly))
	for _, b := range f.contenders {
		t.Add(b.Info().Name+" backend", b.Info().Detail)
	}
	return t
}

func (f *Field) throughput() figure.Figure {
	panel := figure.Panel{X: figure.Axis{Label: "$N = K$", Log: true}, Y: figure.Axis{Label: "million spin updates a second", Log: true}}
	for i, b := range f.contenders {
		points := figure.Points{Label: b.Info().Name, Color: figure.Color(i)}
		if b.isa != nil {
			points.Label += fmt.Sprint(", ", b.isa)
		}
		for _, t := range f.timings {
			if t.sized && t.contender == i {
				points.X, points.Y = append(points.X, float64(t.N)), append(points.Y, t.spinUpdates()/1e6)
			}
		}
		panel.X.Ticks = slices.Sorted(slices.Values(points.X))
		panel.Add(figure.Curve{X: points.X, Y: points.Y, Color: points.Color}, points)
	}
	return figure.Figure{
		Name:    "throughput",
		Panels:  []figure.Panel{panel},
		Caption: "Heat-bath sweeps at β = 1 and α = α₀ = 1.5, over 11 points from 0 to 10 dB. Each value is one timing, without the set-up.",
	}
}

func asText(t *table.Table, prose bool) figure.Table {
	text := figure.Table{Header: t.Columns, Prose: prose}
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if value, ok := cell.(float64); ok {
				cells[i] = strconv.FormatFloat(value, 'g', 3, 64)
			} else if cell != nil {
				cells[i] = fmt.Sprint(cell)
			}
		}
		text.Rows = append(text.Rows, cells)
	}
	return text
}
