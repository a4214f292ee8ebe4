package main

import (
	"bytes"
	"io"

	"github.com/urfave/cli/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/spinmark/spinmark/internal/files/picture"
	"github.com/spinmark/spinmark/internal/files/table"
	"github.com/spinmark/spinmark/model"
)

func init() { register(embedCommand) }

func embedCommand() *cli.Command {
	return &cli.Command{
		Name:      "embed",
		Usage:     "mark a PNG or JPEG picture with a text",
		ArgsUsage: "PICTURE",
		Description: `The picture is made black and white, and the mark is as strong as the picture: this is
a research model, neither secure nor invisible. The key is not stored. Example:

   spinmark embed photo.jpg --message "hello" --key swordfish --out marked.png`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "message", Usage: "the `TEXT` to embed"},
			&cli.StringFlag{Name: "message-file", TakesFile: true, Usage: "take the text from this UTF-8 `FILE`"},
			pictureKeyFlag(), markedOutFlag(), forceFlag(), formatFlag(),
		},
		Action: embedText,
	}
}

func pictureKeyFlag() cli.Flag {
	return &cli.StringFlag{Name: "key", EnvVars: []string{"SPINMARK_KEY"}, Usage: "the `TEXT` from which a picture's code is made"}
}

func markedOutFlag() cli.Flag {
	return &cli.StringFlag{Name: "out", Required: true, TakesFile: true, Usage: "write this `FILE`: .png for 16-bit grey, or .npz for NumPy"}
}

func embedText(c *cli.Context) error {
	if c.String("key") == "" {
		return badInputf("embed needs --key; see spinmark embed --help")
	}
	text, err := readMessage(c)
	if err != nil {
		return err
	}
	if err := checkOutput(c, "out", ".png", ".npz"); err != nil {
		return err
	}
	original, err := readOriginal(c, c.Args().First())
	if err != nil {
		return err
	}
	marked, err := picture.Embed(original, text, c.String("key"))
	if err != nil {
		return asBadInput(err)
	}
	if load := float64(marked.Bits) / float64(len(marked.Values)); load > 0.1 {
		notef(c, "warning: the load is %.2g bits a pixel, so the text survives only light noise; a larger picture helps", load)
	}
	return saveMarked(c, marked, nil)
}

func readMessage(c *cli.Context) (string, error) {
	if c.IsSet("message") == c.IsSet("message-file") {
		return "", badInputf("embed needs either --message or --message-file")
	}
	if c.IsSet("message") {
		return c.String("message"), nil
	}
	path := c.String("message-file")
	data, err := readWhole(path, model.MaxSize)
	if err != nil {
		return "", err
	}
	if bytes.HasPrefix(data, []byte{0xff, 0xfe}) || bytes.HasPrefix(data, []byte{0xfe, 0xff}) {
		if data, err = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(data); err != nil {
			return "", badInputf("%s: %w", path, err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", badInputf("%s: it holds zero bytes, so it is not UTF-8 text; save it in that encoding", path)
	}
	return string(bytes.TrimPrefix(data, []byte("\ufeff"))), nil
}

func readOriginal(c *cli.Context, path string) (picture.Binary, error) {
	data, err := readWhole(path, dataMemory(c)/4)
	if err != nil {
		return picture.Binary{}, err
	}
	b, size, err := picture.Binarise(data, dataMemory(c))
	if err != nil {
		return b, badInputf("%s: %w", path, err)
	}
	if size.X != b.Width || size.Y != b.Height {
		notef(c, "%s: shrunk from %d × %d to %d × %d, as the model takes at most %d pixels", path, size.X, size.Y, b.Width, b.Height, model.MaxSize)
	}
	return b, nil
}

var markedColumns = []string{"file", "width", "height", "n", "k", "beta", "sigma0"}

// saveMarked writes the picture, or the given JPEG file of it, as the name of --out asks.
func saveMarked(c *cli.Context, m *picture.Marked, compressed []byte) error {
	path, write := c.String("out"), m.WritePNG
	switch extension(path) {
	case ".npz":
		write = m.WriteNPZ
	case ".jpg", ".jpeg":
		write = func(w io.Writer) error { _, err := w.Write(compressed); return err }
	}
	if err := writeData(path, write); err != nil {
		return err
	}
	t := table.New(markedColumns...)
	t.Add(path, m.Width, m.Height, len(m.Values), m.Bits, float64(m.Bits)/float64(len(m.Values)), m.NoiseStd)
	return printTable(c, t)
}
