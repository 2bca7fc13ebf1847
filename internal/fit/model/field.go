package model

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// A patch is the map y ↦ T + A(y − g) about a centre g.
type patch struct {
	T vec.V
	A vec.M
}

// add adds s·q.
func (p *patch) add(s float64, q *patch) {
	p.T, p.A.X, p.A.Y, p.A.Z = p.T.Add(s, q.T), p.A.X.Add(s, q.A.X), p.A.Y.Add(s, q.A.Y), p.A.Z.Add(s, q.A.Z)
}

// push adds a force that acts at an offset from the centre.
func (p *patch) push(force, offset vec.V) {
	p.T, p.A.X, p.A.Y, p.A.Z = p.T.Plus(force), p.A.X.Add(offset.X, force), p.A.Y.Add(offset.Y, force), p.A.Z.Add(offset.Z, force)
}

func (p *patch) dot(q *patch) float64 {
	return p.T.Dot(q.T) + p.A.X.Dot(q.A.X) + p.A.Y.Dot(q.A.Y) + p.A.Z.Dot(q.A.Z)
}

// A field is patches on a lattice: one smooth map.
type field struct {
	*lattice
	set       *sets.Set
	under     Map // which has brought the shape to where it rests, if any has
	patches   []patch
	rotations []vec.M // the nearest to each A, which mirror if the patches do
	scale     float64 // that the patches are held to
}

func (f field) Scale() float64 {
	if f.under != nil {
		return f.scale * f.under.Scale()
	}
	return f.scale
}

func (f field) Mirrors() bool { return f.rotations[0].Det() < 0 || f.under != nil && f.under.Mirrors() }

// Freedom adds roots, as the score does. A map underneath counts twice, as the
// patches are also spared its stretch.
func (f field) Freedom() float64 {
	root := math.Sqrt(float64(len(f.patches)))
	if f.under != nil {
		root += 2 * math.Sqrt(f.under.Freedom())
	}
	return root * root
}

func (f field) State() em.State {
	s := em.State{Degree: 1, Patches: len(f.patches)}
	if f.under != nil {
		s.Degree = f.under.State().Degree
	}
	s.Stages = sync.OnceValue(func() (stages []warp.Stage) {
		if f.under != nil {
			stages = f.under.State().Stages()
		}
		maps := linalg.Matrix{Rows: len(f.patches), Cols: f.dim * (f.dim + 1)}
		for _, p := range f.patches {
			maps.Data = append(maps.Data, vec.Matrix([]vec.V{p.T, p.A.X, p.A.Y, p.A.Z}[:f.dim+1], f.dim).T().Data...)
		}
		return slices.Clip(append(stages, warp.NewPatches(vec.Matrix(f.centers, f.dim), maps, f.radius)))
	})
	return s
}

// rest returns a sample as the patches find it.
func (f field) rest(w *Workspace, s *sets.Sample) (sets.Moved, error) {
	if f.under != nil {
		return w.Move(f.under, s, true)
	}
	return sets.Moved{Points: s.Points, Normals: s.Normals}, nil
}

func (f field) Move(s *sets.Sample, withNormals bool) (sets.Moved, error) {
	return new(Workspace).Move(f, s, withNormals)
}

func (f *field) move(b *motion, s *sets.Sample, rest sets.Moved, withNormals bool, threads int) sets.Moved {
	moved := b.next(s, withNormals, f.Scale())
	if moved.Normals != nil {
		b.cofactors = slices.Grow(b.cofactors[:0], len(f.patches))
		for j := range f.patches {
			b.cofactors = append(b.cofactors, f.patches[j].A.Cofactors())
		}
	}
	side, from, to := math.Copysign(1, f.rotations[0].Det()), vec.ListOf(&rest.Points), vec.ListOf(&moved.Points)
	_ = parallel.Ranges(context.Background(), threads, s.Len(), manyToShare, func(lo, hi int) { // only cancelling fails
		for i := lo; i < hi; i++ {
			var image, normal vec.V
			y, shares := from.At(i), f.of(s.Home[i])
			for _, sh := range shares {
				p := &f.patches[sh.patch]
				image = image.Add(sh.weight, p.T.Plus(p.A.Apply(y.Minus(f.centers[sh.patch]))))
			}
			to.Set(i, image)
			if moved.Normals != nil {
				for _, sh := range shares {
					normal = normal.Add(sh.weight, b.cofactors[sh.patch].Apply(rest.Normals[i]))
				}
				moved.Normals[i] = normal.Times(side).Unit()
			}
		}
	})
	return moved
}

// at returns the blend of the patches at a point of the shape, which rests at y.
func (f *field) at(point int32, y vec.V) (p patch) {
	for _, sh := range f.of(point) {
		q := &f.patches[sh.patch]
		p.add(sh.weight, &patch{q.T.Plus(q.A.Apply(y.Minus(f.centers[sh.patch]))), q.A})
	}
	return p
}

func (f field) tangents(count int) ([]patch, error) {
	patches := make([]patch, count)
	for j, y := range f.set.Surface.Points[:count] {
		patches[j] = f.at(int32(j), y)
	}
	return patches, nil
}

// refined returns the same map, nearly, on another lattice.
func (f field) refined(l *lattice) field {
	fine := f
	fine.lattice, fine.patches, fine.rotations = l, make([]patch, len(l.centers)), make([]vec.M, len(l.centers))
	for j, g := range l.centers {
		fine.patches[j] = f.at(int32(j), g)
		fine.rotations[j] = fine.patches[j].A.NearestRotation(f.rotations[f.region[j]], 2)
	}
	return fine
}

// Halfway returns the mean of two maps, if they are patches on one lattice, or else the first.
func Halfway(a, b Map) Map {
	f, isField := a.(field)
	g, isAlso := b.(field)
	if !isField || !isAlso || f.lattice != g.lattice {
		return a
	}
	mean := f
	mean.patches = make([]patch, len(f.patches))
	for j := range mean.patches {
		mean.patches[j].add(0.5, &f.patches[j])
		mean.patches[j].add(0.5, &g.patches[j])
	}
	return mean
}

// medianScale is that of the typical patch.
func (f field) medianScale() float64 {
	scales := make([]float64, len(f.patches))
	for j := range scales {
		a, r := &f.patches[j].A, &f.rotations[j]
		scales[j] = a.Dot(r) / 3
		if f.dim == 2 {
			scales[j] = (a.X.Dot(r.X) + a.Y.Dot(r.Y)) / 2
		}
	}
	return math.Max(shape.Median(scales), 1e-6)
}
