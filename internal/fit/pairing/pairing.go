// Package pairing finds each point's partners in the other set, both ways. Every
// matcher that goes by nearness, the score and the verdict rest on it.
package pairing

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

const (
	// MaxRivals is the most partners that a point may have.
	MaxRivals = 8
	// shortlist is how many of the nearest are weighed where normals or features have a say.
	shortlist = 16
	// normalLength, in radii, is the distance that a unit difference of normals counts as.
	normalLength = 0.06
	// mutual is how many times as far a point may lie from its nearest as that does from its own.
	mutual  = 2.0
	rimGaps = 20   // reaches, within which some of a cloud's rim has been found
	batch   = 1024 // choices in a chunk of work
)

// A Choice is a point and those that it has chosen in the other set, the likeliest first.
type Choice struct {
	Own   int32
	Near  [MaxRivals]int32
	Count int8
	// Alone says that it seems to have no partner. It lies beyond the other set's edge,
	// or its nearest has something much nearer, as with the back of an object and a
	// scan of its front.
	Alone bool
	Share float64 // of the mass of its set's choosers
}

// A Pair is a moved point and a fixed one.
type Pair struct {
	Moving, Fixed int32
	Distance2     float64
	// Unlike is the squared distance between their features, over what is usual for partners.
	Unlike float64

	// Where a set has normals:
	Offset, Normal vec.V   // from the moved point to the fixed one
	Gap            float64 // Offset along Normal; without normals, the whole distance
	Cos            float64 // between the two normals; never negative unless they are signed
}

// A Pairing pairs two samples up, again and again as the moving one moves.
type Pairing struct {
	X, Y    *sets.Sample // fixed and moving
	Moved   sets.Moved
	Choices []Choice // the moving points', then the fixed points'
	Inward  int      // how many are the moving points'

	tree            *spatial.Tree // of the moved points
	rivals, threads int
	featureVariance float64
	// side is 1 if the sets' normals point to the same side, −1 if not, and 0 if that is unknown.
	side            float64
	signed, outward bool
	across, along   []float64 // Noise's buffers
}

// Reset lets at most so many points of each sample choose so many rivals each, in g's storage.
func (g *Pairing) Reset(p sets.Pair, x, y *sets.Sample, choosers, rivals, threads int) *Pairing {
	g.reset(x, y, choosers, rivals, threads)
	g.signed, g.outward = p.Signed(), p.Outward()
	if g.outward {
		g.side = 1
	}
	return g
}

func (g *Pairing) reset(x, y *sets.Sample, choosers, rivals, threads int) *Pairing {
	*g = Pairing{
		X: x, Y: y, tree: y.Tree.Clone(), Inward: min(choosers, y.Len()), rivals: rivals, threads: threads,
		featureVariance: sets.FeatureVariance(x, y), Choices: g.Choices[:0], across: g.across, along: g.along,
	}
	g.Choices = slices.Grow(g.Choices, g.Inward+min(choosers, x.Len()))
	for _, s := range []*sets.Sample{y, x} {
		var total float64
		picks := sets.Scattered(s.Len(), choosers)
		for _, i := range picks {
			total += s.Mass[i]
		}
		for _, i := range picks {
			g.Choices = append(g.Choices, Choice{Own: i, Share: s.Mass[i] / total})
		}
	}
	return g
}

// HasNormals reports whether pairs have a Normal.
func (g *Pairing) HasNormals() bool { return g.X.Normals != nil || g.Y.Normals != nil }

// Search pairs the points afresh. To keep the pairs as the points move, set Moved instead.
func (g *Pairing) Search(ctx context.Context, moved sets.Moved) error {
	g.Moved = moved
	g.tree.Move(moved.Points)
	err := parallel.Ranges(ctx, g.threads, len(g.Choices), batch, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if c := &g.Choices[i]; c.Count == 0 && i > lo && i != g.Inward {
				c.Near, c.Count = g.Choices[i-1].Near, g.Choices[i-1].Count // a guess
			}
			g.choose(i)
		}
	})
	if g.signed && !g.outward && err == nil {
		var sum float64
		for i := range g.Choices {
			y, x := g.Ends(i, g.Choices[i].Near[0])
			if !g.Choices[i].Alone {
				sum += moved.Normals[y].Dot(g.X.Normals[x])
			}
		}
		g.side = math.Copysign(1, sum)
	}
	return err
}

// Ends returns the moved and the fixed point of choice i's pair with another point.
func (g *Pairing) Ends(i int, other int32) (y, x int32) {
	if i < g.Inward {
		return g.Choices[i].Own, other
	}
	return other, g.Choices[i].Own
}

func (g *Pairing) choose(i int) {
	c := &g.Choices[i]
	own, other := g.tree, g.X.Tree
	if i >= g.Inward {
		own, other = other, own
	}
	var buffer [shortlist]spatial.Neighbour
	d := own.Points.Cols
	at, near := own.Points.Data[int(c.Own)*d:][:d], buffer[:1]
	switch {
	case g.rivals == 1:
		near[0] = other.NearestFrom(at, int(c.Near[0]))
	case c.Count == 0:
		near = other.Neighbours(buffer[:g.rivals], at)
	default:
		near = buffer[:c.Count]
		for k := range near {
			near[k].Index = int(c.Near[k])
		}
		other.NeighboursFrom(near, at)
	}
	if g.X.Features.Cols > 0 || g.cos(g.Ends(i, int32(near[0].Index))) < 0 {
		near = g.likeliest(i, other.Neighbours(buffer[:], at))
	}
	c.Count = int8(len(near))
	for k, n := range near {
		c.Near[k] = int32(n.Index)
	}

	if g.X.Facing*g.Y.Facing != 0 && g.cos(g.Ends(i, c.Near[0])) < -0.5 { // the sensors saw two sides of a wall
		c.Alone = true
		return
	}
	reach := g.Reach(i)
	if near[0].Distance2 <= reach*reach { // with what likeliest adds, it is no less than the distance
		c.Alone = false
		return
	}
	distance2, gap2 := g.squares(g.Ends(i, c.Near[0]))
	c.Alone = distance2 > reach*reach
	if along := reach + math.Sqrt(gap2)/2; c.Alone && distance2-gap2 < along*along {
		back := own.NearestFrom(other.Points.Row(int(c.Near[0])), int(c.Own))
		c.Alone = math.Sqrt(distance2) > mutual*math.Sqrt(back.Distance2)+reach
	}
}

// likeliest adds normals and features to the distances, and returns the nearest by that.
func (g *Pairing) likeliest(i int, near []spatial.Neighbour) []spatial.Neighbour {
	length, spacing := normalLength*min(1, g.Moved.Scale), max(g.X.Spacing, g.Moved.Scale*g.Y.Spacing)
	for k := range near {
		y, x := g.Ends(i, int32(near[k].Index))
		near[k].Distance2 += 2*length*length*(1-g.cos(y, x)) + spacing*spacing*g.Unlike(y, x)
		for j := k; j > 0 && near[j].Distance2 < near[j-1].Distance2; j-- {
			near[j], near[j-1] = near[j-1], near[j]
		}
	}
	return near[:min(g.rivals, len(near))]
}

// cos is that between signed normals, and 1 between others.
func (g *Pairing) cos(y, x int32) float64 {
	if g.side == 0 {
		return 1
	}
	return g.side * g.Moved.Normals[y].Dot(g.X.Normals[x])
}

// Unlike is a Pair's, for a moved point and a fixed one.
func (g *Pairing) Unlike(y, x int32) float64 {
	if g.X.Features.Cols == 0 {
		return 0
	}
	return g.Y.Unlike(int(y), &g.X.Guidance, int(x)) / g.featureVariance
}

// Reach returns how far the other set may go on from the first point of choice i.
func (g *Pairing) Reach(i int) float64 {
	if i < g.Inward {
		return g.X.Reach[g.Choices[i].Near[0]]
	}
	return g.Moved.Scale * g.Y.Reach[g.Choices[i].Near[0]]
}

// Unseen reports whether choice i's own point lies where the other set shows nothing:
// beyond the rim of its surface, or behind it as its sensor saw it.
func (g *Pairing) Unseen(i int, p *Pair) bool {
	other, at, normals, toward := g.X, p.Fixed, g.X.Normals, 1.0
	if i >= g.Inward {
		other, at, normals, toward = g.Y, p.Moving, g.Moved.Normals, -1
	}
	if other.Inland == nil {
		return false
	}
	alone, behind := g.Choices[i].Alone, toward*p.Offset.Dot(normals[at])
	// A cloud's rim is found only here and there, but an offset along the surface shows it too.
	beside := alone && p.Distance2 > 2*p.Gap*p.Gap && other.Inland[at] < rimGaps
	return other.Inland[at] < 1 || beside || (alone || p.Cos < 0) && other.Facing*behind > 0
}

// Pair returns choice i's pair with its k-th point.
func (g *Pairing) Pair(i, k int) Pair {
	y, x := g.Ends(i, g.Choices[i].Near[k])
	if !g.HasNormals() {
		distance2 := g.Distance2(y, x)
		return Pair{Moving: y, Fixed: x, Distance2: distance2, Unlike: g.Unlike(y, x), Gap: math.Sqrt(distance2), Cos: 1}
	}
	offset, normal, cos := g.Meet(y, x)
	normal = normal.Unit()
	return Pair{y, x, offset.Length2(), g.Unlike(y, x), offset, normal, offset.Dot(normal), cos}
}

// Distance2 is a Pair's, for a moved point and a fixed one.
func (g *Pairing) Distance2(y, x int32) float64 {
	d := g.X.Points.Cols
	return spatial.Distance2(g.X.Points.Data[int(x)*d:][:d], g.Moved.Points.Data[int(y)*d:])
}

// Meet is the part of Pair that inner loops need, where a set has normals. Its
// normal has any length.
func (g *Pairing) Meet(y, x int32) (offset, normal vec.V, cos float64) {
	offset = vec.ListOf(&g.X.Points).At(int(x)).Minus(vec.ListOf(&g.Moved.Points).At(int(y)))
	switch {
	case g.X.Normals == nil:
		return offset, g.Moved.Normals[y], 1
	case g.Y.Normals == nil:
		return offset, g.X.Normals[x], 1
	}
	a, b := g.X.Normals[x], g.Moved.Normals[y]
	cos = a.Dot(b)
	// The denser set's is the better.
	normal = a.Times(g.Moved.Scale*g.Y.Reach[y]).Add(math.Copysign(g.X.Reach[x], cos), b)
	if g.side == 0 {
		return offset, normal, math.Abs(cos)
	}
	return offset, normal, g.side * cos
}

// squares returns those of a pair's distance and gap.
func (g *Pairing) squares(y, x int32) (distance2, gap2 float64) {
	if !g.HasNormals() {
		distance2 = g.Distance2(y, x)
		return distance2, distance2
	}
	offset, normal, _ := g.Meet(y, x)
	gap := offset.Dot(normal)
	return offset.Length2(), gap * gap / (normal.Length2() + 1e-300)
}

// Noise is the variance of offsets across the surface, and along it on each axis.
// Without normals the two are the same.
type Noise struct{ Across, Along float64 }

// Noise estimates it from medians over the points that are not alone.
func (g *Pairing) Noise() Noise {
	const most = 1000
	size := min(most, len(g.Choices))
	g.across, g.along = slices.Grow(g.across, size), slices.Grow(g.along, size)
	across, along := g.across, g.along
	for i := 0; i < len(g.Choices); i += len(g.Choices)/most + 1 {
		if !g.Choices[i].Alone {
			distance2, gap2 := g.squares(g.Ends(i, g.Choices[i].Near[0]))
			across, along = append(across, gap2), append(along, distance2-gap2)
		}
	}
	if len(along) == 0 {
		return Noise{1, 1}
	}
	d := g.X.Points.Cols
	if g.HasNormals() {
		return Noise{shape.Median(across) / sets.MedianChiSquared(1), shape.Median(along) / sets.MedianChiSquared(d-1)}
	}
	variance := shape.Median(across) / sets.MedianChiSquared(d)
	return Noise{variance, variance}
}

// Blind returns a pairing of nearest points that looks at no normals.
func Blind(x, y *sets.Sample, choosers int) *Pairing {
	plainX, plainY := *x, *y
	plainX.Normals, plainY.Normals = nil, nil
	return new(Pairing).reset(&plainX, &plainY, choosers, 1, 1)
}

// Distances returns the mean distance of the moved points' pairs, and of the fixed points'.
func (g *Pairing) Distances() (means [2]float64) {
	for i := range g.Choices {
		means[min(1, i/g.Inward)] += g.Choices[i].Share * math.Sqrt(g.Pair(i, 0).Distance2)
	}
	return means
}
