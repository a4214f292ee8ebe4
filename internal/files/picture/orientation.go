package picture

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"image"
	"image/color"
	"io"
)

// exifPrefix starts the Exif data in a JPEG. Some programs copy it into a PNG.
const exifPrefix = "Exif\x00\x00"

// orientation returns the Exif orientation of a PNG or JPEG, 1 to 8, or 1 if it has none.
// Cameras store the sensor's rows and leave the turning to the reader.
func orientation(file []byte) int {
	for _, s := range splitJPEG(file) {
		if tiff, ok := bytes.CutPrefix(s.body, []byte(exifPrefix)); ok && s.marker == exifSegment {
			return tiffOrientation(tiff)
		}
	}
	return tiffOrientation(bytes.TrimPrefix(pngExif(file), []byte(exifPrefix)))
}

// pngExif returns the Exif data of a PNG, or nil. They have a chunk of their own, or else a text chunk
// in which ImageMagick and GIMP write a name, a length and hexadecimal digits.
func pngExif(file []byte) []byte {
	rest, isPNG := bytes.CutPrefix(file, []byte(pngSignature))
	for isPNG && len(rest) >= 12 {
		length := binary.BigEndian.Uint32(rest)
		if uint64(length) > uint64(len(rest)-12) {
			break
		}
		kind, body := string(rest[4:8]), rest[8:][:length]
		if kind == "eXIf" {
			return body
		}
		if profile, ok := bytes.CutPrefix(body, []byte("Raw profile type exif\x00")); ok && isText(kind) {
			return rawProfile(kind, profile)
		}
		rest = rest[12+int(length):]
	}
	return nil
}

// rawProfile returns as much of a profile as can be read. The orientation comes early in it.
func rawProfile(kind string, chunk []byte) []byte {
	reader, err := chunkText(kind, bytes.NewReader(chunk))
	if err != nil {
		return nil
	}
	text, _ := io.ReadAll(io.LimitReader(reader, 1<<16))
	words := bytes.Fields(text)
	profile, _ := hex.AppendDecode(nil, bytes.Join(words[min(2, len(words)):], nil))
	return profile
}

func tiffOrientation(tiff []byte) int {
	const tag, entrySize = 0x0112, 12
	if len(tiff) < 8 {
		return 1
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	start := uint64(order.Uint32(tiff[4:]))
	if start+2 > uint64(len(tiff)) {
		return 1
	}
	entries := tiff[start+2:]
	for left := order.Uint16(tiff[start:]); left > 0 && len(entries) >= entrySize; left-- {
		if value := int(order.Uint16(entries[8:])); order.Uint16(entries) == tag && value >= 1 && value <= 8 {
			return value
		}
		entries = entries[entrySize:]
	}
	return 1
}

// turned shows a picture transposed and mirrored.
type turned struct {
	image.Image
	transpose, mirrorX, mirrorY bool
}

func upright(source image.Image, orientation int) image.Image {
	o := orientation
	return turned{source, o >= 5, o == 2 || o == 3 || o == 7 || o == 8, o == 3 || o == 4 || o == 6 || o == 7}
}

func (t turned) Bounds() image.Rectangle {
	size := t.Image.Bounds().Size()
	if t.transpose {
		size.X, size.Y = size.Y, size.X
	}
	return image.Rectangle{Max: size}
}

func (t turned) At(x, y int) color.Color {
	bounds := t.Image.Bounds()
	if t.transpose {
		x, y = y, x
	}
	if t.mirrorX {
		x = bounds.Dx() - 1 - x
	}
	if t.mirrorY {
		y = bounds.Dy() - 1 - y
	}
	return t.Image.At(bounds.Min.X+x, bounds.Min.Y+y)
}
