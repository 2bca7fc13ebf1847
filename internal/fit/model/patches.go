package model

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

const (
	// fewestPoints is the least with which a set has a shape for patches to follow.
	fewestPoints = 10
	// With fewer points to a patch than pointsPerPatch, further ones would follow the sampling.
	pointsPerPatch = 5
	// FirstPatches is how many patches a fit begins with.
	FirstPatches = 120
	// With fewer than manyPoints, down to a sixth of that, a prior with joints counts for more.
	manyPoints  = 5000.0
	leastSigma  = 0.0005 // in radii: below it the priors fade no further, or patches would strain for nothing
	jointBend   = 12.0   // a tie that has so many times the usual energy is a joint
	solves      = 7      // steps of conjugate gradients in an M-step
	manyToShare = 2048   // points are worth a thread
)

// Patches is many small affine maps on the moving shape, tied along it and
// blended into one smooth map.
type Patches struct {
	Number int
	Prior  Prior // without Twist
	// Rigidity is a weight on stretch that fades with σ and not σ², so that limbs
	// rotate rather than shrink.
	Rigidity float64
	// Joints lets ties that already bend far more than most give way.
	Joints bool
	// Over lays new patches on what a Taylor map has made of the shape, so that
	// they keep its stretch. Otherwise they replace it.
	Over bool
}

type patches struct {
	Patches
	Problem
	field
	*solver
	last []patch // the last M-step's result

	sample  *sets.Sample // the last that was moved, and where it rests
	resting sets.Moved
	motion  motion
	ahead   []patch // room for the result with its momentum
}

// affordable returns how many of the wanted patches the sets have points for.
func (p Problem) affordable(wanted int) int {
	points := min(len(p.Fixed.Surface.Points), len(p.Moving.Surface.Points))
	return min(len(p.Moving.Surface.Points), max(FirstPatches, min(wanted, points/pointsPerPatch)))
}

// CanPatch reports whether patches are allowed, and have a shape to follow.
func (p Problem) CanPatch() bool { return p.Patches && p.HasShapes() && p.Count() >= fewestPoints }

// Open starts from any map.
func (k Patches) Open(p Problem, from Map) (Model, error) {
	if !p.CanPatch() {
		return nil, nil
	}
	m, count := &patches{Patches: k, Problem: p}, p.affordable(k.Number)
	m.motion.Workspace = p.Workspace()
	m.solver = &m.motion.solver
	old, isField := from.(field)
	var err error
	switch {
	case isField && len(old.patches) == count:
		m.field = old
	case isField:
		var l *lattice
		l, err = p.latticeOver(old.under, count)
		if err == nil {
			m.field = old.refined(l)
		}
	case k.Over:
		m.field, err = p.fieldOver(from, count)
	default:
		m.field, err = p.fieldLike(from, count)
	}
	return m, err
}

func (p Problem) latticeOver(under Map, count int) (*lattice, error) {
	if under == nil {
		return p.restLattice(count), nil
	}
	s := p.Moving.Surface
	moved, err := under.Move(&sets.Sample{Points: vec.Matrix(s.Points, s.Dim)}, false)
	if err != nil {
		return nil, err
	}
	return newLattice(s.Shape, vec.Rows(moved.Points), under.Scale(), count), nil
}

// fieldOver returns patches that change nothing of what a map has done.
func (p Problem) fieldOver(under Map, count int) (field, error) {
	l, err := p.latticeOver(under, count)
	if err != nil {
		return field{}, err
	}
	f := field{lattice: l, set: p.Moving, under: under, scale: 1}
	for _, g := range l.centers {
		f.patches, f.rotations = append(f.patches, patch{g, vec.Identity()}), append(f.rotations, vec.Identity())
	}
	return f, nil
}

// fieldLike returns patches that touch a map at their centres.
func (p Problem) fieldLike(m Map, count int) (f field, err error) {
	f = field{lattice: p.restLattice(count), set: p.Moving, scale: m.Scale()}
	f.patches, err = m.tangents(count)
	like := vec.Identity()
	if m.Mirrors() {
		like.X.X = -1
	}
	for j := range f.patches {
		if f.dim == 2 {
			f.patches[j].A.Z.Z = f.scale
		}
		f.rotations = append(f.rotations, f.patches[j].A.BestRotation(like, f.dim))
	}
	return f, err
}

// A Placement says where a point of the moving Surface goes, and how the shape is rotated there.
type Placement struct {
	Point    int32
	Image    vec.V
	Rotation vec.M
}

// FromPlacements returns patches that each follow the nearest placement along the shape.
func FromPlacements(p Problem, placements []Placement, scale float64) Map {
	s, points := p.Moving.Surface, make([]int32, len(placements))
	for i, at := range placements {
		points[i] = at.Point
	}
	nearest, _ := s.Graph.Regions(points...)
	f := field{lattice: p.restLattice(p.affordable(FirstPatches)), set: p.Moving, scale: scale}
	for j, g := range f.centers {
		at := &placements[nearest[j]]
		image := at.Image.Add(scale, at.Rotation.Apply(g.Minus(s.Points[at.Point])))
		f.patches, f.rotations = append(f.patches, patch{image, at.Rotation.Times(scale)}), append(f.rotations, at.Rotation)
	}
	return f
}

func (m *patches) Cost(int) float64            { return 0 }
func (m *patches) Grow(Map, int) (bool, error) { return false, nil }

func (m *patches) restOf(s *sets.Sample) (_ sets.Moved, err error) {
	if s == m.Moving.Landmarks {
		return m.rest(new(Workspace), s)
	}
	if s != m.sample {
		m.sample = s
		m.resting, err = m.rest(m.motion.Workspace, s)
	}
	return m.resting, err
}

func (m *patches) Move(s *sets.Sample, withNormals bool) (sets.Moved, error) {
	if s == m.Moving.Landmarks {
		return m.field.Move(s, withNormals)
	}
	rest, err := m.restOf(s)
	if err != nil {
		return rest, err
	}
	return m.move(&m.motion, s, rest, withNormals, m.Threads), nil
}

func (m *patches) Step(ctx context.Context, d Data, momentum float64) (Map, error) {
	m.clear(len(m.patches))
	for _, p := range d.Pulls {
		rest, err := m.restOf(p.On)
		if err != nil {
			return nil, err
		}
		if err := m.addPull(ctx, &m.field, p, rest.Points, m.Threads); err != nil {
			return nil, err
		}
	}
	strength, joint := m.Stiffness*max(d.Variance, leastSigma*leastSigma*min(1, m.scale*m.scale)), 0.0
	if m.Joints {
		m.scale = m.medianScale()
		scarcity := math.Sqrt(manyPoints / max(manyPoints/6, min(manyPoints, float64(m.Count()))))
		strength, joint = strength*scarcity, jointBend
		if m.Outward() { // or a solid folds inside its joints
			joint *= scarcity
		}
	}
	stretch := strength*m.Prior.Stretch + m.Stiffness*m.Rigidity*math.Sqrt(d.Variance)*m.scale
	m.improve(&m.field, stretch, strength*m.Prior.Bend, joint)
	result, last := m.field, m.last
	m.last = m.patches
	if last != nil && momentum > 0 {
		m.ahead = append(m.ahead[:0], m.patches...)
		m.patches = m.ahead
		for j := range last {
			m.patches[j].add(momentum, &m.last[j])
			m.patches[j].add(-momentum, &last[j])
		}
	}
	return result, nil
}
