// Package contact says how a moved point meets the nearest point of the other
// set. The search for the pose and the verdict both rest on it.
package contact

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

const (
	// Handful is the number of points under which a set shows no shape.
	Handful = 30
	// featureVariance is how unlike the features of true partners may be.
	featureVariance = 0.25
)

// Sets is the two surfaces of a pair.
type Sets struct {
	X, Y *sets.Surface // fixed and moving
	// Pointwise says that normals tell nothing: a set is a solid, lies in a
	// plane of space, or is a handful of points.
	Pointwise bool
}

// Shaped reports whether the sets have surfaces, and points enough to turn them by.
func Shaped(p sets.Pair) bool {
	return p.HasSurfaces() && min(p.Fixed.Pool.Rows, p.Moving.Pool.Rows) >= 3
}

// Between returns the contact between a fixed and a moving surface.
func Between(x, y *sets.Surface) Sets { return Sets{x, y, pointwise(x) || pointwise(y)} }

func pointwise(s *sets.Surface) bool {
	if s.Solid || len(s.Points) < Handful {
		return true
	}
	_, scatter := Moments(s.Points[:min(len(s.Points), 200)])
	variances, _ := scatter.Eigen()
	return s.Dim == 3 && variances.Z < 1e-4*variances.Y+1e-12*variances.X
}

// Moments returns the mean and the covariance of at least one point.
func Moments(points []vec.V) (mean vec.V, scatter vec.M) {
	share := 1 / float64(len(points))
	for _, p := range points {
		mean = mean.Add(share, p)
	}
	for _, p := range points {
		scatter.AddOuter(p.Minus(mean).Times(share), p.Minus(mean))
	}
	return mean, scatter
}

// Radius returns the RMS distance of at least one point from their mean.
func Radius(points []vec.V) float64 {
	_, scatter := Moments(points)
	return math.Sqrt(scatter.X.X + scatter.Y.Y + scatter.Z.Z)
}

// Floor returns the Gap that a perfect fit would leave, as a standard deviation,
// if it multiplied the moving set's lengths by scale.
func (s Sets) Floor(scale float64) float64 {
	spacing := min(s.X.Spacing, scale*s.Y.Spacing)
	if s.Pointwise {
		return max(spacing/2, 1e-9)
	}
	return max(s.X.Floor, scale*s.Y.Floor, spacing/50, 1e-9) // exact planes have no floor of their own
}

// Guided reports whether the points have features.
func (s Sets) Guided() bool { return s.X.Features.Cols > 0 }

// A Moved is a point of the moving set, in the fixed set's frame.
type Moved struct {
	Row        int32 // in its surface
	At, Normal vec.V
	Scale      float64 // by which lengths round it have grown
}

// A Contact is a fixed point and a moved one, one of them the other's nearest.
type Contact struct {
	Offset vec.V // from the moved point to the fixed one
	Normal vec.V
	Gap    float64 // the length of Offset along Normal, or all of it if Pointwise
	// Doubt is the variance of Gap that comes of not knowing the normal.
	Doubt float64
	// Faces says that the point that chose lies over the other set, and not
	// beyond its edge. Only such points can have a partner.
	Faces bool
	// Alike, from 0 to 1, is how well the normals and the features agree.
	Alike  float64
	Weight float64 // the user's
}

// Touch returns the contact of a fixed and a moved point. The one that was
// chosen comes from a sample that covers its set to within cover.
func (s Sets) Touch(fixed int32, m Moved, fixedChose bool, cover float64) Contact {
	c := Contact{Offset: s.X.Points[fixed].Minus(m.At), Alike: 1, Weight: s.X.Weight(int(fixed)) * s.Y.Weight(int(m.Row))}
	reachX, reachY := s.X.Reach[fixed], m.Scale*s.Y.Reach[m.Row]
	reach := max(reachX, cover)
	if fixedChose {
		reach = max(reachY, cover)
	}
	if s.Guided() {
		c.Alike = math.Exp(-s.Unlike(fixed, m.Row) / 2)
	}
	if s.Pointwise {
		c.Gap = c.Offset.Length()
		c.Faces = c.Gap < 2*reach
		return c
	}
	// The normal of the denser set is the better.
	normal := s.X.Normals[fixed]
	cos := normal.Dot(m.Normal)
	c.Normal = normal.Times(reachY*reachY).Add(math.Copysign(reachX*reachX, cos), m.Normal).Unit()
	c.Gap = math.Abs(c.Offset.Dot(c.Normal))
	along2, limit := c.Offset.Length2()-c.Gap*c.Gap, reach+c.Gap/2
	c.Faces, c.Doubt = along2 < limit*limit, max(0, along2*(1-cos*cos))
	c.Alike *= min(1, cos*cos/0.75) // normals are good to about 30°
	return c
}

// Unlike returns the squared distance between two points' features, over what
// is usual for partners.
func (s Sets) Unlike(fixed, moving int32) float64 {
	return s.X.Unlike(int(fixed), &s.Y.Guidance, int(moving)) / featureVariance
}

// Match, from 0 to 1, is how well the two points meet, if partners lie about
// width apart.
func (c Contact) Match(width float64) float64 {
	if q := c.Gap / width; c.Faces && q < 6 {
		return c.Alike * math.Exp(-q*q/2)
	}
	return 0
}
