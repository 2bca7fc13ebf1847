package acpd

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

type landmarks struct{ fixed, moving Points }

// config holds the options. A nil pointer leaves a setting to the method.
type config struct {
	method                  Method
	model                   Model
	normalization           Normalization
	local                   Local
	maxDegree, threads      int
	startNamed, degreeNamed bool
	stiffness               float64
	iterations, axis        *int
	outliers, tolerance     *float64
	landmarks               *landmarks
	anyRotation, mirror     bool
	fixedRAS, movingRAS     bool
	snap, remembers         bool
	pinned                  []int
	budget                  *time.Duration
	began                   time.Time
	start                   *Transform
	observe                 func(Iteration) bool

	// For the fixed set, then the moving one.
	triangles [2][][3]int
	weights   [2][]float64
	normals   [2]Points
	features  *[2]Points
}

const maxDegree = 20

// CheckOptions returns the error that [Register] would for options that are
// wrong whatever the points, so that a program can refuse them before it loads any.
func CheckOptions(options ...Option) error {
	_, err := newConfig(options)
	return err
}

func newConfig(options []Option) (config, error) {
	c := config{maxDegree: 10, stiffness: 1, began: time.Now()}
	for _, option := range options {
		if option != nil {
			option(&c)
		}
	}
	if c.start != nil {
		c.normalization, c.startNamed, c.anyRotation, c.mirror = NormalizeJoint, true, false, false
	}
	if len(c.pinned) > 0 && !c.startNamed {
		c.normalization, c.startNamed = NormalizeJoint, true
	}
	if problem := c.problem(); problem != "" {
		return c, fmt.Errorf("%w: %s", ErrOption, problem)
	}
	return c, nil
}

func (c config) problem() string {
	paper := c.method == MethodPaper
	switch {
	case !slices.Contains(methodNames, c.method.String()):
		return "the method is not one of " + strings.Join(methodNames, ", ")
	case !slices.Contains(modelNames, c.model.String()):
		return "the model is not one of " + strings.Join(modelNames, ", ")
	case !slices.Contains(normalizationNames, c.normalization.String()):
		return "the normalization is not one of " + strings.Join(normalizationNames, ", ")
	case !slices.Contains(localNames, c.local.String()):
		return "local is not one of " + strings.Join(localNames, ", ")
	case c.maxDegree < 1 || c.maxDegree > maxDegree:
		return fmt.Sprintf("max-degree %d is not from 1 to %d", c.maxDegree, maxDegree)
	case !(c.stiffness >= 1e-6 && c.stiffness <= 1e6):
		return fmt.Sprintf("stiffness %g is not from 1e-6 to 1e6", c.stiffness)
	case c.iterations != nil && *c.iterations < 1:
		return fmt.Sprintf("iterations %d is not at least 1", *c.iterations)
	case c.outliers != nil && !(*c.outliers >= 0 && *c.outliers < 1):
		return fmt.Sprintf("outliers %g is not at least 0 and under 1", *c.outliers)
	case c.tolerance != nil && !(*c.tolerance >= 0 && *c.tolerance <= math.MaxFloat64):
		return fmt.Sprintf("tolerance %g is negative or not finite", *c.tolerance)
	case c.threads < 0:
		return fmt.Sprintf("threads %d is negative", c.threads)
	case c.local == LocalOn && c.model != ModelNonrigid:
		return fmt.Sprintf("local on needs the model nonrigid: patches would bend a map that must stay %v", c.model)
	case paper && (c.landmarks != nil || c.anyRotation):
		return "landmarks and any-rotation need the method auto: the paper's has neither"
	case paper && (c.local == LocalOn || c.stiffness != 1 || c.mirror):
		return "local on, stiffness and mirror need the method auto: the paper's has no patches, priors or search"
	case paper && (c.weights[0] != nil || c.weights[1] != nil || c.features != nil):
		return "weights and features need the method auto: the paper's has neither"
	}
	return cmp.Or(c.finishProblem(), c.startProblem(), c.axisProblem(), c.budgetProblem())
}

// checkInput accepts sets that can be registered with these options.
func (c config) checkInput(fixed, moving Points) error {
	limit := 1e300 // differences stay finite
	if c.method == MethodPaper && c.normalization == NormalizeNone {
		limit = 1e100 // and so do their squares
	}
	if err := checkPair("set", fixed, moving, limit); err != nil {
		return err
	}
	switch d := fixed.Dim; {
	case c.anyRotation && d > 3:
		return fmt.Errorf("%w: any-rotation works in up to 3 dimensions, and the sets have %d", ErrOption, d)
	case c.local == LocalOn && d != 2 && d != 3:
		return fmt.Errorf("%w: local on works in 2 and 3 dimensions, and the sets have %d", ErrOption, d)
	case c.axis != nil && d != 3:
		return fmt.Errorf("%w: a rotation axis is for 3 dimensions, and the sets have %d", ErrOption, d)
	case (c.fixedRAS || c.movingRAS) && d != 2 && d != 3:
		return fmt.Errorf("%w: RAS is a frame in 2 and 3 dimensions, and the sets have %d", ErrOption, d)
	}
	if c.features != nil {
		if err := checkPair("features", c.features[0], c.features[1], limit); err != nil {
			return err
		}
	}
	for side, p := range []Points{fixed, moving} {
		if problem := c.guidanceProblem(side, p); problem != "" {
			return fmt.Errorf("%w: %s %s", ErrInput, []string{"fixed", "moving"}[side], problem)
		}
	}
	if err := cmp.Or(c.checkFinish(moving), c.checkStart(moving)); err != nil {
		return err
	}
	return c.checkLandmarks(fixed.Dim, limit)
}

// guidanceProblem looks at what goes with the rows of one set.
func (c config) guidanceProblem(side int, set Points) string {
	rows := set.Len()
	if n := c.normals[side]; len(n.Coords) > 0 {
		if n.Dim != set.Dim || len(n.Coords) != len(set.Coords) {
			return fmt.Sprintf("normals: %d values in dimension %d, for %d points in dimension %d", len(n.Coords), n.Dim, rows, set.Dim)
		}
		if i := kernel.Beyond(n.Coords, 1e150); i >= 0 {
			return fmt.Sprintf("normals: row %d holds %g, which is huge or not finite", i/n.Dim, n.Coords[i])
		}
	}
	for i, t := range c.triangles[side] {
		if min(t[0], t[1], t[2]) < 0 || max(t[0], t[1], t[2]) >= rows {
			return fmt.Sprintf("triangles: triangle %d is %v, and the set has rows 0 to %d", i, t, rows-1)
		}
	}
	if c.features != nil && c.features[side].Len() != rows {
		return fmt.Sprintf("features: %d rows for %d points", c.features[side].Len(), rows)
	}
	weights := c.weights[side]
	if weights == nil {
		return ""
	}
	if len(weights) != rows {
		return fmt.Sprintf("weights: %d for %d points", len(weights), rows)
	}
	for i, w := range weights {
		if !(w >= 0 && w <= math.MaxFloat64) {
			return fmt.Sprintf("weights: row %d holds %g, which is negative or not finite", i, w)
		}
	}
	if slices.Max(weights) == 0 {
		return "weights: all are 0, so no point has a say"
	}
	return ""
}

func (c config) checkLandmarks(dim int, limit float64) error {
	l := c.landmarks
	if l == nil {
		return nil
	}
	switch err := checkPair("landmarks", l.fixed, l.moving, limit); {
	case err != nil:
		return err
	case l.fixed.Dim != dim:
		return fmt.Errorf("%w: the landmarks have dimension %d and the sets %d", ErrInput, l.fixed.Dim, dim)
	case l.fixed.Len() != l.moving.Len():
		return fmt.Errorf("%w: %d fixed landmarks but %d moving ones; they must pair up row by row", ErrInput, l.fixed.Len(), l.moving.Len())
	}
	return nil
}
