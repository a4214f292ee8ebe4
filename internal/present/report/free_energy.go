package report

import "github.com/spinmark/spinmark/internal/present/figure"

func freeEnergySection(*sweep) figure.Section { return figure.Section{} }
