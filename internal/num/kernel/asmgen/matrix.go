package main

import "fmt"

var matrixParams = []string{"m int", "n int", "k int", "alpha float64",
	"a []float64", "lda int", "b []float64", "ldb int", "c []float64", "ldc int"}

// stripFunction writes a kernel for a strip of 1 to height rows of C, and
// declares that height for the Go code that cuts the strips.
func (g *generator) stripFunction(name string, height int, body func(rows int)) {
	fmt.Fprintf(&g.declarations, "\nconst %sRows%s = %d\n", name, g.name, height)
	var heights []int
	for rows := height; rows > 1; rows-- {
		heights = append(heights, rows)
	}
	g.function(name, matrixParams, false, func() { g.specialise("m", heights, 1, body) })
}

// outer adds left[i]·right[j] to tile[i*len(right)+j]. It keeps the shorter
// side in registers if that fits.
func (g *generator) outer(tile []vec, left, right []operand) {
	cell := func(i, j int) vec { return tile[i*len(right)+j] }
	held, streamed := left, right
	if len(right) < len(left) {
		held, streamed = right, left
		cell = func(j, i int) vec { return tile[i*len(right)+j] }
	}
	g.scope(func() {
		var loaded []operand
		reserve := 1
		if len(g.freeVecs) <= len(held) {
			reserve = 2
		}
		for _, h := range held {
			loaded = append(loaded, g.hoist(h, reserve))
		}
		for j, s := range streamed {
			g.scope(func() {
				v := g.inVec(s)
				for i, h := range loaded {
					g.do(addMul, cell(i, j), v, h)
				}
			})
		}
	})
}

// addTo adds factor·v to the vector at dst.
func (g *generator) addTo(dst mem, factor vec, v operand) {
	g.scope(func() {
		sum := g.inVec(dst)
		g.do(addMul, sum, factor, v)
		g.store(dst, sum)
	})
}

// mulAdd crosses a strip with ever narrower tiles. In all of them an element
// is the same chain of fused operations, so its bits do not depend on its column.
func (g *generator) mulAdd() {
	g.stripFunction("mulAdd", len(g.tileWidths), func(rows int) {
		n, b, c := g.arg("n"), g.arg("b_base"), g.arg("c_base")
		lda, ldb, ldc := g.bytes("lda"), g.bytes("ldb"), g.bytes("ldc")
		tile := func(across int) {
			sums := g.zeros(rows * across)
			aRows, aBases := g.rows(g.arg("a_base"), lda, rows)
			row := g.pointer(at(b, 0))
			var left, right []operand
			for _, r := range aRows {
				left = append(left, splat(r))
			}
			for j := range across {
				right = append(right, at(row, j*g.vecSize()))
			}
			g.consume(g.arg("k"), 1, func() {
				g.outer(sums, left, right)
				g.advance(floatSize, aBases...)
				g.addInt(row, string(ldb))
			})
			alpha := g.floatArg("alpha")
			g.address(row, at(c, 0))
			for i := range rows {
				for j := range across {
					g.addTo(at(row, j*g.vecSize()), alpha, sums[i*across+j])
				}
				g.addInt(row, string(ldc))
			}
			g.advance(across*g.vecSize(), b, c)
		}
		for across := g.tileWidths[rows-1]; across >= 1; across /= 2 {
			g.consume(n, across*g.width, func() { tile(across) })
		}
		g.remainder(n, func() { tile(1) })
	})
}

// mulAddT takes the inner products of a strip's rows with four rows of B at a
// time, and then with single ones.
func (g *generator) mulAddT() {
	g.stripFunction("mulAddT", g.dotRows, func(rows int) {
		n, b, c := g.arg("n"), g.arg("b_base"), g.arg("c_base")
		lda, ldb, ldc := g.bytes("lda"), g.bytes("ldb"), g.bytes("ldc")
		for _, across := range []int{4, 1} {
			g.consume(n, across, func() {
				sums := g.zeros(rows * across)
				aRows, aBases := g.rows(g.arg("a_base"), lda, rows)
				bRows, bBases := g.rows(g.pointer(at(b, 0)), ldb, across)
				step := func() { g.outer(sums, operands(aRows), operands(bRows)) }
				k := g.arg("k")
				g.consume(k, g.width, func() {
					step()
					g.advance(g.vecSize(), append(aBases, bBases...)...)
				})
				g.remainder(k, step)
				alpha, row := g.floatArg("alpha"), g.pointer(at(c, 0))
				for i := range rows {
					g.addSums(at(row, 0), alpha, sums[i*across:][:across])
					g.addInt(row, string(ldc))
				}
				g.address(b, mem{base: b, index: ldb, scale: across})
				g.advance(across*floatSize, c)
			})
		}
	})
}

func operands[T operand](rows []T) []operand {
	out := make([]operand, len(rows))
	for i, r := range rows {
		out[i] = r
	}
	return out
}
