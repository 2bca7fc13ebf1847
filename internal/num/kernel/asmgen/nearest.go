package main

import (
	"fmt"
	"math"
)

const (
	searchLeaf  = 16
	maxDepth    = 11      // levels, which hold more leaves than an int32 can count
	mostVisits  = 1 << 13 // leaves that a search scans before it gives up
	rankVectors = 4       // most registers of distances in a ranking

	// A child's key is its squared distance cut to 16 bits, from which one
	// instruction picks the least of eight. All ones cross a child out.
	keyShift = 47
	keysSize = 2 * lanes

	// The frame holds a leaf's distances, then the keys of each level.
	distancesSize = searchLeaf * floatSize
	searchFrame   = distancesSize + maxDepth*keysSize
)

// A search walks depth first through a tree of boxes, nearest child first.
type search struct {
	*generator
	dim int

	node, level  reg // the current node, and the address of its keys
	first        reg // the first leaf
	query, cross reg // cross points at a mask for each lane of keys
	visits       reg // how many are left
	boundBits    reg
	bound        vec // only what is nearer counts
}

func (g *generator) newSearch(dim int) search {
	masks := make([]uint64, 2*lanes)
	for lane := range lanes {
		masks[2*lane+lane/4] = 0xffff << (lane % 4 * 16)
	}
	s := search{generator: g, dim: dim, node: g.reg(), level: g.pointer(at("SP", distancesSize)), first: g.arg("firstLeaf"),
		query: g.arg("query"), cross: g.tableAddress(masks), visits: g.reg(), boundBits: g.reg(), bound: g.vec()}
	g.op("MOVL", imm(mostVisits), s.visits)
	return s
}

// measure sets keys for the children of a node.
func (s search) measure(keys vec, node reg) {
	s.scope(func() {
		rows, q, sums, t := s.reg(), s.vec(), s.vecs(2), s.vec()
		s.op("IMUL3Q", imm(2*s.dim*rowSize), node, rows)
		s.emit("ADDQ %s, %s", s.frame("nodes"), rows)
		for k := range s.dim {
			s.load(q, splat(at(s.query, k*floatSize)))
			for h, sum := range sums {
				s.op("VMAXPD", at(rows, k*rowSize+h*s.vecSize()), q, t)
				s.op("VMINPD", at(rows, (s.dim+k)*rowSize+h*s.vecSize()), t, t)
				s.do(sub, t, t, q)
				s.addSquare(sum, t, k == 0)
			}
		}
		for _, sum := range sums {
			s.op("VCMPPD", notBelow, s.bound, sum, t)
			s.op("VORPD", t, sum, sum)
		}
		s.op("VSHUFPS", imm(0xdd), sums[1], sums[0], keys)
		s.op("VPSRLD", imm(keyShift-32), keys, keys)
		s.op("VEXTRACTI128", imm(1), keys, half(t))
		s.op("VPACKUSDW", half(t), half(keys), half(keys))
		s.op("VPSHUFD", imm(0xd8), half(keys), half(keys))
	})
}

// crossOut stores keys at level without a lane, whose register it doubles.
func (s search) crossOut(keys vec, lane, level reg) {
	s.op("ADDL", lane, lane)
	s.op("VPOR", mem{s.cross, lane, 8, 0}, half(keys), half(keys))
	s.op("VMOVDQU", half(keys), at(level, 0))
}

// walk searches the current node and what remains of those above it, whose keys
// are at their levels. Scan may change its register.
func (s search) walk(scan func(leaf reg)) {
	enter, resume, pick := s.label("enter"), s.label("resume"), s.label("pick")
	leaf, up, done := s.label("leaf"), s.label("up"), s.label("done")
	child := s.reg()
	s.scope(func() {
		keys, least, key, lane := s.vec(), s.vec(), s.reg(), s.reg()
		s.emit("JMP %s", resume)
		s.place(enter)
		s.measure(keys, s.node)
		s.place(pick)
		s.op("VPHMINPOSUW", half(keys), half(least))
		s.op("VMOVD", half(least), lane)
		s.op("MOVWLZX", lane, key)
		s.op("SHLQ", imm(keyShift), key)
		s.jumpIf(key, notLess, string(s.boundBits), up)
		s.op("SHRL", imm(16), lane)
		s.op("LEAQ", mem{lane, s.node, lanes, 1}, child)
		s.crossOut(keys, lane, s.level)
		s.jumpIf(child, notLess, string(s.first), leaf)
		s.op("MOVQ", child, s.node)
		s.advance(keysSize, s.level)
		s.emit("JMP %s", enter)

		s.place(up)
		s.op("SUBQ", imm(1), s.node)
		s.emit("JLT %s", done)
		s.op("SHRQ", imm(3), s.node)
		s.advance(-keysSize, s.level)
		s.place(resume)
		s.op("VMOVDQU", at(s.level, 0), half(keys))
		s.emit("JMP %s", pick)
	})
	s.place(leaf)
	s.op("DECL", s.visits)
	s.emit("JEQ %s", outOfRange)
	s.op("SUBQ", s.first, child)
	s.scope(func() { scan(child) })
	s.emit("JMP %s", resume)
	s.place(done)
}

// start turns leaf into the index of its first point. It returns where a scan
// starts, which for the last leaf is far enough before that to fill it up.
func (s search) start(leaf reg) reg {
	s.op("SHLQ", imm(4), leaf)
	start := s.arg("count")
	s.advance(-searchLeaf, start)
	s.op("CMPQ", leaf, start)
	s.op("CMOVQLT", leaf, start)
	return start
}

// distances measures a leaf's worth of points, four at a time, into d[i] and
// then calls use(i).
func (s search) distances(start reg, d []vec, use func(i int)) {
	s.scope(func() {
		points, q, pairs := s.reg(), s.splats(s.query, s.dim), s.vecs(s.dim)
		s.op("IMUL3Q", imm(s.dim*floatSize), start, points)
		s.emit("ADDQ %s, %s", s.frame("points"), points)
		for i, sum := range d {
			for k, v := range pairs { // the low halves hold two points, and the high ones two
				from := at(points, (i*s.width*s.dim+2*k)*floatSize)
				s.op("VMOVUPD", from, half(v))
				s.op("VINSERTF128", imm(1), from.plus(2*s.dim*floatSize), v, v)
			}
			for k := range s.dim {
				second, x := s.dim+k, pairs[0]
				if k == 0 {
					x = sum
				}
				s.op("VSHUFPD", imm((k%2|second%2<<1)*5), pairs[second/2], pairs[k/2], x)
				s.do(sub, x, x, q[k])
				s.addSquare(sum, x, k == 0)
			}
			use(i)
		}
	})
}

// collect adds the outcome of comparing the i-th four distances to a mask.
func (s search) collect(mask reg, i int, d vec, predicate imm, with vec) {
	s.scope(func() {
		bits := mask
		if i > 0 {
			bits = s.reg()
		}
		s.op("VCMPPD", predicate, with, d, d)
		s.op("VMOVMSKPD", d, bits)
		if i > 0 {
			s.op("SHLL", imm(i*s.width), bits)
			s.op("ORL", bits, mask)
		}
	})
}

// nearest starts from a hint's leaf. The nodes above that are known at once, so
// the processor measures them side by side.
func (g *generator) nearest() {
	params := []string{"nodes *float64", "firstLeaf int", "depth int", "points *float64", "count int",
		"query *float64", "dim int", "hint int", "best *Neighbour"}
	g.framedFunction("nearest", params, true, searchFrame, func() {
		g.specialise("dim", []int{3}, 2, func(dim int) {
			s, index := g.newSearch(dim), g.arg("best")
			g.load(s.bound, splat(at(index, 8)))
			g.op("MOVQ", at(index, 8), s.boundBits)
			g.op("MOVQ", at(index, 0), index)
			scan := func(leaf reg) { s.scanForNearest(leaf, index) }
			s.fromHint(scan)
			best := g.arg("best")
			g.op("MOVQ", index, at(best, 0))
			g.op("MOVQ", s.boundBits, at(best, 8))
		})
	})
}

// fromHint walks the whole tree, from the hint's leaf if there is one.
func (s search) fromHint(scan func(leaf reg)) {
	start := s.label("start")
	s.op("XORL", s.node, s.node)
	s.scope(func() {
		hinted := s.label("hinted")
		s.scope(func() { s.jumpIf(s.arg("hint"), notLess, immediate(0), hinted) })
		s.scope(func() {
			keys := s.vec()
			s.measure(keys, s.node)
			s.op("VMOVDQU", half(keys), at(s.level, 0))
		})
		s.emit("JMP %s", start)
		s.place(hinted)
		s.resumeAtHint(scan)
	})
	s.place(start)
	s.walk(scan)
}

// resumeAtHint leaves the search as if it had come straight down to the hint's leaf.
func (s search) resumeAtHint(scan func(leaf reg)) {
	node := s.arg("hint")
	s.op("SHRQ", imm(4), node)
	s.op("LEAQ", mem{node, s.first, 1, 0}, s.node)
	s.scope(func() { scan(node) })
	level, lane, keys, climb := s.arg("depth"), s.reg(), s.vec(), s.label("climb")
	s.op("SHLQ", imm(4), level)
	s.op("LEAQ", mem{s.level, level, 1, -keysSize}, s.level)
	s.op("MOVQ", s.level, level)
	s.op("MOVQ", s.node, node)
	s.op("DECQ", s.node)
	s.op("SHRQ", imm(3), s.node)
	s.place(climb)
	s.op("DECQ", node)
	s.op("MOVL", node, lane)
	s.op("ANDL", imm(lanes-1), lane)
	s.op("SHRQ", imm(3), node)
	s.measure(keys, node)
	s.crossOut(keys, lane, level)
	s.advance(-keysSize, level)
	s.jumpIf(node, notEqual, immediate(0), climb)
}

// scanForNearest has no branch.
func (s search) scanForNearest(leaf, index reg) {
	d, least, t := s.vecs(searchLeaf/s.width), s.vec(), s.vec()
	start := s.start(leaf)
	s.distances(start, d, func(int) {})
	s.op("VMINPD", d[0], d[1], least)
	s.op("VMINPD", d[2], d[3], t)
	s.op("VMINPD", t, least, least)
	s.op("VPERM2F128", imm(1), least, least, t)
	s.op("VMINPD", t, least, least)
	s.op("VPERMILPD", imm(5), least, t)
	s.op("VMINPD", t, least, least)
	s.op("VMINPD", s.bound, least, s.bound)
	mask := leaf
	for i, v := range d {
		s.collect(mask, i, v, same, least)
	}
	s.op("TZCNTL", mask, mask)
	s.op("ADDQ", mask, start)
	bits := mask
	s.op("VMOVQ", half(s.bound), bits)
	s.op("CMPQ", bits, s.boundBits)
	s.op("CMOVQNE", start, index)
	s.op("MOVQ", bits, s.boundBits)
}

// A ranking holds sorted distances and their indices in registers. Rank r is in
// lane r / len(distances) of register r % len(distances), so that moving all up
// by one rank crosses lanes only once.
type ranking struct{ distances, indices []vec }

// neighbours ranks 4·vectors points within a limit. The first spare ranks hold a distance of
// zero, which nothing displaces, so that the last rank is always the bound.
func (g *generator) neighbours() {
	fmt.Fprintf(&g.declarations, "\nconst mostNeighbours%s = %d\n", g.name, rankVectors*g.width)
	params := []string{"nodes *float64", "firstLeaf int", "depth int", "points *float64", "count int",
		"query *float64", "dim int", "hint int", "limit *float64", "vectors int", "spare int", "ranked *Neighbour"}
	g.framedFunction("neighbours", params, true, searchFrame, func() {
		g.specialise("dim", []int{3}, 2, func(dim int) {
			g.specialise("vectors", []int{1, 2, 3}, rankVectors, func(vectors int) {
				s, r := g.newSearch(dim), ranking{g.vecs(vectors), g.zeros(vectors)}
				g.emit("VPBROADCASTQ %s, %s", g.frame("spare"), s.bound)
				for i, d := range r.distances {
					n := uint64(vectors)
					g.op("VPCMPGTQ", g.table([]uint64{uint64(i), uint64(i) + n, uint64(i) + 2*n, uint64(i) + 3*n}), s.bound, d)
				}
				g.scope(func() { g.load(s.bound, splat(at(g.arg("limit"), 0))) })
				for _, d := range r.distances {
					g.op("VANDNPD", s.bound, d, d)
				}
				g.op("VMOVQ", half(s.bound), s.boundBits)
				s.fromHint(func(leaf reg) { s.scanForNeighbours(leaf, r) })
				out, pairs := g.arg("ranked"), g.vec()
				for i := range vectors {
					for lane, unpack := range []string{"VUNPCKLPD", "VUNPCKHPD"} {
						g.op(unpack, r.distances[i], r.indices[i], pairs)
						g.op("VMOVUPD", half(pairs), at(out, (lane*vectors+i)*16))
						g.op("VEXTRACTF128", imm(1), pairs, at(out, ((lane+2)*vectors+i)*16))
					}
				}
			})
		})
	})
}

func (s search) scanForNeighbours(leaf reg, r ranking) {
	mask, start := s.reg(), s.start(leaf)
	s.scope(func() {
		d := s.vec()
		s.distances(start, []vec{d, d, d, d}, func(i int) {
			s.store(at("SP", i*s.vecSize()), d)
			s.collect(mask, i, d, below, s.bound)
		})
	})
	next, done, lane := s.label("next"), s.label("done"), s.reg()
	s.op("MOVQ", leaf, lane) // points before the leaf's own are not to count twice
	s.op("SUBQ", start, lane)
	s.op("XORL", leaf, leaf)
	s.op("BTSL", lane, leaf)
	s.op("NEGL", leaf)
	s.op("ANDL", leaf, mask)
	s.emit("JEQ %s", done)
	s.place(next)
	distance, index := s.vec(), s.vec()
	s.op("TZCNTL", mask, lane)
	s.load(distance, splat(mem{"SP", lane, floatSize, 0}))
	s.op("ADDQ", start, lane)
	s.op("VMOVQ", lane, half(index))
	s.op("VPBROADCASTQ", half(index), index)
	s.insert(r, distance, index)
	s.op("LEAL", at(mask, -1), lane)
	s.op("ANDL", lane, mask)
	s.emit("JNE %s", next)
	s.op("VPERMPD", imm(0xff), r.distances[len(r.distances)-1], s.bound)
	s.op("VMOVQ", half(s.bound), s.boundBits)
	s.place(done)
}

// insert puts a point in its rank and moves the farther ones up, without a branch.
func (g *generator) insert(r ranking, distance, index vec) {
	last := len(r.distances) - 1
	wrapped, wrappedIndex, here, before, t := g.vec(), g.vec(), g.vec(), g.vec(), g.vec()
	g.op("VPERMPD", imm(0x90), r.distances[last], wrapped)
	g.op("VPERMPD", imm(0x90), r.indices[last], wrappedIndex)
	g.do(and, wrapped, wrapped, g.table([]uint64{0, math.MaxUint64, math.MaxUint64, math.MaxUint64}))
	g.op("VCMPPD", below, r.distances[last], distance, here)
	for i := last; i >= 0; i-- {
		previous, previousIndex := wrapped, wrappedIndex
		if i > 0 {
			previous, previousIndex = r.distances[i-1], r.indices[i-1]
		}
		g.op("VCMPPD", below, previous, distance, before)
		g.op("VBLENDVPD", before, previousIndex, index, t)
		g.op("VBLENDVPD", here, t, r.indices[i], r.indices[i])
		g.op("VMAXPD", previous, distance, t)
		g.op("VMINPD", t, r.distances[i], r.distances[i])
		here, before = before, here
	}
}
