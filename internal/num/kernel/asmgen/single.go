package main

import (
	"fmt"
	"math"
)

// In single precision, a row of a block is one vector of AVX2.
const (
	singleSize      = 4
	singleRow       = lanes * singleSize
	singleBlockBits = 7
	lowestTerm      = -60
)

// singleConstant returns a vector with x in every lane.
func (g *generator) singleConstant(x float64) constant {
	w := uint64(math.Float32bits(float32(x))) * (1<<32 + 1)
	return g.table([]uint64{w, w, w, w})
}

func (g *generator) singleSplat(from mem) vec {
	v := g.vec()
	g.op("VBROADCASTSS", from, v)
	return v
}

// quad returns a function that gives element c of query j in every lane. It
// keeps in registers as many as leave reserve free, and loads the others.
func (g *generator) quad(arg string, columns, reserve int) func(j, c int) vec {
	base, held := g.arg(arg), []vec(nil)
	place := func(j, c int) mem { return at(base, (4*j+c)*singleSize) }
	for i := 0; i < group*columns && len(g.freeVecs) > reserve; i++ {
		held = append(held, g.singleSplat(place(i/columns, i%columns)))
	}
	return func(j, c int) vec {
		if i := j*columns + c; i < len(held) {
			return held[i]
		}
		return g.singleSplat(place(j, c))
	}
}

// eachSingleBlock runs body with the addresses of each listed block of the
// named slice, and of its terms.
func (g *generator) eachSingleBlock(slice string, body func(block, terms reg)) {
	list, base, limit, terms := g.arg("list_base"), g.arg(slice+"_base"), g.arg(slice+"_len"), g.arg("terms_base")
	g.consume(g.arg("list_len"), 1, func() {
		block := g.reg()
		g.loadIndex(block, at(list, 0))
		g.jumpIf(block, notLess, string(limit), outOfRange)
		g.shiftInt(block, singleBlockBits)
		g.addInt(block, string(base))
		body(block, terms)
		g.advance(4, list)
		g.advance(1<<singleBlockBits, terms)
	})
}

// reduce combines the lanes of each of four vectors, and then those results
// with the four floats at dst.
func (g *generator) reduce(instruction string, v []vec, dst mem) {
	t := g.vec()
	fold := func(low, high string, x, y vec) {
		g.op(low, y, x, t)
		g.op(high, y, x, x)
		g.op(instruction, t, x, x)
	}
	fold("VUNPCKLPS", "VUNPCKHPS", v[0], v[1])
	fold("VUNPCKLPS", "VUNPCKHPS", v[2], v[3])
	fold("VUNPCKLPD", "VUNPCKHPD", v[0], v[2])
	g.op("VEXTRACTF128", imm(1), v[0], half(t))
	for _, other := range []fmt.Stringer{half(t), dst} {
		g.op(instruction, other, half(v[0]), half(v[0]))
	}
	g.op("VMOVUPS", half(v[0]), dst)
}

func (g *generator) singleExponents() {
	params := []string{"terms []Block", "blocks []Block", "list []int32", "queries *Quad", "top *[Group]float32"}
	g.function("exponents", params, true, func() {
		tops := g.vecs(group)
		for _, v := range tops {
			g.load(v, g.singleConstant(math.Inf(-1)))
		}
		g.scope(func() {
			point, e, d := g.vecs(3), g.vec(), g.vec()
			query := g.quad("queries", 3, 1)
			g.eachSingleBlock("blocks", func(block, terms reg) {
				for k, v := range point {
					g.load(v, at(block, k*singleRow))
				}
				for j, top := range tops {
					g.load(e, at(block, 3*singleRow))
					for k, v := range point {
						g.scope(func() { g.op("VSUBPS", query(j, k), v, d) })
						g.op("VFNMADD231PS", d, d, e)
					}
					g.store(at(terms, j*singleRow), e)
					g.op("VMAXPS", e, top, top)
				}
			})
		})
		g.reduce("VMAXPS", tops, at(g.arg("top"), 0))
	})
}

// powers computes 2^n · p(x-n), with n the integer nearest to x and p a cubic.
func (g *generator) powers() {
	g.function("powers", []string{"terms []Block", "top *[Group]float32", "mass *[Group]float32"}, false, func() {
		terms, top, sums := g.arg("terms_base"), g.arg("top"), g.zeros(group)
		g.scope(func() {
			x, z, p := g.vec(), g.vec(), g.vec()
			g.op("VROUNDPS", imm(2), at(top, 0), half(x))
			g.op("VMOVUPS", half(x), at(top, 0))
			var tops, c []vec
			for j := range group {
				tops = append(tops, g.singleSplat(at(top, j*singleSize)))
			}
			coefficients, round := exp2Coefficients(3, 1), g.inVec(g.singleConstant(3<<22))
			for _, v := range coefficients {
				c = append(c, g.inVec(g.singleConstant(v)))
			}
			g.consume(g.arg("terms_len"), 1, func() {
				for j, sum := range sums {
					g.load(x, at(terms, j*singleRow))
					g.op("VSUBPS", tops[j], x, x)
					g.op("VMAXPS", g.singleConstant(lowestTerm), x, x)
					g.op("VADDPS", round, x, z)
					g.op("VSUBPS", round, z, p)
					g.op("VSUBPS", p, x, x)
					g.load(p, c[3])
					for i := 2; i >= 0; i-- {
						g.op("VFMADD213PS", c[i], x, p)
					}
					g.op("VPSLLD", imm(23), z, z)
					g.op("VPADDD", z, p, p)
					g.store(at(terms, j*singleRow), p)
					g.op("VADDPS", p, sum, sum)
				}
				g.advance(1<<singleBlockBits, terms)
			})
		})
		g.reduce("VADDPS", sums, at(g.arg("mass"), 0))
	})
}

func (g *generator) spread() {
	g.function("spread", []string{"sums []Block", "terms []Block", "list []int32", "values *Quad"}, true, func() {
		in, sum := g.vecs(group), g.vec()
		value := g.quad("values", 4, 1)
		g.eachSingleBlock("sums", func(block, terms reg) {
			for j, v := range in {
				g.load(v, at(terms, j*singleRow))
			}
			for c := range 4 {
				g.load(sum, at(block, c*singleRow))
				for j, v := range in {
					g.scope(func() { g.op("VFMADD231PS", value(j, c), v, sum) })
				}
				g.store(at(block, c*singleRow), sum)
			}
		})
	})
}

func (g *generator) drain() {
	g.function("drain", []string{"total []float64", "sums []Block"}, false, func() {
		total, sums, zero, v := g.arg("total_base"), g.arg("sums_base"), g.zeros(1)[0], g.vec()
		g.consume(g.arg("sums_len"), 1, func() {
			for i := 0; i < 4*lanes; i += g.width {
				g.op("VCVTPS2PD", at(sums, i*singleSize), v)
				g.do(add, v, v, at(total, i*floatSize))
				g.store(at(total, i*floatSize), v)
			}
			for c := range 4 {
				g.store(at(sums, c*singleRow), zero)
			}
			g.advance(4*rowSize, total)
			g.advance(4*singleRow, sums)
		})
	})
}
