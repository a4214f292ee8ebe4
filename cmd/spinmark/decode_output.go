package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/spinmark/spinmark/decode"
	"github.com/spinmark/spinmark/internal/files/picture"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/sim"
)

// decoding is a finished run of decode.
type decoding struct {
	input   *decodeInput
	options decode.Options
	result  *decode.Result
}

// decodedPart is the message or the image.
type decodedPart struct {
	name    string
	means   []float64
	truth   []int8
	scatter sim.Quantity
}

func (d decoding) parts() [2]decodedPart {
	return [2]decodedPart{
		{"message", d.result.Message, d.input.Message, sim.BitScatter},
		{"image", d.result.Image, d.input.Image, sim.PixelScatter},
	}
}

func (d decoding) text() (text string, intact bool) {
	return picture.Text(decode.Signs(d.result.Message))
}

func (d decoding) warn(c *cli.Context) {
	for _, note := range d.result.Notes {
		notef(c, "%s: %s", c.Args().First(), note)
	}
	if d.options.EstimateNoise {
		notef(c, "estimated σ = %.4g from the data, as --sigma was not given", d.result.Assumed.NoiseStd)
	}
	if d.options.EstimateCoupling {
		notef(c, "estimated α = %.4g from the data, as --alpha was not given", d.result.Assumed.Coupling)
	}
	if n := len(d.input.Observed); n < 256 && (d.options.EstimateNoise || d.options.EstimateCoupling) {
		notef(c, "warning: estimates from %d values are rough; give --sigma and --alpha if you know them", n)
	}
	if d.result.Verdict != sim.VerdictOK {
		notef(c, "warning: %s: %s", d.result.Verdict, d.result.Advice)
	}
	if d.input.received != nil {
		if _, intact := d.text(); !intact {
			notef(c, "warning: the text fails its checksum; the key is wrong or the noise too strong")
		}
	}
}

// summary has a row for each quantity. What does not apply is nil.
func (d decoding) summary() *table.Table {
	t, o, r := table.New("quantity", "value"), d.options, d.result
	add := func(name string, applies bool, value any) {
		if !applies {
			value = nil
		}
		t.Add(name, value)
	}
	t.Add("method", string(o.Method))
	t.Add("n", len(d.input.Observed))
	t.Add("k", len(r.Message))
	t.Add("informed", o.Informed)
	add("prior", o.Blind(), d.input.Prior.String())
	add("width", d.input.Width > 0, d.input.Width)
	t.Add("sigma", r.Assumed.NoiseStd)
	t.Add("sigma_estimated", o.EstimateNoise)
	add("alpha", o.Blind(), r.Assumed.Coupling)
	add("alpha_estimated", o.Blind(), o.EstimateCoupling)
	for i, p := range d.parts() {
		unknown := i == 0 || o.Blind()
		add("ber_"+p.name, unknown && p.truth != nil, p.errorRate())
		decidedOnly := i == 1 && o.Method.Linear() // such a decoder gives pixels no means
		add("ber_"+p.name+"_expected", unknown && !decidedOnly, decode.ExpectedErrorRate(p.means))
		scatter, measured := r.Diagnostics[p.scatter]
		add(p.name+"_mean_err", unknown && measured, math.Sqrt(scatter))
	}
	for _, q := range []sim.Quantity{sim.Residual, sim.RHat, sim.ESS, sim.FlipRate, sim.AMPIterations} {
		value, measured := r.Diagnostics[q]
		add(string(q), measured, value)
	}
	converged, ran := r.Diagnostics[sim.AMPConverged]
	add("amp_converged", ran, converged == 1)
	add("rungs", o.Method == decode.MCMC, r.Rungs)
	add("correlated_rows", o.Method != decode.Exact, r.CorrelatedRows)
	t.Add("verdict", string(r.Verdict))
	add("scale", r.Scale != decode.ScaleRootK, string(r.Scale))
	add("code_layout", r.Layout != decode.LayoutKByN, string(r.Layout))
	index, measured := r.Diagnostics[sim.ATIndexMeasured]
	add(string(sim.ATIndexMeasured), measured, index)
	add(string(sim.SweepsUsed), o.Method == decode.MCMC && o.Length.Sweeps == sim.AutoSweeps, int(r.Diagnostics[sim.SweepsUsed]))
	add("gain", r.Gain != 0, r.Gain)
	add("offset", r.Gain != 0, r.Offset)
	return t
}

func (p decodedPart) errorRate() float64 {
	if p.truth == nil {
		return math.NaN()
	}
	return decode.Errors(p.means, p.truth) / float64(len(p.means))
}

var siteColumns = []string{"part", "index", "mean", "decoded", "truth"}

// sites has a row for each message bit and each pixel.
func (d decoding) sites() *table.Table {
	t := table.New(siteColumns...)
	for _, p := range d.parts() {
		for i, sign := range decode.Signs(p.means) {
			var truth any
			if p.truth != nil {
				truth = int(p.truth[i])
			}
			t.Add(p.name, i, p.means[i], int(sign), truth)
		}
	}
	return t
}

// decodeColumns returns what --columns can name: the columns of the sites, and the quantities.
func decodeColumns() []string {
	blank := decoding{input: &decodeInput{}, result: &decode.Result{}}
	return append(blank.flat(true).Columns, "text", "text_intact")
}

// flat has a column for each quantity. It has one row, or one for each site.
func (d decoding) flat(bySite bool) *table.Table {
	t := &table.Table{Rows: [][]any{nil}}
	if bySite {
		t = d.sites()
	}
	for _, quantity := range d.summaryWithText().Rows {
		t.Columns = slices.Concat(t.Columns, []string{quantity[0].(string)})
		for i := range t.Rows {
			t.Rows[i] = append(t.Rows[i], quantity[1])
		}
	}
	return t
}

// summaryWithText adds the text of a picture to the summary.
func (d decoding) summaryWithText() *table.Table {
	t := d.summary()
	if d.input.received != nil {
		text, intact := d.text()
		t.Add("text", strings.ToValidUTF8(text, "\ufffd"))
		t.Add("text_intact", intact)
	}
	return t
}

func (d decoding) print(c *cli.Context) error {
	names, all := readColumns(c)
	if names != nil {
		bySite := slices.ContainsFunc(names, func(name string) bool { return slices.Contains(siteColumns, name) })
		return printTable(c, d.flat(bySite))
	}
	switch readFormat(c) {
	case table.JSON:
		return d.printJSON(c.App.Writer)
	case table.CSV:
		if err := d.printSummary(c.App.ErrWriter); err != nil {
			return err
		}
		return printTable(c, d.sites())
	}
	if err := d.printSummary(c.App.Writer); err != nil || d.input.received != nil && !all {
		return err
	}
	const screenful = 64
	sites := d.sites()
	if rows := len(sites.Rows); rows > screenful && !all {
		sites.Rows = sites.Rows[:screenful/8]
		defer notef(c, "%d more rows; --columns all, --format csv and --out give them all", rows-len(sites.Rows))
	}
	fmt.Fprintln(c.App.Writer)
	return printTable(c, sites)
}

func (d decoding) printSummary(w io.Writer) error {
	shown := table.New("quantity", "value")
	for _, row := range d.summary().Rows {
		if row[1] != nil {
			shown.Add(row...)
		}
	}
	if err := shown.Write(w, table.Text); err != nil || d.input.received == nil {
		return err
	}
	text, intact := d.text()
	state := map[bool]string{true: "intact", false: "damaged"}[intact]
	// Quoting keeps a stranger's text from steering the terminal.
	_, err := fmt.Fprintf(w, "\ntext (%s): %s\n", state, strconv.QuoteToGraphic(text))
	return err
}

// printJSON writes one object, with a key on each line.
func (d decoding) printJSON(w io.Writer) error {
	t := d.summaryWithText()
	for _, p := range d.parts() {
		t.Add(p.name, decode.Signs(p.means))
		t.Add(p.name+"_mean", append([]float64{}, p.means...))
	}
	lines := make([][]byte, len(t.Rows))
	for i, row := range t.Rows {
		value, err := json.Marshal(row[1])
		if err != nil {
			return err
		}
		lines[i] = fmt.Appendf(nil, "  %q: %s", row[0], value)
	}
	_, err := fmt.Fprintf(w, "{\n%s\n}\n", bytes.Join(lines, []byte(",\n")))
	return err
}
