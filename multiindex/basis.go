// Package multiindex lists the terms of a Taylor polynomial in any dimension,
// and evaluates them.
//
// A multi-index α holds one exponent for each axis, and its degree |α| is their
// sum. It stands for the feature
//
//	φ_α(y) = y^α / α! = Π y[k]^α[k] / α[k]!.
//
// A [Basis] holds every α up to some degree, ordered by degree and then with
// the larger exponent of an earlier axis first. In the plane that is
//
//	1, x, y, x²/2, xy, y²/2, x³/6, …
//
// so the basis of a lower degree is a prefix of that of a higher one. Thanks to
// the factorials, the derivative of a feature is another feature:
// ∂φ_α/∂y[k] = φ_(α−eₖ), which [Basis.Lower] finds.
//
// A position, axis or buffer that does not fit the basis panics, as an index
// out of range does.
package multiindex

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

const (
	maxDegree = 170 // the largest factorial that a float64 holds
	maxTerms  = 1 << 21
	maxTable  = 1 << 26 // terms × dimension
)

// Count returns C(dim+degree, dim), the number of multi-indices of at most the
// given degree. It is 0 if an argument is negative, and stops at math.MaxInt.
func Count(dim, degree int) int {
	if dim < 0 || degree < 0 {
		return 0
	}
	count, large := uint64(1), uint64(max(dim, degree))
	for i := uint64(1); i <= uint64(min(dim, degree)); i++ {
		hi, lo := bits.Mul64(count, large+i)
		if hi >= i {
			return math.MaxInt
		}
		if count, _ = bits.Div64(hi, lo, i); count > math.MaxInt {
			return math.MaxInt
		}
	}
	return int(count)
}

// A Basis is the ordered list of the multi-indices up to a degree. It never
// changes, and is safe for concurrent use.
type Basis struct {
	dim, degree int
	exponents   []uint8 // Len × dim
	lower       []int32 // Len × dim
	below       []int32 // [k*(degree+1)+q]: terms of degree under q in the axes from k on
	powers      []int32 // [k*(degree+1)+q]: the position of q·eₖ
	// steps[s-1] splits term s into a pure power, its Factor, and the rest.
	steps []kernel.Step
}

// New returns the basis of the given dimension and degree. It refuses a degree
// over 170, and more than about two million terms (fewer above 32 dimensions).
func New(dim, degree int) (*Basis, error) {
	if dim < 1 {
		return nil, fmt.Errorf("multiindex: dimension %d is below 1", dim)
	}
	if degree < 0 || degree > maxDegree {
		return nil, fmt.Errorf("multiindex: degree %d is outside 0 to %d", degree, maxDegree)
	}
	terms := Count(dim, degree)
	if terms > min(maxTerms, maxTable/dim) {
		return nil, fmt.Errorf("multiindex: degree %d in %d dimensions has too many terms", degree, dim)
	}
	b := &Basis{
		dim: dim, degree: degree,
		exponents: make([]uint8, terms*dim),
		lower:     make([]int32, terms*dim),
		below:     make([]int32, dim*(degree+1)),
		powers:    make([]int32, dim*(degree+1)),
		steps:     make([]kernel.Step, terms-1),
	}
	for i := range b.below {
		b.below[i] = int32(Count(dim-i/(degree+1), i%(degree+1)-1))
	}
	alpha := make([]int, dim)
	for s := range terms {
		b.record(s, alpha)
		advance(alpha)
	}
	return b, nil
}

// advance turns alpha into the next multi-index.
func advance(alpha []int) {
	last := len(alpha) - 1
	tail := alpha[last]
	alpha[last] = 0
	k := last - 1
	for k >= 0 && alpha[k] == 0 {
		k--
	}
	if k >= 0 {
		alpha[k]--
	}
	alpha[k+1] = tail + 1
}

// record fills in the tables for alpha, which is term s.
func (b *Basis) record(s int, alpha []int) {
	axis := -1
	for k, e := range alpha {
		b.exponents[s*b.dim+k] = uint8(e)
		b.lower[s*b.dim+k] = -1
		if e > 0 {
			axis = k
			alpha[k]--
			b.lower[s*b.dim+k] = int32(b.Position(alpha))
			alpha[k]++
		}
	}
	if s == 0 {
		return
	}
	rest := s
	for range alpha[axis] {
		rest = b.Lower(rest, axis)
	}
	power := &b.powers[axis*(b.degree+1)+alpha[axis]]
	if rest == 0 {
		*power = int32(s)
	}
	b.steps[s-1] = kernel.Step{Row: int32(rest), Factor: *power}
}

// Dim returns the number of axes.
func (b *Basis) Dim() int { return b.dim }

// Degree returns the highest degree of a term.
func (b *Basis) Degree() int { return b.degree }

// Len returns the number of terms.
func (b *Basis) Len() int { return len(b.steps) + 1 }

// Index returns a copy of the multi-index at position s.
func (b *Basis) Index(s int) []int {
	alpha := make([]int, b.dim)
	for k := range alpha {
		alpha[k] = int(b.exponents[s*b.dim+k])
	}
	return alpha
}

// Position returns where alpha is in the basis, or -1 if it is absent.
func (b *Basis) Position(alpha []int) int {
	if len(alpha) != b.dim {
		return -1
	}
	// A term comes earlier if, at the first axis where the two differ in the
	// degree left for the remaining axes, it has less.
	s, degree := 0, 0
	for k := b.dim - 1; k >= 0; k-- {
		if alpha[k] < 0 || alpha[k] > b.degree-degree {
			return -1
		}
		degree += alpha[k]
		s += int(b.below[k*(b.degree+1)+degree])
	}
	return s
}

// Lower returns the position of term s with one less in the exponent of axis,
// or -1 if that exponent is 0.
func (b *Basis) Lower(s, axis int) int { return int(b.lower[s*b.dim:][:b.dim][axis]) }
