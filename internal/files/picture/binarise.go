// Package picture puts a text into a real picture: it binarises the picture, marks it under a key,
// adds noise, and stores and shows the results. docs/pictures.md describes the files.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	_ "image/jpeg" // registers the format
	"math"

	"github.com/dustin/go-humanize"

	"github.com/spinmark/spinmark/model"
)

// Binary is a black and white picture, row by row. White is +1.
type Binary struct {
	Width, Height int
	Pixels        []int8
}

// Binarise reads a PNG or JPEG, turns it upright, shrinks it to model.MaxSize pixels if it has
// more, and splits its brightness at Otsu's threshold. It also returns the size before shrinking.
// It refuses a picture that takes more than memory bytes to open.
func Binarise(file []byte, memory uint64) (Binary, image.Point, error) {
	config, _, err := image.DecodeConfig(bytes.NewReader(file))
	if err != nil {
		return Binary{}, image.Point{}, unreadable(err)
	}
	// A progressive JPEG holds four planes of 32-bit coefficients beside its pixels.
	const bytesPerPixel = 24
	if need := bytesPerPixel * float64(config.Width) * float64(config.Height); need > float64(memory) || need == 0 {
		return Binary{}, image.Point{}, fmt.Errorf("it claims %d × %d pixels, which cannot be opened in %s of memory; save it smaller",
			config.Width, config.Height, humanize.IBytes(memory))
	}
	source, err := decodeUpright(file)
	if err != nil {
		return Binary{}, image.Point{}, err
	}
	size := source.Bounds().Size()
	b := fit(size)
	b.Pixels = blackAndWhite(cells(source, b.Width, b.Height))
	return b, size, nil
}

// decodeUpright decodes a PNG or JPEG whose size has been checked, and turns it as a viewer would.
func decodeUpright(file []byte) (source image.Image, err error) {
	if segments := splitJPEG(file); miscounted(segments) {
		source, err = decodeBrightness(segments)
	} else {
		source, _, err = image.Decode(bytes.NewReader(file))
	}
	if err != nil {
		return nil, unreadable(err)
	}
	return upright(source, orientation(file)), nil
}

func unreadable(err error) error {
	if errors.Is(err, image.ErrFormat) {
		return errors.New("it is not a PNG or JPEG picture")
	}
	return fmt.Errorf("the picture is truncated, damaged or of an unsupported kind (%w)", err)
}

// fit returns a picture without pixels, of the same proportions and within the model's limit.
func fit(size image.Point) Binary {
	area := float64(size.X) * float64(size.Y)
	if area <= model.MaxSize {
		return Binary{Width: size.X, Height: size.Y}
	}
	scale := math.Sqrt(model.MaxSize / area)
	side := func(length int) int { return min(max(1, int(scale*float64(length))), model.MaxSize) }
	return Binary{Width: side(size.X), Height: side(size.Y)}
}

// cell is the mean luma of a part of a picture, in 16 bits, as it shows against each ground.
type cell struct {
	onBlack, onWhite uint16
}

// cells lays a width×height grid over the picture.
func cells(source image.Image, width, height int) []cell {
	bounds, grid := source.Bounds(), make([]cell, width*height)
	for mu := range grid {
		row, column := mu/width, mu%width
		var luma, clarity, count uint64
		for y := row * bounds.Dy() / height; y < (row+1)*bounds.Dy()/height; y++ {
			for x := column * bounds.Dx() / width; x < (column+1)*bounds.Dx()/width; x++ {
				r, g, b, a := source.At(bounds.Min.X+x, bounds.Min.Y+y).RGBA()
				luma += uint64((299*r + 587*g + 114*b) / 1000)
				clarity += uint64(0xffff - a)
				count++
			}
		}
		grid[mu] = cell{onBlack: uint16(luma / count), onWhite: uint16((luma + clarity) / count)}
	}
	return grid
}

// blackAndWhite shows a picture against white, unless that loses the drawing and black does not.
func blackAndWhite(grid []cell) []int8 {
	onWhite, onBlack := make([]uint16, len(grid)), make([]uint16, len(grid))
	for mu, c := range grid {
		onWhite[mu], onBlack[mu] = c.onWhite, c.onBlack
	}
	pixels, split := threshold(onWhite)
	if split && !vanishes(grid, pixels) {
		return pixels
	}
	pixels, _ = threshold(onBlack)
	return pixels
}

// vanishes tells whether a drawing on a clear ground is lost in the given pixels, where that ground is white.
// It is if nearly all of it is white too, so that only a fringe or a shadow remains.
func vanishes(grid []cell, pixels []int8) bool {
	const leastGround, leastShown = 0.1, 0.2 // shares of the picture, and of the drawing
	var ground, drawing, shown float64
	for mu, c := range grid {
		clarity := float64(c.onWhite-c.onBlack) / 0xffff
		ground += clarity
		drawing += 1 - clarity
		if pixels[mu] < 0 {
			shown += 1 - clarity
		}
	}
	return ground >= leastGround*float64(len(grid)) && shown < leastShown*drawing
}

// threshold splits the levels where the variance between the two classes is largest (Otsu,
// "A threshold selection method from gray-level histograms"). Equal levels have no such place,
// and are compared with mid-grey.
func threshold(levels []uint16) (pixels []int8, split bool) {
	counts, total := make([]int, 1<<16), 0
	for _, level := range levels {
		counts[level]++
		total += int(level)
	}
	cut, best, dark, darkTotal := 0x7fff, 0.0, 0, 0
	for level, count := range counts {
		dark, darkTotal = dark+count, darkTotal+count*level
		light := len(levels) - dark
		if count == 0 || light == 0 {
			continue
		}
		gap := float64(total-darkTotal)/float64(light) - float64(darkTotal)/float64(dark)
		if between := float64(dark) * float64(light) * gap * gap; between > best {
			cut, best = level, between
		}
	}
	pixels = make([]int8, len(levels))
	for mu, level := range levels {
		if pixels[mu] = -1; int(level) > cut {
			pixels[mu] = 1
		}
	}
	return pixels, best > 0
}
