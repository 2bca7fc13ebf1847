package main

import "math"

// anySize stands for a dimension or channel count known only at run time.
const anySize = 0

// eachBlock runs body with the address of each listed block of the named
// slice. A block has as many rows as the argument named rows, plus extraRows.
func (g *generator) eachBlock(slice, rows string, extraRows int, body func(block reg)) {
	list, count, size, limit := g.arg("list_base"), g.arg("list_len"), g.arg(rows), g.bytes(slice+"_len")
	g.advance(extraRows, size)
	g.shiftInt(size, 6)
	base := g.arg(slice + "_base")
	g.consume(count, 1, func() {
		block := g.reg()
		g.loadIndex(block, at(list, 0))
		g.mulInt(block, size)
		g.scope(func() {
			g.jumpIf(limit, less, string(g.pointer(mem{base: block, index: size, scale: 1})), outOfRange)
		})
		g.addInt(block, string(base))
		body(block)
		g.advance(4, list)
	})
}

// gauss stores a block's exponents in k and then raises 2 to those of the
// block before. The two halves are independent, so the processor overlaps them.
func (g *generator) gauss() {
	params := []string{"k []float64", "blocks []float64", "list []int32", "dim int", "queries []float64",
		"scale float64", "shift *[Group]float64", "total *[Group]float64"}
	locals, powers := 0, g.powersByVector
	if g.name == "AVX2" {
		locals, powers = group*g.vecSize(), g.powersByBlock
	}
	g.framedFunction("gauss", params, true, locals, func() {
		k := g.arg("k_base")
		raise, totals := powers()
		finishPrevious := func() {
			none := g.label("none")
			g.scope(func() { g.jumpIf(k, equal, string(g.arg("k_base")), none) })
			g.scope(func() { raise(at(k, -group*rowSize)) })
			g.place(none)
		}
		g.specialise("dim", []int{3, 2}, anySize, func(dim int) {
			g.eachBlock("blocks", "dim", 1, func(block reg) {
				g.acrossBlock(at(k, 0), func(offset int, x []vec, slots []mem) {
					g.exponents(x, at(block, offset), dim)
					for j := range x {
						g.store(slots[j], x[j])
					}
				})
				finishPrevious()
				g.advance(group*rowSize, k)
			})
		})
		finishPrevious()
		var sums []vec
		for _, total := range totals {
			sums = append(sums, g.inVec(total))
		}
		g.addSums(at(g.arg("total"), 0), g.inVec(g.constant(1)), sums)
	})
}

// powersByVector returns the function that raises 2 to a block's exponents, and
// adds the powers to each query's total.
func (g *generator) powersByVector() (raise func(k mem), totals []operand) {
	sums := g.zeros(group)
	var exp2 exponential
	if m, ok := g.machine.(*amd64); ok && m.is512() {
		exp2 = m.tableExp2()
	} else {
		exp2 = g.polynomialExp2(expReserve)
	}
	return func(k mem) {
		g.acrossBlock(k, func(_ int, x []vec, slots []mem) {
			exp2(x, slots)
			for j := range x {
				g.store(slots[j], x[j])
				g.do(add, sums[j], sums[j], x[j])
			}
		})
	}, operands(sums)
}

// powersByBlock is powersByVector with the totals on the stack. That frees the
// registers for eight polynomials at once, enough to hide a multiply-add's latency.
func (g *generator) powersByBlock() (raise func(k mem), totals []operand) {
	sums, exp2 := g.slots(at("SP", 0), group), g.polynomialExp2(g.vectors)
	g.scope(func() {
		zero := g.zeros(1)[0]
		for _, sum := range sums {
			g.store(sum, zero)
		}
	})
	return func(k mem) {
		x, slots := g.vecs(2*group), g.slots(k, 2*group)
		exp2(x, slots)
		for j, sum := range sums {
			low, high := x[2*j], x[2*j+1]
			g.store(slots[2*j], low)
			g.store(slots[2*j+1], high)
			g.do(add, low, low, high)
			g.do(add, low, low, sum)
			g.store(sum, low)
		}
	}, operands(sums)
}

// slots returns the places of n consecutive vectors.
func (g *generator) slots(first mem, n int) (slots []mem) {
	for i := range n {
		slots = append(slots, first.plus(i*g.vecSize()))
	}
	return slots
}

// acrossBlock runs body for each vector of a block's lanes, with its offset in
// a row, and with a register and a place in k for each query.
func (g *generator) acrossBlock(k mem, body func(offset int, x []vec, slots []mem)) {
	for offset := 0; offset < rowSize; offset += g.vecSize() {
		slots := make([]mem, group)
		for j := range slots {
			slots[j] = k.plus(j*rowSize + offset)
		}
		g.scope(func() { body(offset, g.vecs(group), slots) })
	}
}

// exponents sets x[j] to logWeight·log₂e + shift[j] - scale·|query j - point|².
func (g *generator) exponents(x []vec, points mem, dim int) {
	squares, p := g.vecs(group), g.vec()
	axis := func(op operation, row mem, query func(j int) mem) {
		g.load(p, row)
		for j := range x {
			g.do(sub, x[j], p, splat(query(j)))
			g.do(op, squares[j], x[j], x[j])
		}
	}
	g.scope(func() {
		queries := g.arg("queries_base")
		if dim != anySize {
			op := mul
			for a := range dim {
				axis(op, points.plus(a*rowSize), func(j int) mem { return at(queries, (j*dim+a)*floatSize) })
				op = addMul
			}
			g.load(p, points.plus(dim*rowSize))
			return
		}
		for _, s := range squares {
			g.zero(s)
		}
		row, count := g.pointer(points), g.arg("dim")
		query, bases := g.rows(queries, g.bytes("dim"), group)
		g.consume(count, 1, func() {
			axis(addMul, at(row, 0), func(j int) mem { return query[j] })
			g.advance(rowSize, row)
			g.advance(floatSize, bases...)
		})
		g.load(p, at(row, 0))
	})
	g.do(mul, p, p, g.constant(math.Log2E))
	shift, scale := g.arg("shift"), g.floatArg("scale")
	for j := range x {
		g.do(add, x[j], p, splat(at(shift, j*floatSize)))
		g.do(subMul, x[j], squares[j], scale)
	}
}

func (g *generator) scatter() {
	params := []string{"sums []float64", "k []float64", "list []int32", "channels int", "values []float64"}
	g.function("scatter", params, true, func() {
		g.specialise("channels", []int{4, 3}, anySize, func(channels int) {
			parts := lanes / g.width
			k, in, out := g.arg("k_base"), g.vecs(group*parts), g.vecs(parts)
			channel := func(row mem, value func(j int) operand) {
				for h := range out {
					g.load(out[h], row.plus(h*g.vecSize()))
				}
				for j := range group {
					g.scope(func() {
						v := g.inVec(value(j))
						for h := range out {
							g.do(addMul, out[h], in[j*parts+h], v)
						}
					})
				}
				for h := range out {
					g.store(row.plus(h*g.vecSize()), out[h])
				}
			}
			var values []operand
			if channels != anySize {
				base := g.arg("values_base")
				for i := range group * channels {
					values = append(values, g.hoist(splat(at(base, i*floatSize)), 1))
				}
			}
			g.eachBlock("sums", "channels", 0, func(block reg) {
				for i := range in {
					g.load(in[i], at(k, i*g.vecSize()))
				}
				g.advance(group*rowSize, k)
				for c := range channels {
					channel(at(block, c*rowSize), func(j int) operand { return values[j*channels+c] })
				}
				if channels == anySize {
					value, bases := g.rows(g.arg("values_base"), g.bytes("channels"), group)
					g.consume(g.arg("channels"), 1, func() {
						channel(at(block, 0), func(j int) operand { return splat(value[j]) })
						g.advance(rowSize, block)
						g.advance(floatSize, bases...)
					})
				}
			})
		})
	})
}
