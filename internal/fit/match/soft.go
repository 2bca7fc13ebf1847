package match

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/gmm"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// Choose, as a run's outlier weight, leaves the weight to the schedule.
	Choose = -1

	// skipped bounds the share of a column of P that the E-step may leave out. The
	// bound is for the worst case: what it does leave out is about 1e-4.
	skipped = 0.3
	// leastExplained keeps the weight of a point with no partner from leaping.
	leastExplained = 0.01
	stillCooling   = 0.98 // σ² is at rest once a step leaves more of it
	forcedCooling  = 0.9  // on samples that hide the detail, a step leaves no more
	sharpen        = 0.6  // a σ under this many spacings calls for a finer sample
)

// Soft is CPD's E-step. Each moving point's mixing weight π is adjusted, as in
// Sinkhorn's algorithm, so that it explains its own share of the mass.
type Soft struct {
	Sizes []sets.Size // in turn, as σ falls
	Sigma float64     // the first, in radii, or 0 for the candidate's
	Floor float64     // σ stays over this many spacings
	// A step leaves at least Cooling of σ². With Forced it leaves just that.
	Cooling float64
	Forced  bool

	Outliers float64 // w
	Passes   int     // adjustments of π in each step
	Memory   float64 // log π shrinks by this factor in each; at 1 the balance is exact
	Boost    float64 // log π stays under this
	Unblur   bool    // see soft.blurred
	Normals  float64 // a unit difference of outward normals counts as this many σ
}

type soft struct {
	Soft
	p             model.Problem
	w             *model.Workspace
	x, y          *sets.Sample
	cross, own    mixture   // the moved points explain the fixed ones, and themselves
	centers, data []float64 // embed's buffers
	variance      float64
	last          *posterior
	pull          model.Pull
}

// Open starts on the first of the sizes.
func (k Soft) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	if p.Outliers != Choose {
		k.Outliers = p.Outliers
	}
	if !p.Outward() {
		k.Normals = 0
	}
	s := &soft{Soft: k, p: p, w: p.Workspace(), variance: firstVariance(p, from, k.Sigma)}
	s.refine()
	return s, nil
}

// refine moves on to the next size, where each point takes the balance of the nearest.
func (s *soft) refine() {
	x, y := s.p.Samples(s.Sizes[0])
	s.Sizes = s.Sizes[1:]
	if x == s.x && y == s.y {
		return
	}
	var balance []float64
	for i, near := 0, 0; s.cross.balance != nil && i < y.Len(); i++ {
		near = s.y.Tree.NearestFrom(y.Points.Row(i), near).Index
		balance = append(balance, s.cross.balance[near])
	}
	s.x, s.y, s.cross, s.own = x, y, mixture{Mixture: &s.w.Mixtures[0], balance: balance}, mixture{Mixture: &s.w.Mixtures[1]}
}

// spacings returns the σ² of so many spacings.
func (s *soft) spacings(count, scale float64) float64 {
	sigma := count * scale * s.y.Spacing
	return sigma * sigma * min(1, 3/float64(s.p.Dim()))
}

func (s *soft) Match(ctx context.Context, m model.Mover) (Result, error) {
	moved, err := m.Move(s.y, s.Normals > 0)
	if err != nil {
		return Result{}, err
	}
	before, sample := s.variance, s.y
	if s.last != nil {
		s.variance = max(1e-14, s.cooled(moved))
	}
	for len(s.Sizes) > 0 && s.variance <= 1.001*s.spacings(max(s.Floor, sharpen), moved.Scale) {
		s.refine()
	}
	if s.y != sample {
		moved, err = m.Move(s.y, s.Normals > 0)
		if err != nil {
			return Result{}, err
		}
	}
	s.last, err = s.expect(ctx, &s.cross, s.Soft, s.x, sets.Moved{Points: s.x.Points, Normals: s.x.Normals}, moved)
	if err != nil {
		return Result{}, err
	}
	from, err := s.blurred(ctx, moved)
	if err != nil {
		return Result{}, err
	}
	pull := s.pull.Towards(s.y, from, s.last.targets, s.last.rho, 1)
	return Result{
		Data:   model.Data{Pulls: []model.Pull{pull}, Variance: s.variance, Count: min(s.x.Len(), s.y.Len())},
		Images: moved.Points, Residual: em.Residual(s.p.Dim(), s.variance), Cooling: s.variance < stillCooling*before,
	}, nil
}

// cooled returns the next σ²: EM's estimate, within the limits.
func (s *soft) cooled(moved sets.Moved) float64 {
	next := scatter(moved.Points, s.last.targets, s.last.rho, s.last.squares) / sum(s.last.rho) / float64(s.p.Dim())
	switch {
	case math.IsNaN(next): // nothing is near anything, so look further
		return min(4*s.variance, 1e100)
	case s.Forced:
		next = 0
	case len(s.Sizes) > 0: // EM may come to rest on what is only a blur
		next = min(next, forcedCooling*s.variance)
	}
	return max(next, s.Cooling*s.variance, s.spacings(s.Floor, moved.Scale))
}

// blurred returns the soft targets that the moved points would have if the fixed
// set were their own copy. Those lie inside limbs and back from edges. Drawing
// them to the real targets, in place of the points, keeps a wide σ from shrinking
// the set, as the Sinkhorn divergence does.
func (s *soft) blurred(ctx context.Context, moved sets.Moved) (linalg.Matrix, error) {
	if !s.Unblur {
		return moved.Points, nil
	}
	s.own.indexed = false // its data have moved
	p, err := s.expect(ctx, &s.own, Soft{Passes: 1, Memory: 1, Boost: s.Boost}, s.y, moved, moved)
	return p.targets, err
}

// A mixture is the moving points as Gaussians.
type mixture struct {
	*model.Mixture
	indexed             bool      // its E-step is for the data
	balance             []float64 // log π, apart from each point's mass
	logMass, logWeights []float64
}

type posterior struct {
	rho     []float64
	targets linalg.Matrix
	squares float64 // Σ Pₘₙ‖xₙ‖²
}

// expect explains a sample, at the places of data, by the moved points. After each
// pass it moves π towards balance: π ← π · (mass owed) / (mass explained).
func (s *soft) expect(ctx context.Context, m *mixture, k Soft, of *sets.Sample, data, moved sets.Moved) (*posterior, error) {
	p, d, mass := new(posterior), s.p.Dim(), s.y.Mass
	if m.logMass == nil {
		m.logMass, m.logWeights = make([]float64, len(mass)), make([]float64, len(mass))
		for i, v := range mass {
			m.logMass[i] = math.Log(v)
		}
	}
	mix := gmm.Mixture{
		Centers: s.embed(&s.centers, s.y, moved), Variance: s.variance, Outliers: k.Outliers, Volume: s.p.Volume,
		LogWeights: m.logWeights, Counts: of.Mass, Tolerance: skipped,
	}
	if more := mix.Centers.Cols - d; more > 0 {
		m.indexed, mix.Volume = false, max(1e-300, min(1e300, mix.Volume*math.Pow(2*math.Pi*s.variance, float64(more)/2)))
	}
	if !m.indexed {
		if err := m.Reset(ctx, s.embed(&s.data, of, data), mix.Centers, s.p.Threads); err != nil {
			return p, err
		}
		m.indexed = true
	}
	if m.balance == nil {
		m.balance, k.Passes = make([]float64, len(mass)), k.Passes+2
	}
	sums := &m.Sums
	for range k.Passes {
		for i, b := range m.balance {
			mix.LogWeights[i] = b + m.logMass[i]
		}
		top := slices.Max(mix.LogWeights)
		for i, w := range mix.LogWeights {
			mix.LogWeights[i] = max(-100, w-top)
		}
		if err := m.Run(ctx, mix, sums); err != nil {
			return p, err
		}
		mean := max(sets.Mean(sums.Rho), 1e-300)
		for i, rho := range sums.Rho {
			m.balance[i] = max(-50, min(k.Boost, k.Memory*(m.balance[i]-math.Log(rho/mean/mass[i]+leastExplained))))
		}
	}
	p.rho, p.targets, p.squares = sums.Rho, sums.Targets(), squares(data.Points, sums.Eta)
	if p.targets.Cols > d {
		p.targets = sets.Columns(p.targets, 0, d)
	}
	return p, nil
}

// embed gives features and normals further coordinates, in a buffer, scaled so that σ leaves their say as it is.
func (s *soft) embed(buffer *[]float64, of *sets.Sample, at sets.Moved) linalg.Matrix {
	if s.Normals == 0 && of.Features.Cols == 0 {
		return at.Points
	}
	d, features := s.p.Dim(), of.Features.Cols
	width := d + features
	if s.Normals > 0 {
		width += d
	}
	perFeature, perNormal := math.Sqrt(s.variance/sets.FeatureVariance(s.x, s.y)), s.Normals*math.Sqrt(s.variance)
	data := slices.Grow((*buffer)[:0], of.Len()*width)
	for i := range of.Len() {
		data = append(data, at.Points.Data[i*d:][:d]...)
		for _, v := range of.Features.Data[i*features:][:features] {
			data = append(data, perFeature*v)
		}
		if s.Normals > 0 {
			n := at.Normals[i].Times(perNormal)
			data = append(data, []float64{n.X, n.Y, n.Z}[:d]...)
		}
	}
	*buffer = data
	return linalg.Matrix{Rows: of.Len(), Cols: width, Data: data}
}
