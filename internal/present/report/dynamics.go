package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/internal/present/figure"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
	"github.com/spinmark/spinmark/theory"
)

const (
	dynamicsPoints = 6  // the most sets of parameters that are drawn
	linearSteps    = 32 // AMP gets a linear axis up to so many iterations
)

// course is the way to the answer at one point, from one start.
type course struct {
	point
	steps []sim.DynamicsRow
}

// courseSide is the message or the image of a course.
type courseSide struct {
	name, label string
	measured    func(sim.DynamicsRow) sim.Estimate
	expected    func(*theory.Iteration) float64
}

var courseSides = []courseSide{{
	name:     "message-overlap",
	label:    "message overlap $m$",
	measured: func(row sim.DynamicsRow) sim.Estimate { return row.Overlap },
	expected: func(state *theory.Iteration) float64 { return state.Overlap },
}, {
	name:     "image-overlap",
	label:    "image overlap $R$",
	measured: func(row sim.DynamicsRow) sim.Estimate { return row.ImageOverlap },
	expected: func(state *theory.Iteration) float64 { return state.ImageOverlap },
}}

// dynamicsSection draws m and R against the step. Methods, starts and sizes share the figure of their
// parameters. If there are none of those to compare, the parameters share one figure.
func dynamicsSection(ctx context.Context, runs []Run) (figure.Section, error) {
	section := figure.Section{Title: "The way to the answer"}
	all, err := coursesByParameters(ctx, runs)
	if err != nil || len(all) == 0 {
		return section, err
	}
	groups := telling(all, dynamicsPoints, func(group []course) point { return group[0].point })
	if len(groups) < len(all) {
		section.Text = []string{fmt.Sprintf("These are %d of %d sets of parameters, with those of the highest AT index "+
			"among them. dynamics.csv in the run's folder holds them all.", len(groups), len(all))}
	}
	ownTheories := len(groups) > 1 && len(slices.Concat(groups...)) == len(groups)
	if ownTheories {
		groups = [][]course{slices.Concat(groups...)}
	}
	for i, group := range groups {
		f := dynamicsFigure(group, ownTheories)
		f.Name = fmt.Sprintf("dynamics-%d", i+1)
		section.Figures = append(section.Figures, f)
	}
	return section, nil
}

// coursesByParameters gathers the courses of all runs that differ at most in N, the method and the start.
func coursesByParameters(ctx context.Context, runs []Run) (groups [][]course, err error) {
	places := map[model.Params]int{}
	for r := range runs {
		courses, err := coursesOf(ctx, &runs[r])
		if err != nil {
			return nil, err
		}
		for _, c := range courses {
			key := c.Params
			key.N = 0
			if _, seen := places[key]; !seen {
				places[key] = len(groups)
				groups = append(groups, nil)
			}
			groups[places[key]] = append(groups[places[key]], c)
		}
	}
	return groups, nil
}

func coursesOf(ctx context.Context, run *Run) (courses []course, err error) {
	rows, err := run.Result.Dynamics(ctx)
	for _, row := range rows {
		if row.Step == 1 {
			courses = append(courses, course{point: point{Row: run.Result.Rows[row.Point], run: run, index: row.Point}})
		}
		last := &courses[len(courses)-1]
		last.steps = append(last.steps, row)
	}
	return courses, err
}

// dynamicsFigure draws the theory in black, or in the colour of each course if they have their own theories.
func dynamicsFigure(courses []course, ownTheories bool) figure.Figure {
	var points []point
	for _, c := range courses {
		points = append(points, c.point)
	}
	sides, labels := courseSides, courseLabels(courses, points)
	if !slices.ContainsFunc(points, func(p point) bool { return !p.Informed }) {
		sides = sides[:1]
	}
	f := figure.Figure{Title: title(points, ""), Caption: dynamicsCaption(courses)}
	for _, side := range sides {
		panel := figure.Panel{Name: side.name, X: stepAxis(courses), Y: figure.Axis{Label: side.label}}
		for i, c := range courses {
			theoryColor := figure.Black
			if ownTheories {
				theoryColor = figure.Color(i)
			}
			panel.Add(c.markers(side, labels[i], figure.Color(i)))
			panel.Add(c.theory(side, theoryColor)...)
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

// courseLabels names what tells the courses apart, and their runs where that is not enough.
func courseLabels(courses []course, points []point) []string {
	labels, traits, uses := make([]string, len(courses)), varying(points), map[string]int{}
	starts := map[string]string{"amp": "start from AMP", "planted": "planted start", "random": "random start"}
	for i, c := range courses {
		labels[i] = join(describe(c.point, traits), starts[c.steps[0].Start])
		uses[labels[i]]++
	}
	for i, c := range courses {
		switch {
		case uses[labels[i]] > 1:
			labels[i] = join(figure.Literal(c.run.Name), labels[i])
		case labels[i] == "":
			labels[i] = "simulation"
		}
	}
	return labels
}

func stepAxis(courses []course) figure.Axis {
	var amp, chains, long bool
	for _, c := range courses {
		amp = amp || c.amp()
		chains = chains || !c.amp()
		long = long || len(c.steps) > linearSteps
	}
	switch {
	case amp && chains:
		return figure.Axis{Label: "iteration or sweep", Log: true}
	case chains:
		return figure.Axis{Label: "sweep", Log: true}
	}
	return figure.Axis{Label: "iteration", Log: long}
}

func (c course) markers(side courseSide, label string, color figure.Color) figure.Points {
	markers := figure.Points{Label: label, Color: color}
	for _, row := range c.steps {
		markers.X = append(markers.X, float64(row.Step))
		markers.Y = append(markers.Y, side.measured(row).Mean)
		markers.Err = append(markers.Err, side.measured(row).Err)
	}
	return markers
}

// theory returns state evolution for AMP, and the value in equilibrium for chains. Its key is always black.
func (c course) theory(side courseSide, color figure.Color) []figure.Layer {
	if c.steps[0].Theory == nil {
		return nil
	}
	if !c.amp() {
		return []figure.Layer{
			figure.Rule{At: side.expected(c.steps[0].Theory), Color: color, Dash: figure.Dashed},
			figure.Curve{Label: "RS equilibrium", Color: figure.Black, Dash: figure.Dashed},
		}
	}
	curve := figure.Curve{Color: color}
	for _, row := range c.steps {
		curve.X = append(curve.X, float64(row.Step))
		curve.Y = append(curve.Y, side.expected(row.Theory))
	}
	return []figure.Layer{curve, figure.Curve{Label: "state evolution", Color: figure.Black}}
}

func dynamicsCaption(courses []course) string {
	caption := "The overlaps with the truth after each step, with standard errors over realizations. " +
		"All steps share their realizations, so neighbouring errors are correlated."
	if slices.ContainsFunc(courses, func(c course) bool { return !c.amp() }) {
		caption += " Sweeps are counted from the start, burn-in included."
	}
	if slices.ContainsFunc(courses, func(c course) bool { return c.steps[len(c.steps)-1].Running < c.Realizations }) {
		caption += " Realizations that ended early keep their last value; dynamics.csv counts those that were still running."
	}
	return caption
}
