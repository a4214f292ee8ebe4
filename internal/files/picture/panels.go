package picture

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// WritePNG writes the picture with one bit a pixel.
func (b Binary) WritePNG(w io.Writer) error {
	out := image.NewPaletted(image.Rect(0, 0, b.Width, b.Height), color.Palette{color.Black, color.White})
	for mu, sign := range b.Pixels {
		out.Pix[mu] = uint8(sign+1) / 2
	}
	return png.Encode(w, out)
}

// Panel is one of several pictures of equal size to show side by side.
type Panel struct {
	title, caption string
	shade          func(mu int) float64 // −1 for black to +1 for white
}

// Panel shows the picture in black and white.
func (b Binary) Panel(title, caption string) Panel {
	return Panel{title, caption, func(mu int) float64 { return float64(b.Pixels[mu]) }}
}

// Panel shows values from −3 to +3 in grey, so that marked and attacked pictures share a scale.
func (m *Marked) Panel(title, caption string) Panel {
	return Panel{title, caption, func(mu int) float64 { return max(-1, min(1, m.Values[mu]/3)) }}
}

// WriteSideBySide writes a PNG of panels that each have width × height pixels.
func WriteSideBySide(w io.Writer, width, height int, panels []Panel) error {
	const margin, line, least, most = 12, 22, 256, 1024
	long := max(width, height)
	shown := min(long*max(1, least/long), most)
	size := image.Pt(max(1, width*shown/long), max(1, height*shown/long))
	pitch := max(size.X, least) + margin

	parsed, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: 15, DPI: 72})
	if err != nil {
		return err
	}
	sheet := image.NewGray(image.Rect(0, 0, margin+pitch*len(panels), size.Y+2*line+2*margin))
	draw.Draw(sheet, sheet.Bounds(), image.White, image.Point{}, draw.Src)
	pen := font.Drawer{Dst: sheet, Src: image.Black, Face: face}
	for i, panel := range panels {
		corner := image.Pt(margin+pitch*i, margin+line)
		frame := image.Rectangle{corner, corner.Add(size)}.Inset(-1)
		draw.Draw(sheet, frame, image.NewUniform(color.Gray{128}), image.Point{}, draw.Src)
		for y := range size.Y {
			for x := range size.X {
				shade := panel.shade(y*height/size.Y*width + x*width/size.X)
				sheet.SetGray(corner.X+x, corner.Y+y, color.Gray{uint8((shade + 1) * 127.5)})
			}
		}
		pen.Dot = fixed.P(corner.X, corner.Y-8)
		pen.DrawString(panel.title)
		pen.Dot = fixed.P(corner.X, corner.Y+size.Y+line-2)
		pen.DrawString(panel.caption)
	}
	return png.Encode(w, sheet)
}
