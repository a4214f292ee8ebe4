package figure

// The labels that Points add to a legend by themselves.
const (
	BoundLabel = "no errors: 95% upper bound"
	UnderLabel = "zero, or under the axis"
)

// Contents says what a figure shows, so that its caption can explain that and nothing else.
type Contents struct {
	Labels map[string]bool // of the legend
	Bars   bool            // some point has an error
	Arrows bool            // some error bar ends in an arrow
}

// Contents looks through the panels.
func (f Figure) Contents() Contents {
	c := Contents{Labels: map[string]bool{}}
	for _, panel := range f.Panels {
		var axes frame
		axes.x, axes.y = panel.scales()
		for _, layer := range panel.Layers {
			for _, k := range layer.keys(axes) {
				c.Labels[k.label] = true
			}
		}
		for _, p := range panel.points() {
			each(p.X, p.Y, func(i int, _, y float64) {
				low, high, cut := p.bar(axes.y.Log, i)
				if axes.y.shows(y) {
					c.Bars, c.Arrows = c.Bars || low < high, c.Arrows || cut
				}
			})
		}
	}
	return c
}
