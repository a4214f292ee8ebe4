package mcmc

import (
	"fmt"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// part is a piece of a task's checkpoint. The settings, the shape and the position give the length
// of all its fields.
type part struct {
	name   string
	layout func(*codec.Codec)
	drop   func() // does without the part, where a checkpoint lacks it; nil if the task cannot
}

// parts lists all but the progress. The spins come after the meeting, which says which chains still run.
func (t *task) parts() []part {
	parts := []part{{"start", t.start.code, nil}, {"tally", t.tally.code, nil}, {"series", t.mixing.code, nil}}
	if t.start.score != nil {
		parts = append(parts, part{"start score", t.start.codeScore, func() { t.start.score = nil }})
	}
	if t.mixing.windows != nil {
		parts = append(parts, part{"windows", t.mixing.codeWindows, func() { t.mixing.windows = nil }})
	}
	if t.meeting != nil {
		parts = append(parts, part{"meeting", t.meeting.code, func() { t.meeting = nil }})
	}
	if t.ladder != nil {
		parts = append(parts, part{"ladder", t.ladder.code, nil})
	}
	for i, o := range t.observers {
		if o.Code != nil {
			layout := func(c *codec.Codec) { o.Code(c, t.position) }
			parts = append(parts, part{t.observables[i].Name, layout, func() { t.observers[i] = core.Observer{} }})
		}
	}
	return append(parts, part{"spins", t.codeSpins, nil})
}

func (t *task) codeSpins(c *codec.Codec) {
	for i := range t.busyChains() {
		c.Spins(&t.spins[i].Message, t.Shape.K)
		if !t.Shape.Informed {
			c.Spins(&t.spins[i].Image, t.Shape.N)
		}
	}
}

func (t *task) save() []byte {
	parts := core.Parts{"progress": codec.Encode(t.code)}
	for _, p := range t.parts() {
		parts[p.name] = codec.Encode(p.layout)
	}
	return t.Save(core.Checkpoint{Position: t.position, Parts: parts})
}

func (t *task) restore() error {
	saved, err := t.Restore(t.State)
	if err != nil {
		return err
	}
	t.State, t.position, t.spins = nil, saved.Position, make([]backend.Spins, t.plan.chains())
	if err := (part{"progress", t.code, nil}).read(saved.Parts); err != nil {
		return err
	}
	t.beginStage(t.stage, t.final)
	for _, p := range t.parts() {
		if err := p.read(saved.Parts); err != nil {
			return err
		}
	}
	return nil
}

func (p part) read(saved core.Parts) error {
	found, err := saved.Read(p.name, p.layout)
	if !found && p.drop == nil {
		return fmt.Errorf("%w: a checkpoint lacks its %s", codec.ErrDamaged, p.name)
	} else if !found {
		p.drop()
	}
	return err
}
