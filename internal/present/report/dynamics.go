package report

import (
	"context"

	"github.com/spinmark/spinmark/internal/present/figure"
)

func dynamicsSection(context.Context, []Run) (figure.Section, error) { return figure.Section{}, nil }
