package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/internal/files/npz"
)

const tinyInstance = "../../testdata/tiny.npz"

type decodedJSON struct {
	MessageMean    []float64 `json:"message_mean"`
	ImageMean      []float64 `json:"image_mean"`
	MessageErr     float64   `json:"message_mean_err"`
	ImageErr       float64   `json:"image_mean_err"`
	BERMessage     *float64  `json:"ber_message"`
	BERImage       *float64  `json:"ber_image"`
	SigmaEstimated bool      `json:"sigma_estimated"`
	TextIntact     bool      `json:"text_intact"`
	Text, Prior    string
	Verdict        string
	Gain, Offset   float64
	stderr         string
}

func decodeJSON(t testing.TB, args ...string) (d decodedJSON) {
	t.Helper()
	got := succeed(t, append([]string{"decode", "--format", "json"}, args...)...)
	if err := json.Unmarshal([]byte(got.Stdout), &d); err != nil {
		t.Fatal(err)
	}
	d.stderr = got.Stderr
	return d
}

func TestDecodeTinyMatchesTheReference(t *testing.T) {
	var want decodedJSON
	if err := json.Unmarshal(dataFileBytes(t, "../../testdata/tiny.json"), &want); err != nil {
		t.Fatal(err)
	}
	exact := decodeJSON(t, tinyInstance, "--sigma", "0.8", "--alpha", "1.5", "--method", "exact")
	if gap := floats.Distance(slices.Concat(exact.MessageMean, exact.ImageMean), slices.Concat(want.MessageMean, want.ImageMean), math.Inf(1)); gap > 1e-9 {
		t.Errorf("exact is off by %g", gap)
	}
	// The root mean square gap, in units of the error that decode itself reports.
	gap := func(sigma string) float64 {
		got := decodeJSON(t, tinyInstance, "--sigma", sigma, "--alpha", "1.5", "--replicas", "16", "--sweeps", "10000")
		return max(floats.Distance(got.MessageMean, want.MessageMean, 2)/math.Sqrt(8)/got.MessageErr,
			floats.Distance(got.ImageMean, want.ImageMean, 2)/math.Sqrt(12)/got.ImageErr)
	}
	if right, wrong := gap("0.8"), gap("0.84"); right > 3 || wrong < 3 {
		t.Errorf("mcmc is off by %.1f errors, and by %.1f with σ 5%% off", right, wrong)
	}
}

func TestDecodeWhatGenerateWrote(t *testing.T) {
	for prior, coupling := range map[string]string{"curie-weiss": "1.5", "lattice": "0.4"} {
		path := filepath.Join(t.TempDir(), "instance.npz")
		succeed(t, "generate", "--beta", "0.25", "--ebn0", "12", "--prior", prior, "--alpha0", coupling, "--out", path)
		for _, method := range []string{"mcmc", "amp"} {
			got := decodeJSON(t, path, "--method", method)
			if *got.BERMessage != 0 || *got.BERImage > 0.002 || got.Prior != prior || !got.SigmaEstimated ||
				!strings.Contains(got.stderr, "estimated σ") || !strings.Contains(got.stderr, "estimated α") {
				t.Errorf("%s, %s: error rates %v and %v under %s\n%s", prior, method, *got.BERMessage, *got.BERImage, got.Prior, got.stderr)
			}
		}
	}
}

func TestDecodeFitsGreyLevels(t *testing.T) {
	const path = "testdata/saved/grey-levels.npz" // bytes centred on 128
	if got := decodeJSON(t, path); *got.BERMessage != 0 || got.Verdict != "ok" || math.Abs(got.Offset-128) > 2 ||
		!strings.Contains(got.stderr, "an offset of") || strings.Contains(got.stderr, "1/√K") {
		t.Errorf("%s, with an error rate of %v at an offset of %v\n%s", got.Verdict, *got.BERMessage, got.Offset, got.stderr)
	}
	if got := decodeJSON(t, path, "--scale", "none"); got.Gain != 0 || got.Verdict == "ok" || !strings.Contains(got.stderr, "drop --scale") {
		t.Errorf("a stated scale gave %s at a gain of %v\n%s", got.Verdict, got.Gain, got.stderr)
	}
}

func TestDecodeLeavesOutWhatDoesNotApply(t *testing.T) {
	if got := decodeJSON(t, "../../internal/files/instance/testdata/good/no_truth.npz"); got.BERMessage != nil || got.BERImage != nil {
		t.Error("error rates without a truth")
	}
	if got := decodeJSON(t, tinyInstance, "--no-image"); len(got.ImageMean) != 0 || got.BERImage != nil || len(got.MessageMean) != 8 {
		t.Errorf("--no-image gave %+v", got)
	}
	rows := csvRows(t, succeed(t, "decode", tinyInstance, "--informed", "--format", "csv").Stdout)
	if len(rows) != 20 || rows[19]["part"] != "image" || rows[19]["mean"] != rows[19]["truth"] {
		t.Errorf("--informed gave %v", rows)
	}
}

func TestDecodedFileKeepsVersion1(t *testing.T) {
	path := filepath.Join(t.TempDir(), "decoded.npz")
	printed := decodeJSON(t, tinyInstance, "--sigma", "0.8", "--alpha", "1.5", "--method", "exact", "--out", path)
	open := func(path string) *npz.Archive {
		data := dataFileBytes(t, path)
		archive, err := npz.Open(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			t.Fatal(err)
		}
		return archive
	}
	values := func(archive *npz.Archive, name string) []float64 {
		a, err := archive.Array(name)
		if err != nil {
			t.Fatal(err)
		}
		all, err := a.Floats()
		if err != nil {
			t.Fatal(err)
		}
		return all
	}
	fresh, sample := open(path), open("testdata/decoded-version1.npz")
	for _, name := range sample.Names() {
		if got, want := values(fresh, name), values(sample, name); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	if !slices.Equal(values(fresh, "message_mean"), printed.MessageMean) {
		t.Error("the file differs from what was printed")
	}
}

func TestDecodeAndGenerateRefuse(t *testing.T) {
	const fixtures = "../../internal/files/instance/testdata/"
	out := filepath.Join(t.TempDir(), "out.npz")
	for mention, args := range map[string][]string{
		`nan.npz: array "observed"`: {"decode", fixtures + "bad/nan.npz"},
		"missing.npz":               {"decode", "missing.npz"},
		"give a file":               {"decode", "."},
		"not a .npz":                {"decode", "decode.go"},
		"needs the true image":      {"decode", fixtures + "good/no_truth.npz", "--informed"},
		"contradict":                {"decode", tinyInstance, "--informed", "--no-image"},
		"--sigma 0 ":                {"decode", tinyInstance, "--sigma", "0"},
		"--alpha -1":                {"decode", tinyInstance, "--alpha", "-1"},
		"--replicas 0":              {"decode", tinyInstance, "--replicas", "0"},
		"--rungs -1":                {"decode", tinyInstance, "--rungs", "-1"},
		"cannot correct one answer": {"decode", tinyInstance, "--sweeps", "lean"},
		"make no square":            {"decode", tinyInstance, "--prior", "lattice"},
		"whole rows":                {"decode", tinyInstance, "--width", "5"},
		"is 4 wide":                 {"decode", fixtures + "good/grid.npz", "--width", "3"},
		"of memory":                 {"decode", tinyInstance, "--memory", "10B"},
		"is an input":               {"decode", tinyInstance, "--out", tinyInstance, "--force"},
		"0 message bits":            {"generate", "--beta", "0.0001", "--out", out},
		"a file holds at most":      {"generate", "--n", "100000", "--out", out},
		"must end in .npz":          {"generate", "--out", out + ".txt"},
		"no folder":                 {"generate", "--out", filepath.Join(out, "x.npz")},
	} {
		refuse(t, mention, args...)
	}
	succeed(t, "generate", "--n", "100", "--out", out)
	refuse(t, "enumerates all", "decode", out, "--method", "exact")
	first := dataFileBytes(t, out)
	refuse(t, "--force", "generate", "--n", "200", "--out", out)
	succeed(t, "generate", "--n", "100", "--out", out, "--force")
	if entries, _ := os.ReadDir(filepath.Dir(out)); len(entries) != 1 || !bytes.Equal(first, dataFileBytes(t, out)) {
		t.Errorf("a second run gave other bytes, or left %v", entries)
	}
}
