package local

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// An origin brings coarse patches near enough to the fixed set for settling to take over.
type origin func(context.Context, *em.Journal) (*attempt, error)

const (
	// Under fewPoints, gaps say little and every origin is cheap.
	fewPoints = 150
	// Both are in the logarithm of lengths.
	rigidStrain = 0.05
	likeAreas   = 0.12

	cellCount = 600
	// pullSigma, in radii, is how closely patches copy the smooth map, and matchSigma
	// how far off a geodesic match may be.
	pullSigma  = 0.01
	matchSigma = 0.15
	// The steps of transport from the given pose, and from a match.
	blindSteps = 24
	matchSteps = 8
	// At like scores, an origin that keeps to the smooth map or the given pose is the safer.
	matchHandicap = 0.02
)

func (p *problem) begin(f *field, given *vec.M, j *em.Journal) *attempt {
	return &attempt{problem: p, field: f, given: given, journal: j, fit: em.Fit{Of: new(em.Candidate)}}
}

// unmoved returns patches that change nothing.
func (p *problem) unmoved(j *em.Journal) *attempt {
	return p.begin(uniformField(p.coarse, vec.Identity(), 1, vec.V{}), nil, j)
}

// staying is the origin that leaves the shape at rest. A smooth map that has found
// real stretch knows where points lie along the surface better than settling does.
func (p *problem) staying(left misfit) origin {
	return func(_ context.Context, j *em.Journal) (*attempt, error) {
		a := p.unmoved(j)
		a.partial = left.partial()
		a.anchored = left.strain > rigidStrain*rigidStrain && !p.pointwise
		return a, nil
	}
}

// chooseOrigins returns those that might do better than the smooth map, given
// what that has left: the map itself, a copy of it that strains the moving shape
// less, and starts that lay whole on whole.
func chooseOrigins(ctx context.Context, plain, over *problem, given start.Start, left misfit) (origins []origin, err error) {
	wrong, small := left.leavesParts(), plain.count() < fewPoints
	if wrong || left.leavesDetail() && !left.partial() || plain.config.Always {
		origins = append(origins, over.staying(left))
	}
	scale, smoothScale := plain.areaScale(), over.y.Spacing/plain.y.Spacing
	// A close fit that hardly strains the shape has measured the scale, so if the
	// areas differ, a part is missing. So is one if the fit ends at an edge with no
	// sign of a bend.
	missing := left.strain < rigidStrain*rigidStrain && (math.Abs(math.Log(scale/smoothScale)) > likeAreas || !left.leavesDetail())
	// A polynomial bends a limb by sliding along it, which leaves only small gaps.
	slid := left.strain > rigidStrain*rigidStrain && luck/float64(plain.count()) < doubt &&
		(left.leavesDetail() || slippery(plain.x) || slippery(plain.y))
	if !wrong && !small && !slid && (left.covers() || missing) {
		return origins, nil
	}

	var both [2]*cells
	if err := parallel.For(ctx, plain.config.Threads, 2, func(_, i int) {
		both[i] = newCells([2]*sets.Surface{plain.x, plain.y}[i], cellCount)
	}); err != nil {
		return nil, err
	}
	x, y, turn := both[0], both[1], vec.MatrixOf(given.Rotation.Data)
	switch {
	case !left.partial():
		origins = append(origins, plain.copying(over.under, y, turn, scale, false))
	case wrong:
		origins = append(origins, plain.copying(over.under, y, turn, smoothScale, true))
	}
	origins = append(origins, func(ctx context.Context, j *em.Journal) (*attempt, error) {
		a := plain.begin(uniformField(plain.coarse, turn, scale, x.mean().Add(-scale, turn.Apply(y.mean()))), &turn, j)
		return a, a.transport(ctx, x, y, blindSigma, blindSteps)
	})
	matched, err := plain.matched(ctx, x, y, turn, scale)
	for _, a := range matched {
		origins = append(origins, func(ctx context.Context, j *em.Journal) (*attempt, error) {
			a.journal, a.handicap = j, matchHandicap
			return a, a.transport(ctx, x, y, matchSigma, matchSteps)
		})
	}
	return origins, err
}

// slippery reports whether hardly any of a surface faces some direction, as on a
// tube or a sheet. Sliding that way leaves no gaps at all.
func slippery(s *sets.Surface) bool {
	const least = 0.05
	var facing vec.M
	for _, n := range s.Normals {
		facing.AddOuter(n.Times(1/float64(len(s.Normals))), n)
	}
	shares, _ := facing.Eigen()
	return s.Dim == 3 && shares.Z < least || shares.Y < least
}

// copying is the origin that draws the cells to where the smooth map takes them.
func (p *problem) copying(smooth em.Fit, y *cells, given vec.M, scale float64, partial bool) origin {
	return func(_ context.Context, j *em.Journal) (*attempt, error) {
		images, err := smooth.Move(vec.Matrix(y.points, p.y.Dim))
		if err != nil {
			return nil, err
		}
		targets, like := vec.Rows(images), given
		if cross := y.cross(targets); p.config.Mirror && cross.Det()*like.Det() < 0 {
			like.X = like.X.Times(-1)
		}
		a := p.begin(rigidField(p.coarse, y, targets, scale, like), &given, j)
		a.partial = partial
		a.drag(y, targets, pullSigma)
		return a, nil
	}
}

// areaScale gives the moving set the fixed one's area, which a change of pose
// keeps, as it does not keep the radius.
func (p *problem) areaScale() float64 {
	n := min(400, len(p.x.Points)/4, len(p.y.Points)/4) + 1
	var x, y float64
	for i := n / 4; i < n; i++ {
		x, y = x+p.x.Cover[i], y+p.y.Cover[i]
	}
	return x / y
}
