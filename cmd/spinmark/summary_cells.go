package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// readable returns some columns of the summary, written for people. A measured value has its
// error beside it, unless that is one of the columns, and its theory has the same digits.
func (v summaryView) readable(columns []string) *table.Table {
	t := v.full.Select(columns...)
	for j, column := range t.Columns {
		errorApart := slices.Contains(columns, column+"_err")
		for i, cells := range t.Rows {
			if value, isNumber := cells[j].(float64); isNumber {
				cells[j] = v.readableCell(i, column, value, errorApart)
			}
		}
	}
	return t
}

func (v summaryView) readableCell(row int, column string, value float64, errorApart bool) any {
	estimate, measured := v.Rows[row].Estimates[sim.Quantity(column)]
	switch {
	case measured && errorApart:
		return v.reading(row, column).Beside(value)
	case column == string(sim.Capped):
		return fmt.Sprintf("%.0f of %d", value*float64(estimate.Count), estimate.Count)
	case column == string(sim.SweepsUsed) || column == "bit_errors":
		return int(math.Round(value))
	case column == string(sim.MessageBER) && value == 0 && v.Rows[row].MessageBERUpper == 0:
		return "none seen" // weights that cannot be trusted give no bound
	case measured:
		return v.reading(row, column).String()
	case strings.HasSuffix(column, "_upper"):
		return strings.TrimPrefix(table.Reading{Upper: value}.String(), "< ") // rounded up
	case column == "at_index":
		return table.Reading{Value: value}.String()
	case column == "free_energy_rs":
		return v.reading(row, string(sim.FreeEnergyForward)).Beside(value)
	}
	for _, suffix := range []string{"_rs", "_err", "_sd"} {
		if quantity, found := strings.CutSuffix(column, suffix); found {
			return v.reading(row, quantity).Beside(value)
		}
	}
	return value
}

// reading returns a quantity with its error, and with its bound if it is a rate.
func (v summaryView) reading(row int, quantity string) table.Reading {
	number := func(column string) float64 {
		if value, known := v.full.Cell(row, column).(float64); known {
			return value
		}
		return math.NaN()
	}
	return table.Reading{Value: number(quantity), Err: number(quantity + "_err"), Upper: number(quantity + "_upper")}
}
