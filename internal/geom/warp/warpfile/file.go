// Package warpfile saves and loads a chain as docs/transform-format.md specifies.
// Loading takes memory and time in proportion to the file, and stops at the
// first fault.
package warpfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/internal/geom/warp"
)

// The limits of the format.
const (
	MaxDim     = 32
	MaxDegree  = 20
	MaxTerms   = 2000    // in one stage
	MaxPatches = 250_000 // in all the stages
)

const (
	formatName    = "acpd-transform"
	newestVersion = 3
	nonrigid      = "nonrigid"
)

var models = []string{nonrigid, "affine", "similarity", "rigid"}

type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// A transformFile is written with its stages, and read with their text.
type transformFile[Stages []writtenStage | json.RawMessage] struct {
	fileHeader
	Model  string    `json:"model"`
	Dim    int       `json:"dim"`
	From   frameFile `json:"from"`
	To     frameFile `json:"to"`
	Stages Stages    `json:"stages"`
}

type frameFile struct {
	Center numbers         `json:"center"`
	Scale  float64         `json:"scale"`
	Space  json.RawMessage `json:"space,omitempty"` // raw, to tell null from absent
}

// Encode returns the file of a chain, in the lowest version that can hold it.
func Encode(c warp.Chain) ([]byte, error) {
	file := transformFile[[]writtenStage]{
		fileHeader: fileHeader{formatName, 1},
		Model:      c.Kind,
		Dim:        c.Dim(),
		From:       newFrameFile(c.From, c.FromRAS),
		To:         newFrameFile(c.To, c.ToRAS),
		Stages:     newStageFiles(c.Stages, c.Dim()),
	}
	if c.FromRAS || c.ToRAS {
		file.Version = 2
	}
	for _, s := range file.Stages {
		file.Version = max(file.Version, s.version())
	}
	return json.Marshal(file)
}

func newFrameFile(f warp.Frame, ras bool) frameFile {
	file := frameFile{Center: f.Center, Scale: f.Scale}
	if ras {
		file.Space = json.RawMessage(`"RAS"`)
	}
	return file
}

// Decode returns the chain in a file of any version so far.
func Decode(data []byte) (c warp.Chain, err error) {
	// The header comes first, as the rest may mean something else in another version.
	var header fileHeader
	switch err := json.Unmarshal(data, &header); {
	case err != nil:
		return c, damaged(err)
	case header.Format != formatName:
		return c, fmt.Errorf("the format is %.40q, not %q", header.Format, formatName)
	case header.Version > newestVersion:
		return c, fmt.Errorf("version %d is newer than this release of acpd, which reads up to version %d", header.Version, newestVersion)
	case header.Version < 1:
		return c, errors.New("the version is missing or below 1")
	}
	var f transformFile[json.RawMessage]
	switch err := strictDecoder(data).Decode(&f); {
	case err != nil:
		return c, damaged(err)
	case !slices.Contains(models, f.Model):
		return c, fmt.Errorf("model %.40q is not one of %s", f.Model, strings.Join(models, ", "))
	case f.Dim < 1 || f.Dim > MaxDim:
		return c, fmt.Errorf("dimension %d is not from 1 to %d", f.Dim, MaxDim)
	case !isArray(f.Stages):
		return c, errors.New("the stages are missing, or not an array")
	}
	l := &loader{version: f.Version, dim: f.Dim, model: f.Model}
	c.Kind = f.Model
	if c.From, c.FromRAS, err = l.frame(f.From); err != nil {
		return c, fmt.Errorf("from: %w", err)
	}
	if c.To, c.ToRAS, err = l.frame(f.To); err != nil {
		return c, fmt.Errorf("to: %w", err)
	}
	c.Stages, err = decodeEach(f.Stages, "stage", l.stage)
	return c, err
}

// A loader checks the parts of a file against what its top states.
type loader struct {
	version, dim int
	model        string
	patchCount   int  // so far
	wrapped      bool // the stages at hand are a mesh's
}

func (l *loader) frame(f frameFile) (frame warp.Frame, ras bool, err error) {
	var space string
	switch {
	case len(f.Center) != l.dim:
		return frame, false, fmt.Errorf("center has %d numbers, not %d", len(f.Center), l.dim)
	case f.Scale <= 0:
		return frame, false, fmt.Errorf("scale %g is not positive", f.Scale)
	case f.Space != nil && l.version < 2:
		return frame, false, errors.New(`"space" needs version 2`)
	case f.Space != nil && (json.Unmarshal(f.Space, &space) != nil || space != "RAS" && space != "LPS"):
		return frame, false, errors.New(`space is neither "RAS" nor "LPS"`)
	}
	return warp.Frame{Center: f.Center, Scale: f.Scale}, space == "RAS", nil
}
