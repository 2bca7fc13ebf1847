package sam

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/num/householder"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

const (
	// maxTerms bounds the memory of a fit, which grows as its square.
	maxTerms = 2000
	// Pivots of the scaled features below rankTolerance are dropped: rounding
	// would swamp a map that relied on them.
	rankTolerance = 1e-12
	// roundingNoise is a generous relative error for a coordinate.
	roundingNoise = 1e-14
)

// Fit returns the map f of the given degree that minimises
//
//	Σ weights[i]·‖to[i] − f(from[i])‖².
//
// Nil weights are all 1. A row of weight 0 is ignored, and need not be finite.
// A map may have up to 2,000 terms. Threads below 1 mean GOMAXPROCS, and their
// number does not change the result.
//
// Fit solves for the displacement f(y) − y, so degree 0 asks for a translation,
// which is returned as a map of degree 1. Where the points leave f open, it
// stays close to the identity. If they lie on a line or plane, to a millionth of
// their extent, the displacement is constant across it. If they are too few, or
// lie on a circle or another algebraic surface, f is the best affine map plus
// the smallest correction.
func Fit(ctx context.Context, from, to linalg.Matrix, weights []float64, degree, threads int) (*Map, error) {
	data, err := newSamples(from, to, weights)
	if err != nil {
		return nil, fmt.Errorf("sam: %w", err)
	}
	d := from.Cols
	if multiindex.Count(d, max(degree, 1)) > maxTerms {
		return nil, fmt.Errorf("sam: degree %d in %d dimensions has over %d terms", degree, d, maxTerms)
	}
	if degree < 0 {
		return nil, fmt.Errorf("sam: degree %d is negative", degree)
	}
	full, err := multiindex.New(d, max(degree, 1))
	if err != nil {
		return nil, fmt.Errorf("sam: %w", err)
	}
	span, err := data.span(ctx, threads)
	if err != nil {
		return nil, err
	}
	if span.dim() == 0 {
		degree = 0
	}
	basis, err := multiindex.New(max(span.dim(), 1), degree)
	if err != nil {
		return nil, fmt.Errorf("sam: %w", err)
	}
	triangle, err := data.design(span, basis).Reduce(ctx, threads)
	if err != nil {
		return nil, err
	}
	displacement, err := solve(ctx, triangle, basis, span.cancellation, d)
	if err != nil {
		return nil, err
	}
	coef := span.expand(displacement, basis, full)
	data.restoreUnits(coef, full)
	for k := range d {
		coef.Row(k)[1+k]++
	}
	if err := coef.Check(); err != nil {
		return nil, fmt.Errorf("sam: the coefficients overflow: %w", err)
	}
	return New(full.Degree(), coef)
}

// samples are the rows that take part in a fit.
type samples struct {
	from, to linalg.Matrix
	rows     []int
	roots    []float64 // of the rows' weights, scaled to at most 1
	// Sources are divided by 2^exponent, so that their powers stay in range.
	exponent int
}

func newSamples(from, to linalg.Matrix, weights []float64) (*samples, error) {
	switch size := float64(from.Rows) * float64(from.Cols); {
	case from.Rows != to.Rows || from.Cols != to.Cols:
		return nil, fmt.Errorf("the sources are %d×%d and the targets %d×%d", from.Rows, from.Cols, to.Rows, to.Cols)
	case from.Rows < 1 || from.Cols < 1:
		return nil, errors.New("there are no points to fit")
	case float64(len(from.Data)) != size || float64(len(to.Data)) != size:
		return nil, fmt.Errorf("%d and %d values do not fill %d rows of %d", len(from.Data), len(to.Data), from.Rows, from.Cols)
	case weights != nil && len(weights) != from.Rows:
		return nil, fmt.Errorf("there are %d weights for %d points", len(weights), from.Rows)
	}
	s := &samples{from: from, to: to, rows: make([]int, 0, from.Rows), roots: make([]float64, 0, from.Rows)}
	var heaviest, largest float64
	for i := range from.Rows {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		if weight == 0 {
			continue
		}
		if weight < 0 || !finite(weight) {
			return nil, fmt.Errorf("weight %d is %v", i, weight)
		}
		target := to.Row(i)
		for k, v := range from.Row(i) {
			if !finite(v) || !finite(target[k]) {
				return nil, fmt.Errorf("row %d is not finite", i)
			}
			if math.Abs(v) > largest {
				largest = math.Abs(v)
			}
		}
		s.rows, s.roots = append(s.rows, i), append(s.roots, math.Sqrt(weight))
		heaviest = max(heaviest, weight)
	}
	if len(s.rows) == 0 {
		return nil, errors.New("every weight is 0")
	}
	scale := 1 / math.Sqrt(heaviest)
	for i := range s.roots {
		s.roots[i] *= scale
	}
	_, s.exponent = math.Frexp(max(largest, 0x1p-1000))
	return s, nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// load fills a tile of n points with the scaled sources lo to hi, less origin,
// and then zeros.
func (s *samples) load(tile, origin []float64, n, lo, hi int) {
	d, scale := s.from.Cols, math.Ldexp(1, -s.exponent)
	for k := range d {
		out := tile[k*n:][:n]
		for i, row := range s.rows[lo:hi] {
			out[i] = s.from.Data[row*d+k]*scale - origin[k]
		}
		clear(out[hi-lo:])
	}
}

// design returns the weighted features beside the weighted displacements.
func (s *samples) design(span span, basis *multiindex.Basis) householder.Tall {
	d, terms := s.from.Cols, basis.Len()
	origin := make([]float64, d)
	fill := func(block, scratch []float64, n, lo, hi int) {
		points, coords, features := scratch[:d*n], scratch[d*n:2*d*n], scratch[2*d*n:]
		s.load(points, origin, n, lo, hi)
		basis.FeatureRows(features, span.coordinates(coords, points, n), n)
		clear(block)
		roots := s.roots[lo:hi]
		for t := range terms {
			out, in := block[t*n:][:len(roots)], features[t*n:][:len(roots)]
			for i, root := range roots {
				out[i] = root * in[i]
			}
		}
		for k := range d {
			out := block[(terms+k)*n:]
			for i, row := range s.rows[lo:hi] {
				out[i] = roots[i] * (s.to.Data[row*d+k] - s.from.Data[row*d+k])
			}
		}
	}
	return householder.Tall{Rows: len(s.rows), Cols: terms, Extra: d, Fill: fill, Scratch: 2*d + terms}
}

// restoreUnits turns coefficients for the scaled sources into ones for the
// sources as given.
func (s *samples) restoreUnits(coef linalg.Matrix, basis *multiindex.Basis) {
	d := coef.Rows
	for q := 1; q <= basis.Degree(); q++ {
		for k := range d {
			terms := coef.Row(k)[multiindex.Count(d, q-1):multiindex.Count(d, q)]
			for i, c := range terms {
				terms[i] = math.Ldexp(c, -q*s.exponent)
			}
		}
	}
}

// solve returns the d×S least-squares coefficients for a reduced system [R C],
// which it overwrites.
func solve(ctx context.Context, triangle []float64, basis *multiindex.Basis, cancellation []float64, d int) (linalg.Matrix, error) {
	terms := basis.Len()
	r, c := triangle[:terms*terms], triangle[terms*terms:]
	scales := columnScales(r, basis, cancellation)
	for s, scale := range scales {
		for i := range s + 1 {
			r[s*terms+i] *= scale
		}
	}
	// The affine terms go first, or the shortest solution would spread even a
	// translation of a circle over 1, x²+y², (x²+y²)² and so on.
	coef := linalg.NewMatrix(d, terms)
	if affine := basis.Dim() + 1; affine < terms {
		x, err := shortest(ctx, corner(r, terms, affine, affine), corner(c, terms, affine, d), affine, d)
		if err != nil {
			return linalg.Matrix{}, err
		}
		kernel.MulAdd(d, affine, affine, -1, x, affine, r, terms, c, terms)
		for k := range d {
			copy(coef.Row(k), x[k*affine:][:affine])
		}
	}
	x, err := shortest(ctx, r, c, terms, d)
	if err != nil {
		return linalg.Matrix{}, err
	}
	for i, v := range x {
		coef.Data[i] = (coef.Data[i] + v) * scales[i%terms]
	}
	return coef, nil
}

// corner copies the first rows and cols of a matrix with columns of the given height.
func corner(m []float64, height, rows, cols int) []float64 {
	out := make([]float64, 0, rows*cols)
	for j := range cols {
		out = append(out, m[j*height:][:rows]...)
	}
	return out
}

// shortest returns the minimum-norm solutions of a square system.
func shortest(ctx context.Context, a, b []float64, size, count int) ([]float64, error) {
	qr, err := householder.Factor(ctx, a, size, size)
	if err != nil {
		return nil, err
	}
	return qr.Shortest(ctx, b, count, qr.Rank(rankTolerance))
}

// columnScales returns the factors that give the columns of r equal rounding
// errors, which as a rule means unit length. A column that is only noise, such
// as xy for points on the axes, gets 0.
func columnScales(r []float64, basis *multiindex.Basis, cancellation []float64) []float64 {
	terms := basis.Len()
	lengths, losses, scales := make([]float64, terms), make([]float64, terms), make([]float64, terms)
	losses[0] = 1
	for s := range terms {
		column := r[s*terms:][:s+1]
		lengths[s] = math.Sqrt(kernel.Dot(column, column))
		noise := lengths[s] == 0
		for k := range basis.Dim() {
			if lower := basis.Lower(s, k); lower >= 0 {
				losses[s] = losses[lower] * cancellation[k]
				noise = noise || scales[lower] == 0 || lengths[s] < roundingNoise*lengths[lower]
			}
		}
		if !noise {
			scales[s] = 1 / (lengths[s] * losses[s])
		}
	}
	return scales
}
