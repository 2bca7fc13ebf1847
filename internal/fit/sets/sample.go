package sets

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// A Size names a sample: how it is drawn, and the most points that it has.
type Size struct {
	kind  kind
	Count int
}

type kind int

const (
	cells kind = iota
	spread
	subset
)

// cellCounts are those at which a set is cut into cells.
var cellCounts = [...]int{64, 200, 500, 2600, 8000, 24000}

// Cells are the means of small groups of points, which keep the set's distribution
// of mass and average its noise. The count is raised to one of a few steps.
func Cells(count int) Size {
	step, _ := slices.BinarySearch(cellCounts[:], count)
	return Size{cells, cellCounts[min(step, len(cellCounts)-1)]}
}

// Spread points lie evenly over the shape, whatever its density. Outside two and
// three dimensions they are a Subset.
func Spread(count int) Size { return Size{spread, count} }

// A Subset is some of the set's own points, as dense as the set is.
func Subset(count int) Size { return Size{subset, count} }

// A Sample stands in for a set, with points in their tree's order. It never changes.
type Sample struct {
	Points linalg.Matrix
	Tree   *spatial.Tree
	Guidance
	Mass    []float64 // with mean 1; it includes the weight
	Spacing float64   // the median distance to the nearest point
	Whole   bool      // no point of the set is left out
	// Reach is how far from each point the set may go on without another one.
	Reach []float64

	// In two and three dimensions:
	Home    []int32   // the nearest point of the set's Surface
	Density []float64 // the logarithm of how many of the set's points a unit of area has
	Normals []vec.V   // nil if the Surface has none
	Inland  []float64 // likewise: how far it is to where the surface ends, in reaches
	Relief  []float64 // how far neighbours lie off each point's plane, as a variance over the usual one
	Facing  float64   // the Surface's

	// Links returns pairs of neighbours.
	Links func() [][2]int32
	// Roughness is the mean squared difference of features between neighbours.
	Roughness float64

	votes func() [][]vote
}

// Len returns the number of points.
func (s *Sample) Len() int { return s.Points.Rows }

// samples are those that a set has made, or is making.
type samples struct {
	mutex  sync.Mutex
	made   map[Size]func() *Sample
	cutter *cutter
}

// Sample returns the sample of a size, which is made when first needed. Several
// candidates may wait for it, so none of them can cancel it.
func (s *Set) Sample(size Size) *Sample {
	sample, _ := s.request(size, 1)
	return sample()
}

// request returns what makes a sample or waits for it, and whether it is the first to ask.
func (s *Set) request(size Size, threads int) (sample func() *Sample, first bool) {
	if size.kind == spread && s.Surface == nil {
		size.kind = subset
	}
	size.Count = min(size.Count, [...]int{cells: math.MaxInt, spread: shape.MaxPoints, subset: s.Pool.Rows}[size.kind])
	if size.kind == spread {
		size.Count = min(size.Count, len(s.Surface.Points))
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if first = s.made[size] == nil; first {
		s.made[size] = sync.OnceValue(func() *Sample {
			switch size.kind {
			case cells:
				return s.cells(size.Count)
			case spread:
				return s.spread(size.Count)
			}
			return s.subset(size.Count, threads)
		})
	}
	return s.made[size], first
}

// cells cuts on from the step before, so that the order of requests has no say.
func (s *Set) cells(count int) *Sample {
	if step := slices.Index(cellCounts[:], count); step > 0 {
		if coarser := s.Sample(Size{cells, cellCounts[step-1]}); coarser.Whole {
			return coarser
		}
	} else if s.mesh != nil {
		s.cutter = newCutter(vec.Matrix(s.mesh.Points, s.Pool.Cols), s.mesh.Area, s.meshGuidance)
	} else {
		s.cutter = newCutter(s.Pool, nil, s.Guidance)
	}
	rows, whole := s.cutter.refine(count)
	d, mass := s.Pool.Cols, make([]float64, rows.Rows)
	guide := Guidance{Weights: make([]float64, rows.Rows), Features: Columns(rows, d+2, rows.Cols)}
	for i := range mass {
		mass[i], guide.Weights[i] = rows.At(i, d), rows.At(i, d)/rows.At(i, d+1)
	}
	return s.newSample(Columns(rows, 0, d), mass, guide, nil, whole, 1)
}

// spread gives each point the area nearest to it, up to what is usual. Sparse and
// dense parts then count alike, but clutter for little.
func (s *Set) spread(count int) *Sample {
	f := s.Surface
	home, mass := draw(count, count, 0), slices.Clone(f.Area[:count])
	region := f.Regions(count)
	for i := count; i < len(region); i++ {
		mass[region[i]] += f.Area[i]
	}
	usual := make([]float64, len(region))
	for i, r := range region {
		usual[i] = mass[r]
	}
	most := 1.5 * shape.Median(usual)
	for i := range mass {
		mass[i] = min(mass[i], most) * f.Weight(i)
	}
	sample := s.newSample(vec.Matrix(f.Points[:count], f.Dim), mass, f.Guidance, home, count == len(f.Points), 1)
	sample.Links = sync.OnceValue(func() (links [][2]int32) {
		_, graph := f.Coarsen(count)
		place := make([]int32, count)
		for i, h := range sample.Home {
			place[h] = int32(i)
		}
		for from := range count {
			for _, arc := range graph.Arcs(from) {
				if int(arc.To) > from {
					links = append(links, [2]int32{place[from], place[arc.To]})
				}
			}
		}
		return links
	})
	return sample
}

func (s *Set) subset(count, threads int) *Sample {
	rows := Scattered(s.Pool.Rows, count)
	guide, mass := s.Guidance.pick(rows), make([]float64, count)
	for i := range mass {
		mass[i] = guide.Weight(i)
	}
	return s.newSample(pick(s.Pool, rows), mass, guide, nil, count == s.Pool.Rows, threads)
}

// newSample takes over the points, and puts them in order. It finds their homes if it is given none.
func (s *Set) newSample(points linalg.Matrix, mass []float64, guide Guidance, home []int32, whole bool, threads int) *Sample {
	tree, _ := spatial.New(context.Background(), points, threads) // only cancelling fails
	n := points.Rows
	p := &Sample{Points: tree.Points, Tree: tree, Guidance: guide.pick(tree.Rows), Mass: choose(mass, tree.Rows), Spacing: tree.Spacing(), Whole: whole}
	p.Reach, p.Links = make([]float64, n), sync.OnceValue(p.nearestLinks)
	p.votes = sync.OnceValue(p.findVotes)
	mean := Mean(p.Mass)
	for i := range n {
		p.Mass[i], p.Reach[i] = p.Mass[i]/mean, 2*p.Spacing
	}
	if p.Features.Cols > 0 {
		p.Roughness = p.roughness()
	}
	if s.Surface == nil || n > shape.MaxPoints {
		return p
	}
	if home != nil {
		p.Home = choose(home, tree.Rows)
	} else {
		p.Home = s.Surface.homes(p.Points)
	}
	s.Surface.describe(p)
	return p
}

// At returns a sample of given points, such as landmarks, in their own order and with no tree.
func (s *Set) At(points linalg.Matrix) *Sample {
	p := &Sample{Points: points}
	if s.Surface != nil {
		p.Home = s.Surface.homes(points)
	}
	return p
}

func (f *Surface) homes(points linalg.Matrix) []int32 {
	nudge := vec.V{X: 3e-7, Y: 1e-7} // the mean of two points is as near to both, and rounding must not choose
	homes, near := make([]int32, points.Rows), int32(0)
	for i := range homes {
		near, _ = f.Index.Nearest(vec.Of(points.Row(i)).Plus(nudge), near)
		homes[i] = near
	}
	return homes
}

// describe gives a sample the normals, reach and rim of its homes. A point that
// stands for many has their mean normal.
func (f *Surface) describe(p *Sample) {
	n, cover := p.Len(), 0.0
	if n < len(f.Points) {
		cover = 1.2 * f.Cover[n]
	}
	p.Density = make([]float64, n)
	for i, h := range p.Home {
		p.Reach[i], p.Density[i] = max(f.Reach[h], cover), f.Density[h]
	}
	if f.Normals == nil {
		return
	}
	p.Relief = make([]float64, n)
	p.Normals, p.Inland, p.Facing = make([]vec.V, n), make([]float64, n), f.Facing
	for i, h := range p.Home {
		p.Inland[i] = float64(f.Inland[h]) / p.Reach[i]
		normal := f.Normals[h]
		for _, arc := range f.Graph.Arcs(int(h)) {
			if other := f.Normals[arc.To]; 2*float64(arc.Length) < cover {
				normal = normal.Add(other.Dot(f.Normals[h]), other)
			}
		}
		p.Normals[i] = normal.Unit()
		arcs := f.Graph.Arcs(int(h))
		for _, arc := range arcs {
			off := f.Points[arc.To].Minus(f.Points[h]).Dot(f.Normals[h])
			p.Relief[i] += off * off / float64(len(arcs))
		}
	}
	usual := shape.Median(slices.Clone(p.Relief)) + 1e-4*f.Spacing*f.Spacing + 1e-300
	for i := range p.Relief {
		p.Relief[i] /= usual
	}
}

func (s *Sample) nearestLinks() (links [][2]int32) {
	var buffer [4]spatial.Neighbour
	for i := range s.Len() {
		for _, n := range s.Tree.Neighbours(buffer[:], s.Points.Row(i)) {
			if n.Distance2 > 0 {
				links = append(links, [2]int32{int32(i), int32(n.Index)})
			}
		}
	}
	return links
}

func (s *Sample) roughness() (mean float64) {
	var buffer [2]spatial.Neighbour
	picks := Scattered(s.Len(), 300)
	for _, i := range picks {
		near := s.Tree.Neighbours(buffer[:], s.Points.Row(int(i)))
		mean += s.Unlike(int(i), &s.Guidance, near[len(near)-1].Index) / float64(len(picks))
	}
	return mean
}

// FeatureVariance returns the τ² of a pair's weight exp(−‖difference of features‖²/2τ²).
// Right pairs differ about as neighbours do, and a little even where those agree, as labels do.
func FeatureVariance(x, y *Sample) float64 { return 0.02 + (x.Roughness+y.Roughness)/4 }

// Scattered returns n of the numbers under total, or all if there are no more:
// one from each of n equal spans. In a tree's order, they cover the set evenly.
func Scattered(total, n int) []int32 {
	picks := make([]int32, min(total, n))
	for i := range picks {
		// A fixed place in each span would favour one corner of its cell.
		_, place := math.Modf(float64(i) * math.Phi)
		lo, hi := i*total/len(picks), (i+1)*total/len(picks)
		picks[i] = int32(lo + int(place*float64(hi-lo)))
	}
	return picks
}

// Mean returns that of at least one value.
func Mean(values []float64) (mean float64) {
	for _, v := range values {
		mean += v
	}
	return mean / float64(len(values))
}

// Columns returns a copy of m's columns from lo up to hi.
func Columns(m linalg.Matrix, lo, hi int) linalg.Matrix {
	part := linalg.NewMatrix(m.Rows, hi-lo)
	for i := range m.Rows {
		copy(part.Row(i), m.Row(i)[lo:hi])
	}
	return part
}

// Moved is a sample of the moving set under a map.
type Moved struct {
	Points  linalg.Matrix
	Normals []vec.V // if asked for, and the sample has them
	Scale   float64 // by which the map multiplies lengths, on the whole
	// Leverage is the share of each image that is owed to the point's own pull, if known.
	Leverage []float64
}
