package sim

import (
	"archive/zip"
	"compress/flate"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spinmark/spinmark/internal/files/npz"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/observe"
)

// These arrays are streamed, which npyio cannot do: it takes a whole array, and no named fields.

var le = binary.LittleEndian

func (l *ledger) sampleCount() (count int) {
	for _, finished := range l.finished() {
		count += finished
	}
	return count
}

// writeSampleArray writes the table of realizations.csv as a structured array, with NaN for no value.
func (l *ledger) writeSampleArray(ctx context.Context, w io.Writer) error {
	var fields []string
	for _, name := range sampleColumns() {
		kind := "<f8"
		switch name {
		case "realization", "point", "n", "k", "informed":
			kind = "<i8"
		}
		fields = append(fields, fmt.Sprintf("('%s', '%s')", name, kind))
	}
	b := npz.Header("["+strings.Join(fields, ", ")+"]", l.sampleCount())
	if _, err := w.Write(b); err != nil {
		return err
	}
	points := make([][]byte, len(l.study.Points))
	for i, p := range l.study.Points {
		for _, cell := range pointCells(p) {
			switch v := cell.(type) {
			case int:
				cell = int64(v)
			case bool:
				cell = int64(core.Indicator(v))
			}
			points[i], _ = binary.Append(points[i], le, cell) // it fails only for other types
		}
	}
	measured := infer.Quantities()
	return l.each(ctx, func(realization, row int, result core.Result) error {
		b = append(le.AppendUint64(le.AppendUint64(b[:0], uint64(realization)), uint64(row)), points[row]...)
		for _, q := range measured {
			value, ok := result.Values[q]
			if !ok {
				value = math.NaN()
			}
			b = le.AppendUint64(b, math.Float64bits(value))
		}
		_, err := w.Write(b)
		return err
	})
}

// writeOverlapCounts writes the histograms of the realizations: "edges" of the bins, and "counts"
// by row of realizations.csv, by message or image, and by bin.
func (l *ledger) writeOverlapCounts(ctx context.Context, w io.Writer) error {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	begin := func(name string, content []byte) (io.Writer, error) {
		member, err := archive.Create(name)
		if err == nil {
			_, err = member.Write(content)
		}
		return member, err
	}
	edges := npz.Header("'<f8'", observe.Bins+1)
	for i := range observe.Bins + 1 {
		edges = le.AppendUint64(edges, math.Float64bits(float64(2*i-observe.Bins)/observe.Bins))
	}
	if _, err := begin("edges.npy", edges); err != nil {
		return err
	}
	counts, err := begin("counts.npy", npz.Header("'<u4'", l.sampleCount(), 2, observe.Bins))
	if err != nil {
		return err
	}
	var row []byte
	if err := l.each(ctx, func(_, _ int, result core.Result) error {
		var both observe.HistogramPair
		if _, err := result.Parts.Read(observe.Histograms.Name, both.Code); err != nil {
			return err
		}
		row = row[:0]
		for side := range both {
			for _, count := range &both[side] {
				row = le.AppendUint32(row, uint32(count))
			}
		}
		_, err := counts.Write(row)
		return err
	}); err != nil {
		return err
	}
	return archive.Close()
}
