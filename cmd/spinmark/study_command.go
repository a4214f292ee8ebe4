package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spinmark/spinmark/internal/cli/grid"
	"github.com/spinmark/spinmark/internal/cli/shell"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// simulateLine returns the command that runs a study into a folder. It has no flag that only repeats
// a default. Points that do not fill a grid give the smallest grid that holds them.
func simulateLine(study sim.Study, dir string) string {
	words := []string{"spinmark", "simulate"}
	words = append(words, "--n", listOf(study.Points, func(p model.Params) float64 { return float64(p.N) }))
	words = append(words, modelArguments(study.Points)...)
	if prior := study.Points[0].Prior; prior != model.CurieWeiss {
		words = append(words, "--prior", prior.String())
	}
	words = append(words, settingArguments(core.Overlay(core.Settings{}, study))...)
	return shell.Join(words...) + " --out " + folderArgument(dir)
}

// modelArguments returns the flags of modelFlags for some points, which share α₀ and what the decoder knows.
func modelArguments(points []model.Params) (words []string) {
	add := func(flag, byDefault string, field func(model.Params) float64) {
		if list := listOf(points, field); list != byDefault {
			words = append(words, flag, list)
		}
	}
	usual := sim.DefaultStudy().Points[0]
	add("--ebn0", "", func(p model.Params) float64 { return p.EbN0 })
	add("--beta", typedNumber(usual.Load), func(p model.Params) float64 { return p.Load })
	add("--alpha0", typedNumber(usual.TrueCoupling), func(p model.Params) float64 { return p.TrueCoupling })
	add("--alpha", typedNumber(points[0].TrueCoupling), func(p model.Params) float64 { return p.Coupling })
	add("--sigma-ratio", typedNumber(usual.NoiseRatio), func(p model.Params) float64 { return p.NoiseRatio })
	if points[0].Informed {
		words = append(words, "--informed")
	}
	return words
}

// settingArguments returns the flags for those settings that the method uses and that are not its defaults.
func settingArguments(s core.Settings) (words []string) {
	usual := core.Defaults()
	if s.Auto() { // automatic lengths change the defaults of other settings
		usual.Sweeps, usual.BurnIn = s.Sweeps, 0
	}
	for _, row := range core.Table {
		row.Fill(&s)
		row.Fill(&usual)
		value, byDefault := row.Typed(s), row.Typed(usual)
		if row.Flag == "sweeps" {
			byDefault = row.Default
		}
		if value == byDefault || !infer.AlgorithmOf(s).Uses(row) {
			continue
		}
		if row.Switch != "" {
			words = append(words, "--"+row.Switch)
		}
		words = append(words, "--"+row.Flag)
		if value != true {
			words = append(words, fmt.Sprint(value))
		}
	}
	return words
}

// listOf writes the values that a parameter takes, as a range if they are many and evenly spaced.
func listOf(points []model.Params, field func(model.Params) float64) string {
	var values []float64
	for _, p := range points {
		values = append(values, field(p))
	}
	slices.Sort(values)
	values = slices.Compact(values)
	if len(values) > 3 {
		step := strconv.FormatFloat(values[1]-values[0], 'g', 10, 64) // without the rounding error of the difference
		text := typedNumber(values[0]) + ":" + typedNumber(values[len(values)-1]) + ":" + step
		if stepped, err := grid.Floats(text); err == nil && slices.Equal(stepped, values) {
			return text
		}
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = typedNumber(value)
	}
	return strings.Join(texts, ",")
}

func typedNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
