// Package model holds the maps that the default method fits, a Taylor map and
// Taylor patches, and their M-steps.
package model

import (
	"context"
	"sync"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/linalg"
)

// Config holds the settings of a run, already validated.
type Config struct {
	em.Config
	Freedom   refit.Freedom
	Axis      pose.Axis // that of any rotation, if the Freedom is a pose's
	Stiffness float64   // multiplies every prior
	Mirror    bool      // the moving set may be reflected
	InPlace   bool      // the sets are said to lie where they belong
	Search    bool      // poses other than the given one may be tried
	// Patches may be fitted, and with AlwaysPatches the result must have them.
	Patches, AlwaysPatches bool
	// Start is where the user says that the moving set lies, or nil.
	Start *Start
}

// A Problem is two sets and the settings. It is safe for concurrent use.
type Problem struct {
	sets.Pair
	Config
	*shared
	borrowed *Workspace
}

// shared is what the candidates of a run compute only once.
type shared struct {
	spaces   refit.Spaces
	mutex    sync.Mutex
	lattices map[int]func() *lattice
	spare    []*Workspace
	possible func() []bool // see possiblePairs
}

// NewProblem returns the problem of registering a pair.
func NewProblem(p sets.Pair, c Config) Problem {
	possible := sync.OnceValue(func() []bool { return possiblePairs(p) })
	return Problem{Pair: p, Config: c, shared: &shared{lattices: map[int]func() *lattice{}, possible: possible}}
}

// Samples is the pair's, on the problem's threads.
func (p Problem) Samples(size sets.Size) (x, y *sets.Sample) { return p.SamplesOn(p.Threads, size) }

// A Mover carries samples of the moving set into the fixed set's frame.
type Mover interface {
	Move(s *sets.Sample, withNormals bool) (sets.Moved, error)
}

// A Map is a snapshot of a model. It never changes.
type Map interface {
	Mover
	// State returns the degree, the patches and the stages of the transform.
	State() em.State
	// Scale is the factor by which it multiplies lengths, on the whole.
	Scale() float64
	Mirrors() bool
	// Freedom is about how many numbers it has taken from the data, for each axis.
	Freedom() float64

	// tangents returns its affine approximation at the first points of the moving Surface.
	tangents(count int) ([]patch, error)
}

// A Candidate is a possible answer, with what its next iterations should assume.
type Candidate struct {
	Map
	Fit      em.Fit  // the iteration that made the map
	Residual float64 // √(dσ²): how far points may be from their partners
	Targets  *Targets

	Partial  bool // the sets are taken to overlap only in part
	Wary     bool // only landmarks that the map already meets are believed
	Complete bool // all of one set's points have found their own copies in the other
}

// NewCandidate returns one that has made no iteration.
func NewCandidate(m Map, residual float64) Candidate {
	c := Candidate{Map: m, Residual: residual, Fit: em.Fit{Of: new(em.Candidate)}}
	if m != nil {
		c.Fit.State = m.State()
	}
	c.Fit.Residual = residual
	return c
}

// Targets are places proposed for some moving points.
type Targets struct {
	From    *sets.Sample
	To      linalg.Matrix
	Weights []float64
}

// A Pull is a data term on a sample, as in [refit.Pull].
type Pull struct {
	On               *sets.Sample
	Stiffness, Force linalg.Matrix
}

// Data is what an E-step gives an M-step, which minimises the pulls plus
// Variance times the prior. So the prior fades as the fit tightens.
type Data struct {
	Pulls    []Pull // the stiffness of the first sums to about 1
	Variance float64
	Count    int     // of the points that the first pull rests on
	Fade     float64 // the share that is taken off the highest term of the prior
}

// A Prior weighs the mean squares of ∇f − sR, ∇²f and ∇³f, with R the nearest rotation.
type Prior struct{ Stretch, Bend, Twist float64 }

// A Kind is a model's entry in the schedule.
type Kind interface {
	// Open starts from a map. It returns nil if the model does not suit the problem.
	Open(p Problem, from Map) (Model, error)
}

// A Model is a map that is being fitted, on one goroutine. Its second next Move of a
// sample overwrites the images, and its next the normals.
type Model interface {
	Mover
	// Step is the M-step. The model then moves points by the map that it returns,
	// plus momentum times the change from the last one.
	Step(ctx context.Context, d Data, momentum float64) (Map, error)
	// Cost is what its freedom adds to the logarithm of a distance between so many points.
	Cost(count int) float64
	// Grow gives it more freedom, unless it has enough for so many points, or has
	// gone well past the best map so far.
	Grow(best Map, count int) (bool, error)
}

// Towards returns the pull that draws a sample's images to their targets. The
// weights are scaled to sum to total.
func Towards(s *sets.Sample, images, targets linalg.Matrix, weights []float64, total float64) Pull {
	return new(Pull).Towards(s, images, targets, weights, total)
}

// Towards is the function, but reuses p's storage for the same sample.
func (p *Pull) Towards(s *sets.Sample, images, targets linalg.Matrix, weights []float64, total float64) Pull {
	const least = 1e-9 // ties a point to where it is, so that a step with no partners stays put
	n, d := images.Rows, images.Cols
	if p.On != s || s == nil {
		*p = Pull{On: s, Stiffness: linalg.NewMatrix(n, 1), Force: linalg.NewMatrix(n, d)}
	}
	share, mean := total/float64(n), max(sets.Mean(weights), 1e-300)
	for m, w := range weights {
		w = share * (w / mean)
		p.Stiffness.Data[m] = w + share*least
		for i := m * d; i < (m+1)*d; i++ {
			p.Force.Data[i] = w * (targets.Data[i] - images.Data[i])
		}
	}
	return *p
}
