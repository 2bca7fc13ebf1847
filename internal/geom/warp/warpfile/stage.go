package warpfile

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// A writtenStage has a mesh, or else the other fields.
type writtenStage struct {
	*mapFile[[]levelFile]
	Mesh *meshFile[[]writtenStage] `json:"mesh,omitempty"`
}

// A readStage is a writtenStage with the text of what may be long lists of objects.
type readStage struct {
	mapFile[json.RawMessage]
	Mesh *meshFile[json.RawMessage] `json:"mesh"`
}

type mapFile[Levels []levelFile | json.RawMessage] struct {
	Degree       int         `json:"degree"`
	Coefficients numbers     `json:"coefficients"`
	Region       *regionFile `json:"region,omitempty"`
	Patches      Levels      `json:"patches,omitempty"`
	Spline       *splineFile `json:"spline,omitempty"`
}

// version returns the lowest that has the stage's fields.
func (s writtenStage) version() int {
	switch {
	case s.Mesh != nil || s.Spline != nil:
		return 3
	case s.Patches != nil:
		return 2
	}
	return 1
}

type splineFile struct {
	Centers numbers `json:"centers"`
	Weights numbers `json:"weights"`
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

type levelFile struct {
	Radius    float64 `json:"radius"`
	Threshold float64 `json:"threshold"`
	Centers   numbers `json:"centers"`
	Maps      numbers `json:"maps"`
}

func newStageFiles(stages []warp.Stage, dim int) []writtenStage {
	files, seeded := make([]writtenStage, len(stages)), false
	for i, stage := range stages {
		if m := stage.Mesh(); m != nil {
			files[i].Mesh = newMeshFile(m, dim)
			continue
		}
		degree, coef, r := stage.Parts()
		f := &mapFile[[]levelFile]{Degree: degree, Coefficients: coef.Data}
		files[i].mapFile = f
		if s := stage.Spline(); s != nil {
			f.Spline = &splineFile{s.Centers.Data, s.Weights.Data}
		}
		for _, l := range stage.Levels() {
			f.Patches = append(f.Patches, levelFile{l.Radius, l.Threshold, l.Centers.Data, l.Maps.Data})
		}
		if r == nil {
			continue
		}
		f.Region = &regionFile{Linear: r.Linear.Data, Input: newClampFile(r.Input), Bend: newClampFile(r.Bend)}
		if !seeded { // the inverse uses only the first seeds
			f.Region.Seeds, seeded = r.Seeds.Data, r.Seeds.Rows > 0
		}
	}
	return files
}

func newClampFile(c warp.Clamp) clampFile { return clampFile{c.Low, c.High, c.Fade} }

func (n numbers) matrix(cols int) linalg.Matrix {
	return linalg.Matrix{Rows: len(n) / cols, Cols: cols, Data: n}
}

func (l *loader) stage(f readStage) (s warp.Stage, err error) {
	if f.Mesh == nil {
		return l.plain(f.mapFile)
	}
	if f.Degree != 0 || f.Coefficients != nil || f.Region != nil || f.Patches != nil || f.Spline != nil {
		return s, errors.New("a stage with a mesh has no other field")
	}
	if s, err = l.mesh(f.Mesh); err != nil {
		return s, fmt.Errorf("mesh: %w", err)
	}
	return s, nil
}

func (l *loader) plain(f mapFile[json.RawMessage]) (s warp.Stage, err error) {
	terms := multiindex.Count(l.dim, f.Degree)
	switch {
	case f.Degree > 1 && l.model != nonrigid:
		return s, fmt.Errorf("degree %d is too high for the %s model", f.Degree, l.model)
	case f.Degree < 0 || f.Degree > MaxDegree:
		return s, fmt.Errorf("degree %d is not from 0 to %d", f.Degree, MaxDegree)
	case terms > MaxTerms:
		return s, fmt.Errorf("degree %d in %d dimensions has over %d terms", f.Degree, l.dim, MaxTerms)
	case len(f.Coefficients) != l.dim*terms:
		return s, fmt.Errorf("%d coefficients, where degree %d needs %d", len(f.Coefficients), f.Degree, l.dim*terms)
	case (f.Region != nil) != (f.Degree > 1):
		return s, fmt.Errorf("a region belongs with degree 2 and up, and only there; the degree is %d", f.Degree)
	}
	m, err := sam.New(f.Degree, f.Coefficients.matrix(terms))
	if err != nil {
		return s, err
	}
	var region *warp.Region
	if f.Region != nil {
		if region, err = f.Region.region(l.dim); err != nil {
			return s, fmt.Errorf("region: %w", err)
		}
	}
	s = warp.Restore(m, region)
	if f.Spline != nil {
		if err := l.checkSpline(f); err != nil {
			return s, fmt.Errorf("spline: %w", err)
		}
		return s.Plus(&warp.Spline{Centers: f.Spline.Centers.matrix(l.dim), Weights: f.Spline.Weights.matrix(l.dim)}), nil
	}
	if f.Patches == nil {
		return s, nil
	}
	levels, err := l.patches(f)
	if err != nil {
		return s, fmt.Errorf("patches: %w", err)
	}
	return s.Under(levels), nil
}

func (l *loader) checkSpline(f mapFile[json.RawMessage]) error {
	centers, weights := len(f.Spline.Centers), len(f.Spline.Weights)
	switch {
	case l.version < 3:
		return errors.New("it needs version 3")
	case l.model != nonrigid:
		return fmt.Errorf("the %s model has none", l.model)
	case f.Degree != 1 || f.Patches != nil:
		return errors.New("it needs degree 1 and no patches")
	case centers == 0 || centers%l.dim != 0 || weights != centers:
		return fmt.Errorf("centers has %d numbers and weights %d, not %d each for one or more terms", centers, weights, l.dim)
	}
	return nil
}

func (l *loader) patches(f mapFile[json.RawMessage]) ([]warp.Level, error) {
	switch {
	case l.version < 2:
		return nil, errors.New("they need version 2")
	case l.model != nonrigid:
		return nil, fmt.Errorf("the %s model has none", l.model)
	case l.dim != 2 && l.dim != 3:
		return nil, fmt.Errorf("they need 2 or 3 dimensions, not %d", l.dim)
	case f.Degree != 1:
		return nil, fmt.Errorf("they need degree 1, not %d", f.Degree)
	case !isArray(f.Patches):
		return nil, errors.New("not an array")
	}
	levels, err := decodeEach(f.Patches, "level", l.level)
	if err == nil && len(levels) == 0 {
		err = errors.New("there are no levels")
	}
	return levels, err
}

func (l *loader) level(f levelFile) (level warp.Level, err error) {
	d := l.dim
	l.patchCount += len(f.Centers) / d
	switch {
	case l.patchCount > MaxPatches:
		return level, fmt.Errorf("the file has over %d patches", MaxPatches)
	case f.Radius < warp.MinRadius || f.Radius > warp.MaxRadius:
		return level, fmt.Errorf("radius %g is not from %g to %g", f.Radius, warp.MinRadius, warp.MaxRadius)
	case f.Threshold < warp.MinThreshold:
		return level, fmt.Errorf("threshold %g is below %g", f.Threshold, warp.MinThreshold)
	case len(f.Centers) == 0 || len(f.Centers)%d != 0:
		return level, fmt.Errorf("centers has %d numbers, not %d for each of one or more patches", len(f.Centers), d)
	case len(f.Maps) != len(f.Centers)*(d+1):
		return level, fmt.Errorf("maps has %d numbers, not %d", len(f.Maps), len(f.Centers)*(d+1))
	}
	return warp.Level{Radius: f.Radius, Threshold: f.Threshold, Centers: f.Centers.matrix(d), Maps: f.Maps.matrix(d * (d + 1))}, nil
}

func (f regionFile) region(dim int) (r *warp.Region, err error) {
	if len(f.Linear) != dim*dim {
		return nil, fmt.Errorf("linear has %d numbers, not %d", len(f.Linear), dim*dim)
	}
	if len(f.Seeds)%dim != 0 || len(f.Seeds) > warp.MaxSeeds*dim {
		return nil, fmt.Errorf("seeds has %d numbers, not %d for each of at most %d points", len(f.Seeds), dim, warp.MaxSeeds)
	}
	r = &warp.Region{Linear: f.Linear.matrix(dim), Seeds: f.Seeds.matrix(dim)}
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
