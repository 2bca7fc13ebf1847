package acpd

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Method is a registration algorithm.
type Method int

const (
	// MethodAuto, the default, needs no tuning. It copes with noise, clutter,
	// missing parts and different samplings, and with millions of points.
	MethodAuto Method = iota
	// MethodPaper is Analytic-CPD exactly as published. It suits clean sets that
	// hold the same points, and may diverge on others.
	MethodPaper
)

// Model is the family of maps to choose from.
type Model int

const (
	ModelNonrigid   Model = iota // Taylor maps; the default
	ModelAffine                  // x = Ay + t
	ModelSimilarity              // x = sRy + t, with R a rotation
	ModelRigid                   // x = Ry + t
)

// Normalization says how the sets are shifted and scaled before the fit, and so
// where the fit starts. Results are always in the fixed set's units.
type Normalization int

const (
	// NormalizeEach, the default, gives each set zero mean and unit RMS radius.
	// Under ModelRigid the sets share one scale.
	NormalizeEach Normalization = iota
	// NormalizeJoint uses one shift and scale for both, for sets that already
	// lie roughly in place.
	NormalizeJoint
	// NormalizeNone makes MethodPaper work on the coordinates as given.
	// MethodAuto treats it as NormalizeJoint.
	NormalizeNone
)

var (
	methodNames        = []string{"auto", "paper"}
	modelNames         = []string{"nonrigid", "affine", "similarity", "rigid"}
	normalizationNames = []string{"each", "joint", "none"}
)

// String returns the name that the command's -method flag takes.
func (m Method) String() string { return nameOf(methodNames, int(m)) }

// String returns the name that the command's -model flag takes.
func (m Model) String() string { return nameOf(modelNames, int(m)) }

// String returns the name that the command's -normalize flag takes.
func (n Normalization) String() string { return nameOf(normalizationNames, int(n)) }

func nameOf(names []string, i int) string {
	if i < 0 || i >= len(names) {
		return fmt.Sprintf("unknown(%d)", i)
	}
	return names[i]
}

// Option changes how [Register] works. Of two alike, the later wins.
type Option func(*config)

// WithMethod chooses the algorithm.
func WithMethod(m Method) Option { return func(c *config) { c.method = m } }

// WithModel chooses the family of maps.
func WithModel(m Model) Option { return func(c *config) { c.model = m } }

// WithNormalization chooses how the sets are normalised.
func WithNormalization(n Normalization) Option { return func(c *config) { c.normalization = n } }

// WithMaxDegree caps the degree of each Taylor map, from 1 to 20. The default is
// 10. A map has at most 2,000 terms, so in high dimensions the degree stops short.
func WithMaxDegree(q int) Option { return func(c *config) { c.maxDegree = q } }

// WithIterations sets the number of iterations, at least 1. MethodPaper spreads
// its degrees over them, 55 by default. For MethodAuto it is a ceiling for each
// candidate, which by default runs until it has converged.
func WithIterations(t int) Option { return func(c *config) { c.iterations = &t } }

// WithOutliers sets w, in [0, 1): the share of fixed points expected to have no
// partner. MethodPaper's default is 0.1, and MethodAuto otherwise chooses its own.
func WithOutliers(w float64) Option { return func(c *config) { c.outliers = &w } }

// WithTolerance stops the run once the residual, in normalised units, is under
// e. The default is 1e-5 for MethodPaper and 1e-7 for MethodAuto.
func WithTolerance(e float64) Option { return func(c *config) { c.tolerance = &e } }

// WithThreads limits the goroutines that the run, its Result and its Transform
// use. Zero, the default, means GOMAXPROCS. Results do not depend on it.
func WithThreads(n int) Option { return func(c *config) { c.threads = n } }

// WithLandmarks gives known pairs, each in its own set's units: row i of moving
// belongs at row i of fixed. They set the starting pose, whatever the rotation,
// and then guide the fit. They need MethodAuto.
func WithLandmarks(fixed, moving Points) Option {
	return func(c *config) { c.landmarks = &landmarks{fixed, moving} }
}

// WithAnyRotation searches over starting orientations, for sets in unrelated
// frames. It needs MethodAuto and at most three dimensions.
func WithAnyRotation() Option { return func(c *config) { c.anyRotation = true } }

// WithObserver calls observe after each iteration, one call at a time and in an
// order that does not depend on threads. If it returns false, the run ends with
// the best state so far.
func WithObserver(observe func(Iteration) bool) Option {
	return func(c *config) { c.observe = observe }
}

type landmarks struct{ fixed, moving Points }

// config holds the options. A nil pointer leaves a setting to the method.
type config struct {
	method              Method
	model               Model
	normalization       Normalization
	maxDegree, threads  int
	iterations          *int
	outliers, tolerance *float64
	landmarks           *landmarks
	anyRotation         bool
	observe             func(Iteration) bool
}

const maxDegree = 20

// CheckOptions returns the error that [Register] would for options that are
// wrong whatever the points, so that a program can refuse them before it loads any.
func CheckOptions(options ...Option) error {
	_, err := newConfig(options)
	return err
}

func newConfig(options []Option) (config, error) {
	c := config{maxDegree: 10}
	for _, option := range options {
		if option != nil {
			option(&c)
		}
	}
	if problem := c.problem(); problem != "" {
		return c, fmt.Errorf("%w: %s", ErrOption, problem)
	}
	return c, nil
}

func (c config) problem() string {
	switch {
	case !slices.Contains(methodNames, c.method.String()):
		return "the method is not one of " + strings.Join(methodNames, ", ")
	case !slices.Contains(modelNames, c.model.String()):
		return "the model is not one of " + strings.Join(modelNames, ", ")
	case !slices.Contains(normalizationNames, c.normalization.String()):
		return "the normalization is not one of " + strings.Join(normalizationNames, ", ")
	case c.maxDegree < 1 || c.maxDegree > maxDegree:
		return fmt.Sprintf("max-degree %d is not from 1 to %d", c.maxDegree, maxDegree)
	case c.iterations != nil && *c.iterations < 1:
		return fmt.Sprintf("iterations %d is not at least 1", *c.iterations)
	case c.outliers != nil && !(*c.outliers >= 0 && *c.outliers < 1):
		return fmt.Sprintf("outliers %g is not at least 0 and under 1", *c.outliers)
	case c.tolerance != nil && !(*c.tolerance >= 0 && *c.tolerance <= math.MaxFloat64):
		return fmt.Sprintf("tolerance %g is negative or not finite", *c.tolerance)
	case c.threads < 0:
		return fmt.Sprintf("threads %d is negative", c.threads)
	case c.method == MethodPaper && (c.landmarks != nil || c.anyRotation):
		return "landmarks and any-rotation need the method auto: the paper's has neither"
	}
	return ""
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
	if c.anyRotation && fixed.Dim > 3 {
		return fmt.Errorf("%w: any-rotation works in up to 3 dimensions, and the sets have %d", ErrOption, fixed.Dim)
	}
	l := c.landmarks
	if l == nil {
		return nil
	}
	switch err := checkPair("landmarks", l.fixed, l.moving, limit); {
	case err != nil:
		return err
	case l.fixed.Dim != fixed.Dim:
		return fmt.Errorf("%w: the landmarks have dimension %d and the sets %d", ErrInput, l.fixed.Dim, fixed.Dim)
	case l.fixed.Len() != l.moving.Len():
		return fmt.Errorf("%w: %d fixed landmarks but %d moving ones; they must pair up row by row", ErrInput, l.fixed.Len(), l.moving.Len())
	}
	return nil
}
