package picture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// longestSearched is the longest text whose length Recover finds by itself, in bytes.
const longestSearched = 4096

// Label is what a picture loses when an editor saves it again. A field that is 0 is not known.
type Label struct {
	Bytes int     // of the text
	Range float64 // the value of white
}

// Labelled tells whether the picture knows the length of its text and its scale.
func (m *Marked) Labelled() bool { return m.Bits > 0 }

// readUnlabelled reads any PNG or JPEG, with values from −1 for black to 1 for white.
func readUnlabelled(file *io.SectionReader) (*Marked, error) {
	const largestFile = 64 << 20 // far more than a picture of model.MaxSize pixels takes
	data, err := io.ReadAll(io.NewSectionReader(file, 0, min(file.Size(), largestFile)))
	if err != nil {
		return nil, err
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, unreadable(err)
	}
	if pixels := float64(config.Width) * float64(config.Height); pixels > model.MaxSize || pixels == 0 {
		return nil, fmt.Errorf("it has %d × %d pixels, and a marked picture has 1 to %d", config.Width, config.Height, model.MaxSize)
	}
	source, err := decodeUpright(data)
	if err != nil {
		return nil, err
	}
	m := &Marked{Width: source.Bounds().Dx(), Height: source.Bounds().Dy()}
	m.setValues(source, 1)
	return m, nil
}

// Recover completes a picture that ReadResaved found without a label. What is not given comes from
// the pixels and the key: only the code of the right length correlates with them, and by how much
// tells the scale.
func (m *Marked) Recover(ctx context.Context, key string, given Label) (found Label, err error) {
	found = given
	if found.Bytes == 0 {
		if found.Bytes, err = m.findLength(ctx, key); err != nil {
			return found, err
		}
	}
	if err := m.setBits(8 * (float64(found.Bytes) + checkBytes)); err != nil {
		return found, fmt.Errorf("%d × %d pixels cannot carry a text of %d bytes", m.Width, m.Height, found.Bytes)
	}
	if found.Range == 0 {
		found.Range = 1 / m.markAmplitude(key)
	}
	if !(found.Range <= backend.MaxObserved) {
		return found, errors.New("it shows no mark of that length under this key; check --key and --message-bytes")
	}
	floats.Scale(found.Range, m.Values)
	return found, nil
}

// findLength tries the code of each length on the signs of the fine detail, where the mark is and a
// smooth picture is not. Under a wrong code, the squared correlations of some rows sum to a χ².
func (m *Marked) findLength(ctx context.Context, key string) (int, error) {
	const certain, likely = 1e-12, 1e-7 // chances under a wrong code, of which thousands are tried
	n := len(m.Values)
	detail, row := m.detailSigns(), make([]uint32, (n+31)/32)
	best, bestChance := 0, likely
	for length := 1; length <= min(longestSearched, n/8-checkBytes) && bestChance > certain; length++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		trial := Marked{Width: m.Width, Height: m.Height, Bits: 8 * (length + checkBytes)}
		code, load := trial.Code(key), float64(trial.Bits)/float64(n)
		rows, squares := min(trial.Bits, 8+int(min(4000*load, 120))), 0.0 // a higher load leaves each row a weaker trace
		for k := range rows {
			code.Row(row, k)
			dot := n
			for i, word := range row {
				dot -= 2 * bits.OnesCount32(word^detail[i])
			}
			squares += float64(dot) * float64(dot) / float64(n)
		}
		if chance := mathext.GammaIncRegComp(float64(rows)/2, squares/2); chance < bestChance {
			best, bestChance = length, chance
		}
	}
	if best == 0 {
		return 0, errors.New("it has no spinmark label, and shows no mark under this key; " +
			"the key is wrong, the picture was resized or cropped, or the text is long and needs --message-bytes")
	}
	return best, nil
}

// detailSigns has a set bit for each pixel that is darker than the mean of its neighbours.
func (m *Marked) detailSigns() []uint32 {
	signs := make([]uint32, (len(m.Values)+31)/32)
	at := func(x, y int) float64 { return m.Values[max(0, min(y, m.Height-1))*m.Width+max(0, min(x, m.Width-1))] }
	for mu, value := range m.Values {
		if x, y := mu%m.Width, mu/m.Width; 4*value < at(x-1, y)+at(x+1, y)+at(x, y-1)+at(x, y+1) {
			signs[mu/32] |= 1 << (mu % 32)
		}
	}
	return signs
}

// markAmplitude returns the root mean square of the mark in the values, or 0 if it finds none.
// For an amplitude a, the square of a row's product with them averages a²N²/K + |v|².
func (m *Marked) markAmplitude(key string) float64 {
	n, mean := float64(len(m.Values)), stat.Mean(m.Values, nil)
	code, rows := m.Code(key), min(m.Bits, max(40, 1<<26/len(m.Values)))
	row, squares := make([]uint32, code.RowWords()), 0.0
	for k := range rows {
		code.Row(row, k)
		dot := 0.0
		for mu, value := range m.Values {
			dot += float64((value - mean) * (1 - 2*float64(row[mu/32]>>(mu%32)&1)))
		}
		squares += dot * dot / float64(rows)
	}
	return math.Sqrt(max(0, squares-n*stat.PopVariance(m.Values, nil))*float64(m.Bits)) / n
}

// Compress takes the picture through a JPEG file of a quality from 1 to 100, and returns that file.
func (m *Marked) Compress(quality int) ([]byte, error) {
	white, grey := m.white(), image.NewGray(image.Rect(0, 0, m.Width, m.Height))
	for mu, v := range m.Values {
		grey.Pix[mu] = uint8(math.Round((v/white + 1) * (0xff / 2.0)))
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, grey, &jpeg.Options{Quality: quality}); err != nil {
		return nil, err
	}
	lossy, err := jpeg.Decode(bytes.NewReader(file.Bytes()))
	if err != nil {
		return nil, err
	}
	before := m.Values
	m.setValues(lossy, white)
	m.NoiseStd = math.Hypot(m.NoiseStd, floats.Distance(before, m.Values, 2)/math.Sqrt(float64(len(before))))
	return file.Bytes(), nil
}
