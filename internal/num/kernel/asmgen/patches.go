package main

import "math"

// The layout of a patch, a Square and a Link, for AVX2: a patch is three vectors.
const (
	patchSize    = 12
	patchVectors = 3
	patchBytes   = patchSize * floatSize
	squareBytes  = patchSize * patchBytes

	linkGap, linkSlope, linkTo, linkBytes = 24, 32, 40, 48
)

// invert clears the pivot's column with a mask that slides along a table.
func (g *generator) invert() {
	masks := make([]uint64, 2*patchSize)
	for i := range masks {
		masks[i] = math.MaxUint64
	}
	masks[patchSize] = 0
	g.function("invert", []string{"squares []Square"}, false, func() {
		a, one := g.arg("squares_base"), g.inVec(g.constant(1))
		g.consume(g.arg("squares_len"), 1, func() {
			window, row, column, left := g.tableAddress(masks), g.pointer(at(a, 0)), g.reg(), g.reg()
			g.op("XORL", column, column)
			g.op("MOVL", imm(patchSize), left)
			g.consume(left, 1, func() {
				keep, pivot, scale, v := g.vecs(patchVectors), g.vecs(patchVectors), g.vec(), g.vec()
				g.load(scale, splat(mem{row, column, 1, 0}))
				g.op("VDIVPD", scale, one, scale)
				for h := range pivot {
					g.load(keep[h], at(window, patchBytes+h*g.vecSize()))
					g.op("VBLENDVPD", keep[h], at(row, h*g.vecSize()), one, pivot[h])
					g.do(mul, pivot[h], pivot[h], scale)
				}
				for i := range patchSize {
					g.load(scale, splat(mem{a, column, 1, i * patchBytes}))
					for h, place := range g.slots(at(a, i*patchBytes), patchVectors) {
						g.do(and, v, keep[h], place)
						g.do(subMul, v, scale, pivot[h])
						g.store(place, v)
					}
				}
				for h, place := range g.slots(at(row, 0), patchVectors) {
					g.store(place, pivot[h])
				}
				g.advance(-floatSize, window)
				g.advance(floatSize, column)
				g.advance(patchBytes, row)
			})
			g.advance(squareBytes, a)
		})
	})
}

// transform sums the even and the odd rows apart, to halve the chains.
func (g *generator) transform() {
	g.function("transform", []string{"dst []float64", "src []float64", "squares []Square"}, false, func() {
		dst, src, a := g.arg("dst_base"), g.arg("src_base"), g.arg("squares_base")
		g.consume(g.arg("squares_len"), 1, func() {
			sums, x := g.zeros(2*patchVectors), g.vec()
			for i := range patchSize {
				g.load(x, splat(at(src, i*floatSize)))
				for h, place := range g.slots(at(a, i*patchBytes), patchVectors) {
					g.do(addMul, sums[i%2*patchVectors+h], x, place)
				}
			}
			for h, place := range g.slots(at(dst, 0), patchVectors) {
				g.do(add, x, sums[h], sums[patchVectors+h])
				g.store(place, x)
			}
			g.advance(patchBytes, dst, src)
			g.advance(squareBytes, a)
		})
	})
}

// couple holds a column in a vector, whose fourth lane is ignored.
func (g *generator) couple() {
	const columnBytes = 3 * floatSize
	g.function("couple", []string{"dst []float64", "src []float64", "first []int32", "links []Link"}, true, func() {
		dst, src, size, first := g.arg("dst_base"), g.arg("src_base"), g.bytes("src_len"), g.arg("first_base")
		links, count, patches := g.arg("links_base"), g.arg("links_len"), g.arg("first_len")
		three := g.inVec(g.table([]uint64{1 << 63, 1 << 63, 1 << 63, 0}))
		g.advance(-1, patches)
		g.consume(patches, 1, func() {
			sums, link, left := g.zeros(4), g.reg(), g.reg()
			g.loadIndex(link, at(first, 0))
			g.loadIndex(left, at(first, 4))
			g.jumpIf(count, less, string(left), outOfRange)
			g.op("SUBQ", link, left)
			g.op("IMUL3Q", imm(linkBytes), link, link)
			g.addInt(link, string(links))
			g.consume(left, 1, func() {
				other, q := g.reg(), g.vecs(4)
				g.loadIndex(other, at(link, linkTo))
				g.op("IMUL3Q", imm(patchBytes), other, other)
				g.jumpIf(other, notLess, string(size), outOfRange)
				g.addInt(other, string(src))
				for k, v := range q[:3] {
					g.load(v, at(other, k*columnBytes))
				}
				g.op("VMASKMOVPD", at(other, 3*columnBytes), three, q[3])
				force, half, slope := q[0], g.splats(link, 3), g.inVec(splat(at(link, linkSlope)))
				for k, h := range half {
					g.do(subMul, force, h, q[1+k])
					g.do(addMul, sums[1+k], slope, q[1+k])
				}
				g.do(mul, force, force, splat(at(link, linkGap)))
				g.do(add, sums[0], sums[0], force)
				for k, h := range half {
					g.do(addMul, sums[1+k], h, force)
				}
				g.advance(linkBytes, link)
			})
			for k, v := range sums[:3] {
				g.store(at(dst, k*columnBytes), v)
			}
			g.storeThree(at(dst, 3*columnBytes), sums[3])
			g.advance(patchBytes, dst)
			g.advance(4, first)
		})
	})
}

// storeThree stores the first three lanes, and overwrites v. A masked store is slow on AMD.
func (g *generator) storeThree(dst mem, v vec) {
	g.op("VMOVUPD", half(v), dst)
	g.op("VEXTRACTF128", imm(1), v, half(v))
	g.op("VMOVSD", half(v), dst.plus(2*floatSize))
}
