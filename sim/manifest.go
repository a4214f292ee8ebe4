package sim

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

// Engine is a program and hardware that worked on a run.
type Engine struct {
	Program string `json:"program_version"`
	Backend string `json:"backend"`
	Detail  string `json:"detail"`
}

// manifest is manifest.json. A field that is added later must be omitted at its old value, or
// the study's id would change.
type manifest struct {
	ID             store.ID `json:"study_id"` // of the study with which the folder began
	SamplerVersion int      `json:"sampler_version"`
	Engines        []Engine `json:"engines"`
	Shard          Shard    `json:"shard"`

	core.Settings

	Points []entry `json:"points"`
	Rows   []int   `json:"rows,omitempty"` // the entry of each row; nil for all of them in order
}

var errNoEntry = errors.New("a row has no point")

func newManifest(s Study, shard Shard) *manifest {
	s = s.normal()
	m := &manifest{SamplerVersion: backend.SamplerVersion, Settings: s.settings().Identity()}
	for _, p := range s.Points {
		m.Points = append(m.Points, entry{storedPoint: storedPoint(p)})
	}
	definition, _ := json.Marshal(m) // it fails only on a NaN, which Validate rejects
	sum := sha256.Sum256(definition)
	m.ID, m.Settings, m.Shard = store.ID(sum[:len(m.ID)]), s.settings(), Shard{shard.Index, shard.stride()}
	return m
}

// ID returns 32 hexadecimal digits that tell a valid study from others. They depend on the sampler
// version and on every field but Realizations and TargetError.
func (s Study) ID() string {
	id := newManifest(s, Shard{}).ID
	return fmt.Sprintf("%x", id[:])
}

func (m *manifest) study() Study {
	s := core.Overlay(Study{}, m.Settings)
	for _, entry := range m.rows() {
		s.Points = append(s.Points, model.Params(m.Points[entry].storedPoint))
	}
	return s
}

func (m *manifest) credit(engines ...Engine) {
	for _, e := range engines {
		if !slices.Contains(m.Engines, e) {
			m.Engines = append(m.Engines, e)
		}
	}
}

// differences names what keeps other from being the same study as m.
func (m *manifest) differences(other *manifest) string {
	found := differences(m.study(), other.study())
	if m.SamplerVersion != other.SamplerVersion {
		found = append(found, fmt.Sprintf("the sampler version is %d there, not %d", m.SamplerVersion, other.SamplerVersion))
	}
	return strings.Join(found, "; ")
}

// readManifest returns a nil manifest for a folder that has none intact.
func readManifest(dir string) (m *manifest, damage []string, err error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, nil, nil
	} else if !info.IsDir() {
		return nil, nil, refusef(dir, "is a file, not a folder")
	}
	m = new(manifest)
	damage, err = store.ReadManifest(dir, m)
	if errors.Is(err, store.ErrNoManifest) {
		return nil, damage, nil
	} else if errors.As(err, new(*store.Error)) {
		return nil, nil, fromStore(err)
	} else if err == nil {
		err = m.checkEntries()
	}
	if err == nil {
		err = errors.Join(m.study().Validate(), m.Shard.validate())
	}
	if err != nil {
		return nil, nil, refusef(dir, "has a manifest that this spinmark cannot use: %v", err)
	}
	return m, damage, nil
}

// CheckFolder returns nil if Run would take the folder for this study and shard: it is new, or
// holds them with no more realizations, and perhaps with other points. Otherwise its *FolderError names the difference.
func CheckFolder(dir string, s Study, shard Shard) error {
	if err := errors.Join(s.Validate(), shard.validate()); err != nil {
		return err
	}
	_, _, err := admit(dir, newManifest(s, shard))
	return err
}

// admit returns the manifest that the folder is to have once it takes the wanted one.
func admit(dir string, wanted *manifest) (m *manifest, damage []string, err error) {
	m, damage, err = readManifest(dir)
	if err != nil {
		return nil, nil, err
	}
	if m == nil {
		return wanted, damage, fromStore(store.CheckVacant(dir, wanted.ID, reserved...))
	}
	switch found := m.differences(wanted); {
	case m.SamplerVersion != wanted.SamplerVersion:
		return nil, nil, refusef(dir, "was run with sampler version %d, whose chains version %d cannot continue; "+
			"report and merge still read it, and the release named in its manifest continues it", m.SamplerVersion, wanted.SamplerVersion)
	case found != "":
		return nil, nil, refusef(dir, "holds another study: %s. Choose another folder, or use spinmark resume, "+
			"which continues that study and can give it other --sweeps", found)
	case m.Shard != wanted.Shard:
		return nil, nil, refusef(dir, "holds --shard %v, not %v; give each shard a folder of its own, and merge into yet another", m.Shard, wanted.Shard)
	case m.Realizations > wanted.Realizations:
		return nil, nil, refusef(dir, "holds a study of --realizations %d, not %d; a run can only be extended", m.Realizations, wanted.Realizations)
	}
	m.Settings = wanted.Settings // they differ only in what extends a study
	m.credit(wanted.Engines...)
	m.absorb(wanted)
	if err := m.study().Validate(); err != nil {
		return nil, nil, refusef(dir, "cannot take these points beside its own: %v", err)
	}
	return m, damage, nil
}
