package acpd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// docs/transform-format.md specifies the file.
const (
	formatName    = "acpd-transform"
	formatVersion = 1
)

type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type transformFile struct {
	fileHeader
	Model  string      `json:"model"`
	Dim    int         `json:"dim"`
	From   frameFile   `json:"from"`
	To     frameFile   `json:"to"`
	Stages []stageFile `json:"stages"`
}

type frameFile struct {
	Center numbers `json:"center"`
	Scale  float64 `json:"scale"`
}

type stageFile struct {
	Degree       int         `json:"degree"`
	Coefficients numbers     `json:"coefficients"`
	Region       *regionFile `json:"region,omitempty"`
}

type regionFile struct {
	Linear numbers   `json:"linear"`
	Input  clampFile `json:"input"`
	Bend   clampFile `json:"bend"`
	Seeds  numbers   `json:"seeds,omitempty"`
}

type clampFile struct {
	Low  numbers `json:"low"`
	High numbers `json:"high"`
	Fade numbers `json:"fade"`
}

// numbers refuses null, which other programs write for NaN, and which
// encoding/json would read as 0.
type numbers []float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	if bytes.Contains(data, []byte("null")) {
		return errors.New("null in place of a number")
	}
	return json.Unmarshal(data, (*[]float64)(n))
}

// MarshalJSON writes t in the format of docs/transform-format.md. It reloads to
// the same bits.
func (t Transform) MarshalJSON() ([]byte, error) {
	if err := t.checkNotEmpty(); err != nil {
		return nil, err
	}
	c := t.chain
	file := transformFile{
		fileHeader: fileHeader{formatName, formatVersion},
		Model:      c.Kind,
		Dim:        c.Dim(),
		From:       frameFile{c.From.Center, c.From.Scale},
		To:         frameFile{c.To.Center, c.To.Scale},
		Stages:     make([]stageFile, len(c.Stages)),
	}
	seeded := false
	for i, stage := range c.Stages {
		degree, coef, r := stage.Parts()
		file.Stages[i] = stageFile{Degree: degree, Coefficients: coef.Data}
		if r == nil {
			continue
		}
		region := &regionFile{Linear: r.Linear.Data, Input: newClampFile(r.Input), Bend: newClampFile(r.Bend)}
		if !seeded { // the inverse uses only the first seeds
			region.Seeds, seeded = r.Seeds.Data, r.Seeds.Rows > 0
		}
		file.Stages[i].Region = region
	}
	data, err := json.Marshal(file)
	if err != nil {
		return nil, fmt.Errorf("%w: transform: %w", ErrInput, err)
	}
	return data, nil
}

func newClampFile(c warp.Clamp) clampFile { return clampFile{c.Low, c.High, c.Fade} }

// UnmarshalJSON loads what MarshalJSON wrote. A damaged or newer file, or one
// with over 32 dimensions, degree 20 or 2,000 terms in a map, leaves t unchanged
// and gets an error that wraps [ErrInput].
func (t *Transform) UnmarshalJSON(data []byte) error {
	if t == nil {
		return fmt.Errorf("%w: cannot load into a nil transform", ErrInput)
	}
	chain, err := decodeChain(data)
	if err != nil {
		return fmt.Errorf("%w: transform: %w", ErrInput, err)
	}
	t.chain = chain
	return nil
}

func decodeChain(data []byte) (warp.Chain, error) {
	// The header comes first, as the rest may mean something else in another version.
	var header fileHeader
	switch err := json.Unmarshal(data, &header); {
	case err != nil:
		return warp.Chain{}, damaged(err)
	case header.Format != formatName:
		return warp.Chain{}, fmt.Errorf("the format is %.40q, not %q", header.Format, formatName)
	case header.Version > formatVersion:
		return warp.Chain{}, fmt.Errorf("version %d is newer than this release of acpd, which reads version %d", header.Version, formatVersion)
	case header.Version < 1:
		return warp.Chain{}, errors.New("the version is missing or below 1")
	}
	var file transformFile
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		return warp.Chain{}, damaged(err)
	}
	return file.chain()
}

// damaged restates a JSON error without the names of Go types.
func damaged(err error) error {
	var mismatch *json.UnmarshalTypeError
	if errors.As(err, &mismatch) {
		field := strings.TrimPrefix(mismatch.Field, "fileHeader.")
		return fmt.Errorf("damaged file: unexpected %.40s at %q", mismatch.Value, "."+field)
	}
	return fmt.Errorf("damaged file: %w", err)
}

func (f transformFile) chain() (c warp.Chain, err error) {
	switch {
	case !slices.Contains(modelNames, f.Model):
		return c, fmt.Errorf("model %.40q is not one of %s", f.Model, strings.Join(modelNames, ", "))
	case f.Dim < 1 || f.Dim > maxDim:
		return c, fmt.Errorf("dimension %d is not from 1 to %d", f.Dim, maxDim)
	case f.Stages == nil:
		return c, errors.New("the stages are missing")
	}
	c.Kind = f.Model
	if c.From, err = f.From.frame(f.Dim); err != nil {
		return c, fmt.Errorf("from: %w", err)
	}
	if c.To, err = f.To.frame(f.Dim); err != nil {
		return c, fmt.Errorf("to: %w", err)
	}
	for i, s := range f.Stages {
		if s.Degree > 1 && f.Model != ModelNonrigid.String() {
			return c, fmt.Errorf("stage %d: degree %d is too high for the %s model", i, s.Degree, f.Model)
		}
		stage, err := s.stage(f.Dim)
		if err != nil {
			return c, fmt.Errorf("stage %d: %w", i, err)
		}
		c.Stages = append(c.Stages, stage)
	}
	return c, nil
}

func (f frameFile) frame(dim int) (warp.Frame, error) {
	if len(f.Center) != dim {
		return warp.Frame{}, fmt.Errorf("center has %d numbers, not %d", len(f.Center), dim)
	}
	if f.Scale <= 0 {
		return warp.Frame{}, fmt.Errorf("scale %g is not positive", f.Scale)
	}
	return warp.Frame{Center: f.Center, Scale: f.Scale}, nil
}

func (f stageFile) stage(dim int) (warp.Stage, error) {
	terms := multiindex.Count(dim, f.Degree)
	switch {
	case f.Degree < 0 || f.Degree > maxDegree:
		return warp.Stage{}, fmt.Errorf("degree %d is not from 0 to %d", f.Degree, maxDegree)
	case terms > em.MaxTerms:
		return warp.Stage{}, fmt.Errorf("degree %d in %d dimensions has over %d terms", f.Degree, dim, em.MaxTerms)
	case len(f.Coefficients) != dim*terms:
		return warp.Stage{}, fmt.Errorf("%d coefficients, where degree %d needs %d", len(f.Coefficients), f.Degree, dim*terms)
	case (f.Region != nil) != (f.Degree > 1):
		return warp.Stage{}, fmt.Errorf("a region belongs with degree 2 and up, and only there; the degree is %d", f.Degree)
	}
	m, err := sam.New(f.Degree, linalg.Matrix{Rows: dim, Cols: terms, Data: f.Coefficients})
	if err != nil {
		return warp.Stage{}, err
	}
	if f.Region == nil {
		return warp.Restore(m, nil), nil
	}
	region, err := f.Region.region(dim)
	if err != nil {
		return warp.Stage{}, fmt.Errorf("region: %w", err)
	}
	return warp.Restore(m, region), nil
}

func (f regionFile) region(dim int) (r *warp.Region, err error) {
	if len(f.Linear) != dim*dim {
		return nil, fmt.Errorf("linear has %d numbers, not %d", len(f.Linear), dim*dim)
	}
	if len(f.Seeds)%dim != 0 || len(f.Seeds) > warp.MaxSeeds*dim {
		return nil, fmt.Errorf("seeds has %d numbers, not %d for each of at most %d points", len(f.Seeds), dim, warp.MaxSeeds)
	}
	r = &warp.Region{Linear: Points{dim, f.Linear}.matrix(), Seeds: Points{dim, f.Seeds}.matrix()}
	if r.Input, err = f.Input.clamp(dim); err != nil {
		return nil, fmt.Errorf("input: %w", err)
	}
	if r.Bend, err = f.Bend.clamp(dim); err != nil {
		return nil, fmt.Errorf("bend: %w", err)
	}
	return r, nil
}

func (f clampFile) clamp(dim int) (warp.Clamp, error) {
	if len(f.Low) != dim || len(f.High) != dim || len(f.Fade) != dim {
		return warp.Clamp{}, fmt.Errorf("low, high and fade need %d numbers each", dim)
	}
	for k := range dim {
		if f.Low[k] > f.High[k] || f.Fade[k] <= 0 {
			return warp.Clamp{}, fmt.Errorf("on axis %d, low is above high or fade is not positive", k)
		}
	}
	return warp.Clamp{Low: f.Low, High: f.High, Fade: f.Fade}, nil
}
