package main

// unroll is the number of vectors in a pass of the one-dimensional loops.
const unroll = 4

// eachVector runs body over the arguments x and y, with the position of the
// vector in its pass.
func (g *generator) eachVector(body func(i int, x, y mem)) {
	x, y, n := g.arg("x_base"), g.arg("y_base"), g.arg("x_len")
	for _, count := range []int{unroll, 1} {
		g.consume(n, count*g.width, func() {
			for i := range count {
				g.scope(func() { body(i, at(x, i*g.vecSize()), at(y, i*g.vecSize())) })
			}
			g.advance(count*g.vecSize(), x, y)
		})
	}
	g.remainder(n, func() { body(1, at(x, 0), at(y, 0)) })
}

func (g *generator) dot() {
	g.function("dot", []string{"x []float64", "y []float64", "total *float64"}, false, func() {
		sums := g.zeros(unroll)
		g.eachVector(func(i int, x, y mem) { g.do(addMul, sums[i], g.inVec(x), y) })
		for half := unroll / 2; half >= 1; half /= 2 {
			for i := range half {
				g.do(add, sums[i], sums[i], sums[i+half])
			}
		}
		g.addSums(at(g.arg("total"), 0), g.inVec(g.constant(1)), sums[:1])
	})
}

func (g *generator) axpy() {
	g.function("axpy", []string{"alpha float64", "x []float64", "y []float64"}, false, func() {
		alpha := g.floatArg("alpha")
		g.eachVector(func(_ int, x, y mem) { g.addTo(y, alpha, x) })
	})
}

// products fills the rows from number done+1 on, and checks each step.
func (g *generator) products() {
	params := []string{"rows []float64", "factors []float64", "n int", "steps []Step", "done int"}
	g.function("products", params, true, func() {
		rows, factors, step := g.arg("rows_base"), g.arg("factors_base"), g.arg("steps_base")
		size, out, end := g.bytes("n"), g.arg("done"), g.bytes("factors_len")
		g.advance(1, out)
		g.mulInt(out, size)
		g.addInt(out, string(rows))
		g.addInt(end, string(factors))
		// row returns the address of a numbered row, which must stop at limit.
		row := func(number mem, base, limit reg) reg {
			r := g.reg()
			g.loadIndex(r, number)
			g.mulInt(r, size)
			g.addInt(r, string(base))
			g.scope(func() { g.jumpIf(limit, less, string(g.pointer(mem{base: r, index: size, scale: 1})), outOfRange) })
			return r
		}
		g.consume(g.arg("steps_len"), 1, func() {
			from, by, n := row(at(step, 0), rows, out), row(at(step, 4), factors, end), g.arg("n")
			for _, points := range []int{4 * lanes, lanes} {
				g.consume(n, points, func() {
					v := g.vec()
					for offset := 0; offset < points*floatSize; offset += g.vecSize() {
						g.load(v, at(from, offset))
						g.do(mul, v, v, at(by, offset))
						g.store(at(out, offset), v)
					}
					g.advance(points*floatSize, from, by, out)
				})
			}
			g.advance(8, step)
		})
	})
}

// times takes a multiple of lanes.
func (g *generator) times() {
	g.function("times", []string{"dst []float64", "x []float64", "y []float64", "factor float64"}, false, func() {
		dst, x, y, factor, v := g.arg("dst_base"), g.arg("x_base"), g.arg("y_base"), g.floatArg("factor"), g.vec()
		g.consume(g.arg("dst_len"), lanes, func() {
			for offset := 0; offset < rowSize; offset += g.vecSize() {
				g.do(mul, v, factor, at(y, offset))
				g.do(mul, v, v, at(x, offset))
				g.store(at(dst, offset), v)
			}
			g.advance(rowSize, dst, x, y)
		})
	})
}
