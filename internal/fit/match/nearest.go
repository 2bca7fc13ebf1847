package match

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// tails is Student's degrees of freedom, and outlier the likelihood of having no partner.
	tails, outlier = 8, 0.001
	// Each variance falls to inflation times its estimate.
	inflation = 1.4
	// pointwisePrior multiplies the priors where the variance is mostly the points' spacing.
	pointwisePrior = 0.48
	// rightAngle is what normals at one add to a pair's squared Mahalanobis distance.
	rightAngle = 8
	// reliefShare of the variance across the surface follows its relief, since planes fit rough or thin parts badly.
	reliefShare = 0.6
)

// Nearest is the E-step for a small σ: point-to-plane ICP, both ways. Two samplings
// of a surface do not meet point to point, so offsets have one variance across it
// and another along it, and follow Student's t.
type Nearest struct {
	Size     sets.Size
	Choosers int     // of each set's points, or 0 for all
	Rivals   int     // the nearest points that share in being a partner
	Sigma    float64 // the first is at least this, in radii
	Cooling  float64 // a step leaves at least this much of σ²
	// Hold, in radii, is how far points are expected to slide from where they start, if it is not 0.
	Hold float64
	// Anchor is the same for every direction.
	Anchor float64
}

type nearest struct {
	Nearest
	*pairing.Pairing
	partial bool
	noise   pairing.Noise
	steps   int
	rest    linalg.Matrix
	pull    model.Pull
}

// Open takes the pair's samples.
func (k Nearest) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	x, y := p.Samples(k.Size)
	if k.Choosers == 0 {
		k.Choosers = k.Size.Count
	}
	n := &nearest{Nearest: k, Pairing: pairing.New(p.Pair, x, y, k.Choosers, k.Rivals, p.Threads), partial: from.Partial}
	d, width := p.Dim(), 1
	if n.HasNormals() {
		width = d * (d + 1) / 2
	}
	n.pull = model.Pull{On: y, Stiffness: linalg.NewMatrix(y.Len(), width), Force: linalg.NewMatrix(y.Len(), d)}
	return n, nil
}

func (n *nearest) Match(ctx context.Context, m model.Mover) (r Result, err error) {
	n.Moved, err = m.Move(n.Y, true)
	if err == nil && (n.Rivals == 1 || n.steps%2 == 0) { // of several rivals, one stays the nearest for a while
		err = n.Search(ctx, n.Moved)
	}
	if err != nil {
		return r, err
	}
	seen := n.Noise()
	before := n.noise.Across
	if n.steps == 0 {
		sigma := n.Sigma * min(1, n.Moved.Scale)
		n.rest, n.noise.Across = n.Moved.Points, max(sigma*sigma, inflation*seen.Across, 1e-14)
		n.noise.Along = max(n.noise.Across, inflation*seen.Along)
	} else {
		n.noise.Across = max(inflation*seen.Across, n.Cooling*n.noise.Across, 1e-14)
		n.noise.Along = max(inflation*seen.Along, n.Cooling*n.noise.Along, n.noise.Across)
	}
	n.steps++
	r = Result{Images: n.Moved.Points, Residual: math.Sqrt(seen.Across + float64(n.X.Points.Cols-1)*seen.Along), Cooling: n.noise.Across < 0.8*before, Misfit: n.misfit}
	r.Data = model.Data{Pulls: []model.Pull{n.pull}, Variance: n.noise.Across, Count: min(2*n.Choosers, n.X.Len(), n.Y.Len())}
	if !n.HasNormals() {
		r.Variance *= pointwisePrior
	}
	n.gather()
	n.hold()
	return r, nil
}

// gather sums each moved point's springs.
func (n *nearest) gather() {
	clear(n.pull.Force.Data)
	clear(n.pull.Stiffness.Data)
	// A choice is as good as the set that it chose from is dense.
	finer := math.Pow((n.Moved.Scale*n.Y.Spacing+1e-30)/(n.X.Spacing+1e-30), 2)
	trust := [2]float64{finer / (1 + finer), 1 / (1 + finer)}
	ratio := n.noise.Across / n.noise.Along
	sampled := ratio * ratio * ratio
	var pairs [pairing.MaxRivals]pairing.Pair
	var weights, firms [pairing.MaxRivals]float64
	for i := range n.Choices {
		c := &n.Choices[i]
		if c.Alone && n.partial {
			continue
		}
		// Offsets along the surface are mostly sampling, so they pull less even than
		// their variance says. Those beyond an edge are real.
		along := ratio
		if !c.Alone && n.X.Features.Cols == 0 {
			along = sampled
		}
		total := outlier
		for k := range int(c.Count) {
			p := &pairs[k]
			*p = n.Pair(i, k)
			along2 := p.Distance2 - p.Gap*p.Gap
			firm := 1.0
			if n.X.Relief != nil && n.Y.Relief != nil {
				firm = 1 / (1 - reliefShare + reliefShare*(n.X.Relief[p.Fixed]+n.Y.Relief[p.Moving])/2)
			}
			firms[k] = firm
			t := 1 / (1 + (firm*p.Gap*p.Gap/n.noise.Across+along2/n.noise.Along+p.Unlike+rightAngle*(1-p.Cos)*(1-p.Cos))/tails)
			likelihood := t * t * t * t * t
			total, weights[k] = total+likelihood, likelihood*t
		}
		for k := range int(c.Count) {
			p, w := &pairs[k], weights[k]/total*c.Share
			if i < n.Inward {
				w *= trust[0] * n.X.Weight(int(p.Fixed))
			} else {
				w *= trust[1] * n.Y.Weight(int(p.Moving))
			}
			if n.HasNormals() {
				n.addSpring(int(p.Moving), w*along, w*max(along, firms[k]), p.Normal, p.Offset)
			} else {
				n.addRoundSpring(int(p.Moving), w, n.X.Points.Row(int(p.Fixed)))
			}
		}
	}
}

// hold adds springs towards where the points started.
func (n *nearest) hold() {
	weight := func(sigma float64) float64 {
		if sigma == 0 {
			return 0
		}
		return n.noise.Across / (sigma * sigma) / float64(n.Y.Len())
	}
	along, round := weight(n.Hold), weight(n.Anchor)
	for i := 0; i < n.Y.Len() && along+round > 0; i++ {
		switch {
		case !n.HasNormals():
			n.addRoundSpring(i, round, n.rest.Row(i))
		case n.Y.Normals == nil:
			n.addSpring(i, round, round, vec.V{}, vec.At(n.rest, i).Minus(vec.At(n.Moved.Points, i)))
		default:
			n.addSpring(i, along+round, round, n.Moved.Normals[i], vec.At(n.rest, i).Minus(vec.At(n.Moved.Points, i)))
		}
	}
}

// addSpring pulls a point by an offset, with one stiffness along the surface and another across it.
func (n *nearest) addSpring(point int, along, across float64, normal, offset vec.V) {
	s, more := n.pull.Stiffness.Row(point), normal.Times(across-along)
	s[0], s[1], s[2] = s[0]+along+more.X*normal.X, s[1]+more.Y*normal.X, s[2]+along+more.Y*normal.Y
	if len(s) == 6 {
		s[3], s[4], s[5] = s[3]+more.Z*normal.X, s[4]+more.Z*normal.Y, s[5]+along+more.Z*normal.Z
	}
	vec.At(n.pull.Force, point).Add(along, offset).Add(offset.Dot(normal), more).Put(n.pull.Force, point)
}

func (n *nearest) addRoundSpring(point int, weight float64, target []float64) {
	n.pull.Stiffness.Data[point] += weight
	force, image := n.pull.Force.Row(point), n.Moved.Points.Row(point)
	for k, v := range target {
		force[k] += weight * (v - image[k])
	}
}

// misfit is the mean logarithm of the gaps. The least count alike, or a few exact matches would decide.
func (n *nearest) misfit() (mean float64) {
	least := 0.03*n.Moved.Scale*n.Y.Spacing + 1e-14
	for i := range n.Choices {
		mean += n.Choices[i].Share * math.Log(math.Abs(n.Pair(i, 0).Gap)+least) / 2
	}
	return mean
}
