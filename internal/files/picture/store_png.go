package picture

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
)

const (
	pngSignature = "\x89PNG\r\n\x1a\n"
	labelKeyword = "spinmark\x00"
	labelPrefix  = "tEXt" + labelKeyword // the chunk's type and keyword
)

// label is the text chunk that makes a grey PNG a marked picture.
type label struct {
	Version  float64 `json:"spinmark_picture"`
	Width    int     `json:"width"`
	Height   int     `json:"height"`
	Bits     float64 `json:"message_bits"`
	NoiseStd float64 `json:"noise_std"`
	Range    float64 `json:"range"` // black is −Range and white is +Range
}

// WritePNG stores the values as 16-bit grey, scaled so that none is clipped.
func (m *Marked) WritePNG(w io.Writer) error {
	l := label{version, m.Width, m.Height, float64(m.Bits), m.NoiseStd, m.white()}
	grey := image.NewGray16(image.Rect(0, 0, m.Width, m.Height))
	for mu, v := range m.Values {
		binary.BigEndian.PutUint16(grey.Pix[2*mu:], uint16(math.Round((v/l.Range+1)*(0xffff/2.0))))
	}
	var file bytes.Buffer
	if err := png.Encode(&file, grey); err != nil {
		return err
	}
	text, err := json.Marshal(l)
	if err != nil {
		return err
	}
	body := append([]byte(labelPrefix), text...)
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-4)), body...)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(body))
	const afterHeader = len(pngSignature) + 25
	_, err = w.Write(slices.Insert(file.Bytes(), afterHeader, chunk...))
	return err
}

func readPNG(file *io.SectionReader) (*Marked, error) {
	config, err := png.DecodeConfig(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return nil, unreadable(err)
	}
	l, err := findLabel(file)
	if errors.Is(err, errNoLabel) {
		return readUnlabelled(file)
	} else if err != nil {
		return nil, err
	}
	m := &Marked{Width: config.Width, Height: config.Height, NoiseStd: l.NoiseStd}
	switch {
	case l.Width != m.Width || l.Height != m.Height:
		return nil, fmt.Errorf("it was marked at %d × %d pixels and is now %d × %d; the mark does not survive resizing or cropping",
			l.Width, l.Height, m.Width, m.Height)
	case l.Range <= 0 || l.Range > backend.MaxObserved:
		return nil, fmt.Errorf("range is %v; it must be above 0 and at most %d", l.Range, backend.MaxObserved)
	}
	if err := m.setBits(l.Bits); err != nil {
		return nil, err
	}
	source, err := png.Decode(file)
	if err != nil {
		return nil, unreadable(err)
	}
	m.setValues(source, l.Range)
	return m, nil
}

// white returns the value of white in a file, which leaves no value clipped.
func (m *Marked) white() float64 { return max(1, math.Ceil(m.peak())) }

// setValues takes the pixels of a picture in which white stands for the given value.
func (m *Marked) setValues(source image.Image, white float64) {
	m.Values = make([]float64, m.Width*m.Height)
	for mu := range m.Values {
		level, _, _, _ := color.Gray16Model.Convert(source.At(mu%m.Width, mu/m.Width)).RGBA()
		m.Values[mu] = float64(2*int(level)-0xffff) / 0xffff * white
	}
}

var errNoLabel = errors.New("no label")

func findLabel(file *io.SectionReader) (l label, err error) {
	head := make([]byte, 4+len(labelPrefix))
	for at := int64(len(pngSignature)); ; {
		n, _ := file.ReadAt(head, at) // the last chunk is shorter than head
		if n < 8 {
			return l, unreadable(io.ErrUnexpectedEOF)
		}
		length := int64(binary.BigEndian.Uint32(head))
		switch {
		case string(head[4:8]) == "IEND":
			return l, errNoLabel
		case string(head[8:n]) == labelKeyword && isText(string(head[4:8])):
			text, err := chunkText(string(head[4:8]), io.NewSectionReader(file, at+int64(n), length-int64(len(labelKeyword))))
			if err == nil {
				err = json.NewDecoder(io.LimitReader(text, 1<<16)).Decode(&l)
			}
			if err != nil {
				return l, fmt.Errorf("its spinmark text chunk is damaged (%w)", err)
			}
			return l, checkVersion(l.Version)
		}
		at += length + 12
	}
}

func isText(kind string) bool { return kind == "tEXt" || kind == "zTXt" || kind == "iTXt" }

// chunkText returns the text of a chunk from what follows its keyword. Editors rewrite a tEXt chunk
// as zTXt, which is compressed, or as iTXt, which may be.
func chunkText(kind string, data io.Reader) (io.Reader, error) {
	in := bufio.NewReader(io.LimitReader(data, 1<<16))
	var err error
	compressed := kind == "zTXt"
	switch kind {
	case "zTXt":
		_, err = in.Discard(1) // the method
	case "iTXt":
		var flagAndMethod [2]byte
		_, err = io.ReadFull(in, flagAndMethod[:])
		compressed = flagAndMethod[0] != 0
		for range 2 { // the language and the translated keyword
			_, failure := in.ReadString(0)
			err = cmp.Or(err, failure)
		}
	}
	if err != nil || !compressed {
		return in, err
	}
	return zlib.NewReader(in)
}
