package survey

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
)

// maxDrawn is the most lines in one figure of curves, or panels in one phase diagram.
const maxDrawn = 12

func refuseOutput(format string, args ...any) error {
	return &model.ParamError{Name: "out", Reason: fmt.Sprintf(format, args...)}
}

// save writes NAME.html, its figures, and each table as CSV under its name.
func (s *Survey) save(ctx context.Context, dir, name string, page figure.Page, tables map[string]*table.Table) error {
	for file, t := range tables {
		var text bytes.Buffer
		if err := t.Write(&text, table.CSV); err != nil {
			return err
		}
		if err := figure.WriteFile(filepath.Join(dir, file+".csv"), text.Bytes()); err != nil {
			return err
		}
	}
	page.Subtitle, page.Formats = s.fixed(), []figure.Format{figure.SVG, figure.PDF, figure.PNG}
	if err := s.Outcome(); err != nil {
		page.Notices = append(page.Notices, err.Error()+".")
	}
	path := filepath.Join(dir, name+".html")
	if err := page.Save(ctx, path); err != nil {
		return err
	}
	s.Note("wrote " + path)
	return nil
}
