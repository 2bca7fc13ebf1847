package match

import (
	"cmp"
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// outlier is the likelihood of having no partner.
	outlier = 0.001
	// Each variance falls to inflation times its estimate.
	inflation = 1.4
	// pointwisePrior multiplies the priors where the variance is mostly the points' spacing.
	pointwisePrior = 0.48
	// rightAngle is what normals at one add to a pair's squared Mahalanobis distance.
	rightAngle = 8
	// reliefShare of the variance across the surface follows its relief, since planes fit rough or thin parts badly.
	reliefShare = 0.6
	// manyPairs are worth two threads.
	manyPairs = 12000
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
	// Tails is Student's degrees of freedom on a surface, where a close fit does better
	// with fewer than the usual 8: some planes suit their points badly.
	Tails float64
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
	pull    springs
	outward springs // of the fixed points' choices, if they are enough for a thread of their own
	threads int
}

// Open takes the pair's samples.
func (k Nearest) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	x, y := p.Samples(k.Size)
	if k.Choosers = cmp.Or(k.Choosers, k.Size.Count); k.Tails == 0 || !p.HasNormals() {
		k.Tails = 8
	}
	w := p.Workspace()
	n := &nearest{Nearest: k, Pairing: w.Pairing.Reset(p.Pair, x, y, k.Choosers, k.Rivals, p.Threads), partial: from.Partial, threads: p.Threads}
	n.pull = newSprings(w, y, n.HasNormals())
	if len(n.Choices)*k.Rivals >= manyPairs {
		n.outward = newSprings(w, y, n.HasNormals())
	}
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
		n.noise.Across = max(sigma*sigma, inflation*seen.Across, 1e-14)
		n.noise.Along = max(n.noise.Across, inflation*seen.Along)
		if n.Hold > 0 || n.Anchor > 0 {
			n.rest = n.Moved.Points.Clone()
		}
	} else {
		n.noise.Across = max(inflation*seen.Across, n.Cooling*n.noise.Across, 1e-14)
		n.noise.Along = max(inflation*seen.Along, n.Cooling*n.noise.Along, n.noise.Across)
	}
	n.steps++
	r = Result{Images: n.Moved.Points, Residual: math.Sqrt(seen.Across + float64(n.X.Points.Cols-1)*seen.Along), Cooling: n.noise.Across < 0.8*before, Misfit: n.misfit}
	r.Data = model.Data{Pulls: []model.Pull{n.pull.Pull}, Variance: n.noise.Across, Count: min(2*n.Choosers, n.X.Len(), n.Y.Len())}
	if !n.HasNormals() {
		r.Variance *= pointwisePrior
	}
	err = n.gather(ctx)
	n.hold()
	return r, err
}

// gather sums each moved point's springs.
func (n *nearest) gather(ctx context.Context) error {
	if n.outward.On == nil {
		n.sum(&n.pull, 0, len(n.Choices))
		return nil
	}
	into, bounds := [2]*springs{&n.pull, &n.outward}, [3]int{0, n.Inward, len(n.Choices)}
	err := parallel.For(ctx, n.threads, 2, func(_, i int) { n.sum(into[i], bounds[i], bounds[i+1]) })
	n.pull.join(&n.outward)
	return err
}

// sum sets springs to those of a span of the choices.
func (n *nearest) sum(s *springs, lo, hi int) {
	s.clear()
	// A choice is as good as the set that it chose from is dense.
	finer := math.Pow((n.Moved.Scale*n.Y.Spacing+1e-30)/(n.X.Spacing+1e-30), 2)
	inward, outward := finer/(1+finer), 1/(1+finer)
	ratio := n.noise.Across / n.noise.Along
	sampled := ratio * ratio * ratio
	var rivals [pairing.MaxRivals]rival
	for i := lo; i < hi; i++ {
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
		share := c.Share / n.weigh(rivals[:c.Count], i)
		for k := range rivals[:c.Count] {
			r := &rivals[k]
			w := r.weight * share
			if i < n.Inward {
				w *= inward * n.X.Weight(int(r.x))
			} else {
				w *= outward * n.Y.Weight(int(r.y))
			}
			if !n.HasNormals() {
				s.addRound(int(r.y), w, &n.Moved.Points, &n.X.Points, int(r.x))
				continue
			}
			more := 0.0
			if r.firm > along {
				more = w * (r.firm - along) * r.inverse
			}
			s.add(int(r.y), w*along, more, r.normal, r.offset)
		}
	}
}

// A rival is one pair of a choice.
type rival struct {
	y, x           int32
	offset, normal vec.V
	inverse        float64 // of the normal's squared length
	firm           float64 // the usual variance across the surface, over that here
	weight         float64
}

// weigh sets choice i's rivals, and returns the sum of their likelihoods and an outlier's.
func (n *nearest) weigh(rivals []rival, i int) (total float64) {
	perAcross, perAlong := 1/n.noise.Across, 1/n.noise.Along
	total = outlier
	for k := range rivals {
		r := &rivals[k]
		y, x := n.Ends(i, n.Choices[i].Near[k])
		var mahalanobis2 float64
		if n.HasNormals() {
			offset, normal, cos := n.Meet(y, x)
			gap, inverse, firm := offset.Dot(normal), 1/(normal.Length2()+1e-300), 1.0
			if n.X.Relief != nil && n.Y.Relief != nil {
				firm = 1 / (1 - reliefShare + reliefShare/2*(n.X.Relief[x]+n.Y.Relief[y]))
			}
			gap2 := gap * gap * inverse
			mahalanobis2 = firm*perAcross*gap2 + perAlong*(offset.Length2()-gap2) + rightAngle*(1-cos)*(1-cos)
			r.offset, r.normal, r.inverse, r.firm = offset, normal, inverse, firm
		} else {
			mahalanobis2 = perAcross * n.Distance2(y, x)
		}
		if n.X.Features.Cols > 0 {
			mahalanobis2 += n.Unlike(y, x)
		}
		t := n.Tails / (n.Tails + mahalanobis2)
		likelihood := (t * t) * (t * t) * t
		total, r.y, r.x, r.weight = total+likelihood, y, x, likelihood*t
	}
	return total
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
			n.pull.addRound(i, round, &n.Moved.Points, &n.rest, i)
		case n.Y.Normals == nil:
			n.pull.add(i, round, 0, vec.V{}, vec.At(n.rest, i).Minus(vec.At(n.Moved.Points, i)))
		default:
			n.pull.add(i, along+round, -along, n.Moved.Normals[i], vec.At(n.rest, i).Minus(vec.At(n.Moved.Points, i)))
		}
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
