package main

import (
	"math"
	"math/big"
)

const (
	// minExponent is the power of 2 below which Gauss gives 0.
	minExponent = -600 * math.Log2E

	// Adding roundingBias leaves the nearest integer in a float64's low bits.
	roundingBias = 3 << 51
)

// An exponential sets each dst[j] to 2^x for the x at src[j], or to 0 where x
// is NaN or under minExponent.
type exponential func(dst []vec, src []mem)

// expReserve is the number of registers that an exponential's constants leave
// for the work of Gauss.
const expReserve = 2*group + 3

// polynomialExp2 computes 2^n · p(x-n), with n the integer nearest to x. It
// finds n twice, which spares AVX2 a register for each x. Its constants leave
// reserve registers free.
func (g *generator) polynomialExp2(reserve int) exponential {
	round := g.hoist(g.constant(roundingBias), reserve)
	floor := g.hoist(g.constant(minExponent), reserve)
	evaluate := g.polynomial(exp2Coefficients(10, 1), reserve)
	return func(dst []vec, src []mem) {
		x := g.vecs(len(dst))
		for j, n := range dst {
			g.load(x[j], src[j])
			g.do(add, n, x[j], round)
			g.do(sub, n, n, round)
			g.do(sub, x[j], x[j], n)
		}
		evaluate(dst, x)
		for j, p := range dst {
			n := x[j^1]
			g.load(x[j], src[j])
			g.do(add, n, x[j], round)
			g.shiftLanes(n, 52)
			g.do(addBits, p, p, n)
			g.do(atLeast, n, x[j], floor)
			g.do(and, p, p, n)
		}
	}
}

// polynomial returns the function that sets each p[j] to Σ c[i]·x[j]^i.
func (g *generator) polynomial(c []float64, reserve int) func(p, x []vec) {
	terms := make([]operand, len(c))
	for i := range c {
		terms[i] = g.hoist(g.constant(c[i]), reserve)
	}
	return func(p, x []vec) {
		for i := len(c) - 1; i >= 0; i-- {
			g.scope(func() {
				term := g.hoist(terms[i], 0)
				for j := range p {
					if i == len(c)-1 {
						g.load(p[j], term)
					} else {
						g.do(horner, p[j], x[j], term)
					}
				}
			})
		}
	}
}

// The constants are worked out in rationals, so that every architecture
// generates the same text.

// exp2Series returns the Taylor coefficients of 2^x, enough for |x| ≤ 1.
func exp2Series() []*big.Rat {
	ln2, _ := new(big.Rat).SetString("0.693147180559945309417232121458")
	c := []*big.Rat{big.NewRat(1, 1)}
	for i := range 24 {
		term := big.NewRat(1, int64(i+1))
		c = append(c, term.Mul(term, ln2).Mul(term, c[i]))
	}
	return c
}

// exp2 returns 2^(num/den).
func exp2(num, den int) float64 {
	c, x, sum := exp2Series(), big.NewRat(int64(num), int64(den)), new(big.Rat)
	for i := len(c) - 1; i >= 0; i-- {
		sum.Mul(sum, x).Add(sum, c[i])
	}
	f, _ := sum.Float64()
	return f
}

// exp2Coefficients returns a polynomial that is 1 at 0 and close to the best
// for 2^x on |x| ≤ h = 1/(2·steps). It removes the high terms of (2^x - 1)/x
// by subtracting Chebyshev polynomials.
func exp2Coefficients(degree, steps int) []float64 {
	c := exp2Series()
	q := c[1:]
	for n := len(q) - 1; n >= degree; n-- {
		// In Tₙ(x/h), the coefficient of x^(i-2) over that of x^i is
		// -h²·i(i-1) / ((n-i+2)(n+i-2)).
		term := new(big.Rat).Set(q[n])
		for i := n; i >= 2; i -= 2 {
			term.Mul(term, big.NewRat(int64(-i*(i-1)), int64(4*steps*steps*(n-i+2)*(n+i-2))))
			q[i-2].Sub(q[i-2], term)
		}
	}
	out := make([]float64, degree+1)
	for i := range out {
		out[i], _ = c[i].Float64()
	}
	return out
}

// exp takes a multiple of eight vectors.
func (g *generator) exp() {
	const batch = 8
	g.function("exp", []string{"dst []float64", "src []float64"}, false, func() {
		dst, src, exp2 := g.arg("dst_base"), g.arg("src_base"), g.polynomialExp2(2*batch)
		g.consume(g.arg("src_len"), batch*g.width, func() {
			x, slots := g.vecs(batch), g.slots(at(dst, 0), batch)
			for j, v := range x {
				g.load(v, g.constant(700))
				g.op("VMINPD", at(src, j*g.vecSize()), v, v) // keeps a NaN
				g.do(mul, v, v, g.constant(math.Log2E))
				g.store(slots[j], v)
			}
			exp2(x, slots)
			for j, v := range x {
				g.store(slots[j], v)
			}
			g.advance(batch*g.vecSize(), dst, src)
		})
	})
}
