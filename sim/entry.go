package sim

import (
	"cmp"
	"slices"

	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// entry is a point at one length. A stored record names its entry by its place in the manifest,
// so entries are only ever appended.
type entry struct {
	storedPoint
	Length   *Length `json:"length,omitempty"`   // nil for the study's own
	Revision int     `json:"revision,omitempty"` // of a point's entries, the one with the highest is its row
	Lost     bool    `json:"lost,omitempty"`     // it only holds the place of records whose manifest is gone
}

type storedPoint struct {
	N            int         `json:"n"`
	Load         float64     `json:"beta"`
	EbN0         float64     `json:"ebn0"`
	TrueCoupling float64     `json:"alpha0"`
	Coupling     float64     `json:"alpha"`
	NoiseRatio   float64     `json:"sigma_ratio"`
	Informed     bool        `json:"informed"`
	Prior        model.Prior `json:"prior"`
}

// identity is what makes entries of different folders of a study the same.
type identity struct {
	point  storedPoint
	length Length
}

// lengths returns that of each entry.
func (m *manifest) lengths() []Length {
	lengths := slices.Repeat([]Length{lengthOf(m.Settings)}, len(m.Points))
	for i, e := range m.Points {
		if e.Length != nil {
			lengths[i] = *e.Length
		}
	}
	return lengths
}

// settingsAt returns the study's settings at a length, with the defaults filled in.
func (m *manifest) settingsAt(length Length) core.Settings {
	return infer.Normal(core.Overlay(m.Settings, length))
}

// places returns the index of each entry by its identity.
func (m *manifest) places() map[identity]int {
	places, lengths := make(map[identity]int, len(m.Points)), m.lengths()
	for i, e := range m.Points {
		if !e.Lost {
			places[identity{e.storedPoint, lengths[i]}] = i
		}
	}
	return places
}

// rows returns the entry of each row.
func (m *manifest) rows() []int {
	if m.Rows != nil {
		return slices.Clone(m.Rows)
	}
	rows := make([]int, len(m.Points))
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// setRows leaves the list out while every entry is a row, in order.
func (m *manifest) setRows(rows []int) {
	m.Rows = nil
	if !slices.Equal(rows, m.rows()) {
		m.Rows = rows
	}
}

// enter returns the place of an entry, which it appends if it is new.
func (m *manifest) enter(places map[identity]int, id identity) int {
	if _, known := places[id]; !known {
		e := entry{storedPoint: id.point}
		if id.length != lengthOf(m.Settings) {
			e.Length = &id.length
		}
		places[id], m.Points = len(m.Points), append(m.Points, e)
	}
	return places[id]
}

// redo gives some rows another length.
func (m *manifest) redo(changed []int, length Length) {
	rows, places := m.rows(), m.places()
	for _, row := range changed {
		old := m.Points[rows[row]]
		rows[row] = m.enter(places, identity{old.storedPoint, length})
		m.Points[rows[row]].Revision = old.Revision + 1
	}
	m.setRows(rows)
}

// absorb adds the entries and the rows of another manifest of the same settings. A point that both
// have keeps the entry that was redone more often.
func (m *manifest) absorb(other *manifest) {
	rows, places, lengths := m.rows(), m.places(), other.lengths()
	rowOf := make(map[storedPoint]int, len(rows))
	for row, entry := range rows {
		rowOf[m.Points[entry].storedPoint] = row
	}
	for i, e := range other.Points {
		if !e.Lost {
			m.enter(places, identity{e.storedPoint, lengths[i]})
		}
	}
	had := len(rows)
	var theirOrder []int
	for _, theirs := range other.rows() {
		e := other.Points[theirs]
		entry := places[identity{e.storedPoint, lengths[theirs]}]
		row, known := rowOf[e.storedPoint]
		if !known {
			row, rows = len(rows), append(rows, entry)
		}
		if e.Revision > m.Points[rows[row]].Revision {
			rows[row], m.Points[entry].Revision = entry, e.Revision
		}
		theirOrder = append(theirOrder, rows[row])
	}
	switch {
	case len(theirOrder) == len(rows): // the other names every point, so its order counts
		rows = theirOrder
	case len(rows) > had:
		slices.SortStableFunc(rows, func(a, b int) int { return compareInGrid(m.Points[a].storedPoint, m.Points[b].storedPoint) })
	}
	m.setRows(rows)
}

// compareInGrid orders points as a Grid of rising values does.
func compareInGrid(a, b storedPoint) int {
	return cmp.Or(cmp.Compare(a.N, b.N), cmp.Compare(a.Load, b.Load), cmp.Compare(a.Coupling, b.Coupling),
		cmp.Compare(a.NoiseRatio, b.NoiseRatio), cmp.Compare(a.EbN0, b.EbN0))
}

// holdPlaces makes sure that there are at least so many entries, and reports whether it added any.
// A manifest that was restored from its first command lacks those that came later, and new ones
// must not take over their records.
func (m *manifest) holdPlaces(count int) bool {
	rows, had := m.rows(), len(m.Points)
	for len(m.Points) < count {
		m.Points = append(m.Points, entry{Lost: true})
	}
	m.setRows(rows)
	return len(m.Points) > had
}

// checkEntries tells whether a manifest that was read can be used.
func (m *manifest) checkEntries() error {
	for _, entry := range m.Rows {
		if entry < 0 || entry >= len(m.Points) || m.Points[entry].Lost {
			return errNoEntry
		}
	}
	for _, e := range m.Points {
		if e.Length != nil {
			if err := infer.Validate(m.settingsAt(*e.Length)); err != nil {
				return err
			}
		}
	}
	return nil
}
