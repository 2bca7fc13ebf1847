package warp

import "github.com/acpd-go/acpd/linalg"

// Within these limits, the squares and quotients of a level are in range.
const (
	MinRadius    = 1e-100
	MaxRadius    = 1e100
	MinThreshold = 1e-100
)

// A Level is a set of affine patches in two or three dimensions, blended with
// each other, and with a coarser map F where they thin out:
//
//	f(y) = (Σ wⱼ·fⱼ(y) + b·F(y)) / (W + b),  fⱼ(y) = tⱼ + Aⱼ(y − gⱼ),
//	wⱼ = max(0, 1 − |y − gⱼ|²/Radius²)⁴,  W = Σ wⱼ,
//	b = Threshold·max(0, 1 − W/Threshold)².
type Level struct {
	Radius, Threshold float64
	Centers           linalg.Matrix // a row for each gⱼ; at least one
	Maps              linalg.Matrix // a row for each d×(d+1) matrix [tⱼ Aⱼ]
}

// A patch is the map y ↦ image + slope·(y − its centre).
type patch struct {
	image vector
	slope matrix
}

func (p *patch) at(offset vector) vector { return p.image.plus(1, p.slope.apply(offset)) }

// A level is a Level laid out for evaluation.
type level struct {
	grid
	radius, threshold float64
	patches           []patch
}

func newLevel(l Level) level {
	d := l.Centers.Cols
	centers, patches := make([]vector, l.Centers.Rows), make([]patch, l.Centers.Rows)
	for j := range centers {
		centers[j] = vectorAt(l.Centers.Row(j), d, 1)
		patches[j] = patch{vectorAt(l.Maps.Row(j), d, d+1), matrixAt(l.Maps.Row(j)[1:], d, d+1, 1)}
	}
	return level{newGrid(centers, l.Radius), l.Radius, l.Threshold, patches}
}

// Under returns the stage in which levels, finest first, lie over s, whose
// degree must be 1.
func (s Stage) Under(levels []Level) Stage {
	s.levels = nil
	for _, l := range levels {
		s.levels = append(s.levels, newLevel(l))
	}
	return s
}

// Levels returns a copy of the stage's patches, finest first, if it has any.
func (s Stage) Levels() (levels []Level) {
	d := s.poly.Dim()
	for _, l := range s.levels {
		maps := linalg.NewMatrix(len(l.patches), d*(d+1))
		for j, p := range l.patches {
			p.image.put(maps.Row(j), d, d+1)
			p.slope.put(maps.Row(j)[1:], d, d+1, 1)
		}
		levels = append(levels, Level{l.radius, l.threshold, rowsOf(l.centers, d), maps})
	}
	return levels
}

// sum returns Σ wⱼ·fⱼ and Σ wⱼ at y.
func (l *level) sum(near []neighbour, y vector) (sum vector, weight float64) {
	for _, n := range near {
		p, w := &l.patches[n.index], n.weight()
		sum = sum.plus(w, p.at(y.minus(l.centers[n.index])))
		weight += w
	}
	return sum, weight
}

// slopes returns the derivatives of what sum does.
func (l *level) slopes(near []neighbour, y vector) (sum matrix, weight vector) {
	scale := -8 * l.density * l.density
	for _, n := range near {
		p, offset := &l.patches[n.index], y.minus(l.centers[n.index])
		gradient := offset.times(scale * n.depth * n.depth * n.depth)
		sum.add(n.weight(), &p.slope)
		sum.addOuter(p.at(offset), gradient)
		weight = weight.plus(1, gradient)
	}
	return sum, weight
}

// overlay blends the levels into e.images and jacobians, which hold the values
// of the affine map beneath them. Each level takes a share of what the finer
// ones have left, and on the data the first takes all.
func (e *evaluator) overlay(levels []level, n int, jacobians []float64) {
	d := e.dim
	for i := range n {
		var image, leftSlope vector
		var jacobian matrix
		y, left := vectorAt(e.points[i:], d, n), 1.0
		for k := 0; k < len(levels) && left > 0; k++ {
			l := &levels[k]
			if e.near = l.within(e.near, y); len(e.near) == 0 {
				e.outside[i] = e.outside[i] || k == 0
				continue
			}
			sum, weight := l.sum(e.near, y)
			var lack float64
			if weight < l.threshold {
				lack = 1 - weight/l.threshold
			}
			b := l.threshold * lack * lack
			inverse := 1 / (weight + b)
			share := left * inverse
			if jacobians != nil {
				sumSlope, weightSlope := l.slopes(e.near, y)
				shareSlope := leftSlope.plus(-share*(1-2*lack), weightSlope).times(inverse)
				jacobian.add(share, &sumSlope)
				jacobian.addOuter(sum, shareSlope)
				leftSlope = shareSlope.times(b).plus(-2*lack*share, weightSlope)
			}
			image, left = image.plus(share, sum), share*b
		}
		if left > 0 {
			far := vectorAt(e.images[i:], d, n)
			image = image.plus(left, far)
			if jacobians != nil {
				farSlope := matrixAt(jacobians[i:], d, d*n, n)
				jacobian.add(left, &farSlope)
				jacobian.addOuter(far, leftSlope)
			}
		}
		image.put(e.images[i:], d, n)
		if jacobians != nil {
			jacobian.put(jacobians[i:], d, d*n, n)
		}
	}
}
