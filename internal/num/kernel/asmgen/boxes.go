package main

import "fmt"

// The kernels of this file and of nearest.go are written for AVX2 alone.

// op emits an amd64 instruction. Operands come in Go's order, destination last.
func (g *generator) op(instruction string, operands ...fmt.Stringer) {
	for i, o := range operands {
		if i > 0 {
			instruction += ","
		}
		instruction += " " + o.String()
	}
	g.emit("%s", instruction)
}

type (
	half vec // the low 128 bits of a register
	imm  int
)

func (r reg) String() string      { return string(r) }
func (h half) String() string     { return fmt.Sprint("X", int(h)) }
func (v vec) String() string      { return fmt.Sprint("Y", int(v)) }
func (i imm) String() string      { return immediate(int(i)) }
func (c constant) String() string { return fmt.Sprintf("constants<>+%d(SB)", int(c)) }

func (m mem) String() string {
	if m.index == "" {
		return fmt.Sprintf("%d(%s)", m.offset, m.base)
	}
	return fmt.Sprintf("%d(%s)(%s*%d)", m.offset, m.base, m.index, m.scale)
}

// Predicates of VCMPPD. Only notBelow holds for a NaN.
const (
	same     imm = 0x00
	below    imm = 0x11
	notAbove imm = 0x12
	notBelow imm = 0x15
)

// tableAddress returns a new register that points at constant words.
func (g *generator) tableAddress(words []uint64) reg {
	r := g.reg()
	g.op("LEAQ", g.table(words), r)
	return r
}

// splats returns new registers, each filled with one of n floats.
func (g *generator) splats(from reg, n int) []vec {
	vs := g.vecs(n)
	for i, v := range vs {
		g.load(v, splat(at(from, i*floatSize)))
	}
	return vs
}

// widen holds a point in a vector, and two points in a pass.
func (g *generator) widen() {
	g.function("widen", []string{"box []float64", "points []float64", "dim int"}, false, func() {
		box, points, left := g.arg("box_base"), g.arg("points_base"), g.arg("points_len")
		g.specialise("dim", []int{3}, 2, func(dim int) {
			g.remainder(g.arg("dim"), func() {
				low, high, p := g.vecs(2), g.vecs(2), g.vec()
				for i := range low {
					g.load(low[i], at(box, 0))
					g.load(high[i], at(box, dim*floatSize))
				}
				for _, n := range []int{2, 1} {
					g.consume(left, n*dim, func() {
						for i := range n {
							g.load(p, at(points, i*dim*floatSize))
							g.op("VMINPD", low[i], p, low[i])
							g.op("VMAXPD", high[i], p, high[i])
						}
						g.advance(n*dim*floatSize, points)
					})
				}
				g.op("VMINPD", low[0], low[1], low[0])
				g.op("VMAXPD", high[0], high[1], high[0])
				for i, v := range []vec{low[0], high[0]} {
					if corner := at(box, i*dim*floatSize); dim == 3 {
						g.storeThree(corner, v)
					} else {
						g.op("VMOVUPD", half(v), corner)
					}
				}
			})
		})
	})
}

// addSquare adds x² to sum, or starts the sum with it. It does not fuse, so
// that it rounds as the Go twins do.
func (g *generator) addSquare(sum, x vec, first bool) {
	if first {
		g.do(mul, sum, x, x)
		return
	}
	g.do(mul, x, x, x)
	g.do(add, sum, sum, x)
}

// sift appends four children at a time, without a branch: a table gives the
// lanes that a mask has set.
func (g *generator) sift() {
	params := []string{"out []int32", "list []int32", "base int", "nodes []float64", "handicaps []float64",
		"box []float64", "dim int", "limit2 float64", "count *int"}
	setLanes := make([]uint64, 2<<g.width)
	for mask := range 1 << g.width {
		for lane, n := 0, 0; lane < g.width; lane++ {
			if mask>>lane&1 == 1 {
				setLanes[2*mask+n/2] |= uint64(lane) << (n % 2 * 32)
				n++
			}
		}
	}
	g.function("sift", params, false, func() {
		out, list, base := g.arg("out_base"), g.arg("list_base"), g.arg("base")
		nodes, handicaps, table := g.arg("nodes_base"), g.arg("handicaps_base"), g.tableAddress(setLanes)
		count, limit, zero := g.reg(), g.floatArg("limit2"), g.zeros(1)[0]
		g.op("XORL", count, count)
		g.specialise("dim", []int{3}, 2, func(dim int) {
			box := g.splats(g.arg("box_base"), 2*dim)
			g.consume(g.arg("list_len"), 1, func() {
				first, node, mask := g.reg(), g.reg(), g.reg()
				g.loadIndex(first, at(list, 0))
				g.op("IMUL3Q", imm(2*dim*rowSize), first, node)
				g.op("ADDQ", nodes, node)
				g.op("SHLQ", imm(3), first)
				sum, gap, other := g.vec(), g.vec(), g.vec()
				for lane := 0; lane < lanes; lane += g.width {
					for k := range dim {
						g.load(gap, at(node, k*rowSize+lane*floatSize))
						g.do(sub, gap, gap, box[dim+k])
						g.do(sub, other, box[k], at(node, (dim+k)*rowSize+lane*floatSize))
						g.op("VMAXPD", other, gap, gap)
						g.op("VMAXPD", zero, gap, gap)
						g.addSquare(sum, gap, k == 0)
					}
					g.do(add, sum, sum, mem{handicaps, first, floatSize, (lane + 1) * floatSize})
					g.op("VCMPPD", notAbove, limit, sum, sum)
					g.op("LEAQ", mem{first, base, 1, lane}, mask)
					g.op("VMOVD", mask, half(gap))
					g.op("VPBROADCASTD", half(gap), half(gap))
					g.op("VMOVMSKPD", sum, mask)
					g.op("ADDL", mask, mask)
					g.op("VPADDD", mem{table, mask, 8, 0}, half(gap), half(gap))
					g.op("VMOVDQU", half(gap), mem{out, count, 4, 0})
					g.op("POPCNTL", mask, mask)
					g.op("ADDQ", mask, count)
				}
				g.advance(4, list)
			})
		})
		g.op("MOVQ", count, at(g.arg("count"), 0))
	})
}
