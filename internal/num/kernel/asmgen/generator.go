package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// The layout of package kernel, and sizes in bytes.
const (
	lanes     = 8
	group     = 4
	floatSize = 8
	rowSize   = lanes * floatSize
)

// A generator writes the kernels of one target. It hands out registers and
// labels, and panics if a kernel needs more registers than there are.
type generator struct {
	target
	machine
	text, declarations strings.Builder
	constants          []uint64

	// The state of the function being written.
	args      map[string]int // frame offsets
	labels    int
	freeRegs  []reg
	freeVecs  []vec
	isPartial bool
}

func newGenerator(t target) *generator {
	g := &generator{target: t}
	if t.arch == "amd64" {
		g.machine, g.freeRegs = &amd64{g: g}, amd64Regs
	} else {
		g.machine, g.freeRegs = arm64{g}, arm64Regs
	}
	for v := range t.vectors {
		g.freeVecs = append(g.freeVecs, vec(v))
	}
	return g
}

func (g *generator) emit(format string, args ...any) {
	fmt.Fprintf(&g.text, "\t"+format+"\n", args...)
}

// function writes one kernel. Its parameters are given as "name type", with a
// type of one word or a slice. A checked kernel returns false if it jumps to
// outOfRange, and otherwise true.
func (g *generator) function(name string, params []string, checked bool, body func()) {
	g.framedFunction(name, params, checked, 0, body)
}

// framedFunction is function with some bytes of its own on the stack.
func (g *generator) framedFunction(name string, params []string, checked bool, locals int, body func()) {
	g.args, g.labels = map[string]int{}, 0
	size := 0
	for _, p := range params {
		arg, kind, _ := strings.Cut(p, " ")
		g.args[arg] = size
		size += 8
		if strings.HasPrefix(kind, "[]") {
			g.args[arg+"_base"], g.args[arg+"_len"] = size-8, size
			size += 16
		}
	}
	signature := name + g.name + "(" + strings.Join(params, ", ") + ")"
	if checked {
		signature += " bool"
		g.args["ret"] = size
		size++
	}
	fmt.Fprintf(&g.declarations, "\n//go:noescape\nfunc %s\n", signature)
	fmt.Fprintf(&g.text, "\n// func %s\nTEXT ·%s%s(SB), NOSPLIT, $%d-%d\n", signature, name, g.name, locals, size)
	g.enter()
	g.scope(body)
	if checked {
		g.storeBool(g.frame("ret"), true)
		g.leave()
		g.place(outOfRange)
		g.storeBool(g.frame("ret"), false)
	}
	g.leave()
}

const outOfRange = "outOfRange"

func (g *generator) frame(arg string) string { return fmt.Sprintf("%s+%d(FP)", arg, g.args[arg]) }

func immediate(n int) string { return fmt.Sprintf("$%d", n) }

// scope runs body and takes back the registers that it was given.
func (g *generator) scope(body func()) {
	regs, vecs := g.freeRegs, g.freeVecs
	body()
	g.freeRegs, g.freeVecs = regs, vecs
}

func (g *generator) reg() reg {
	r := g.freeRegs[0]
	g.freeRegs = g.freeRegs[1:]
	return r
}

func (g *generator) vecs(n int) []vec {
	v := g.freeVecs[:n]
	g.freeVecs = g.freeVecs[n:]
	return v
}

func (g *generator) vec() vec { return g.vecs(1)[0] }

func (g *generator) vecSize() int { return g.width * floatSize }

// arg returns a new register that holds an argument.
func (g *generator) arg(name string) reg {
	r := g.reg()
	g.loadWord(r, g.frame(name))
	return r
}

// bytes is arg for a count of float64s, which it turns into bytes.
func (g *generator) bytes(name string) reg {
	r := g.arg(name)
	g.shiftInt(r, 3)
	return r
}

func (g *generator) floatArg(name string) vec {
	v := g.vec()
	g.loadFloatArg(v, g.frame(name))
	return v
}

// pointer returns a new register that holds an address.
func (g *generator) pointer(m mem) reg {
	r := g.reg()
	g.address(r, m)
	return r
}

func (g *generator) advance(n int, regs ...reg) {
	for _, r := range regs {
		g.addInt(r, immediate(n))
	}
}

func (g *generator) zeros(n int) []vec {
	vs := g.vecs(n)
	for _, v := range vs {
		g.zero(v)
	}
	return vs
}

// inVec returns src if it is a register, and else loads it into a new one.
func (g *generator) inVec(src operand) vec {
	v, ok := src.(vec)
	if !ok {
		v = g.vec()
		g.load(v, src)
	}
	return v
}

// hoist moves a loop's invariant into a register if more than reserve are free.
func (g *generator) hoist(src operand, reserve int) operand {
	if len(g.freeVecs) > reserve {
		return g.inVec(src)
	}
	return src
}

// rows returns the addresses of n rows that lie stride bytes apart, and the
// registers to advance to move along them. One register reaches three rows.
func (g *generator) rows(first, stride reg, n int) (rows []mem, bases []reg) {
	for i := range n {
		switch {
		case i == 0:
			bases = append(bases, first)
		case i%3 == 0:
			base := g.pointer(rows[i-1])
			g.addInt(base, string(stride))
			bases = append(bases, base)
		}
		row := at(bases[i/3], 0)
		if i%3 > 0 {
			row.index, row.scale = stride, i%3
		}
		rows = append(rows, row)
	}
	return rows, bases
}

func (g *generator) label(kind string) string {
	g.labels++
	return fmt.Sprint(kind, g.labels)
}

func (g *generator) place(label string) { fmt.Fprintf(&g.text, "\n%s:\n", label) }

// consume runs body, and takes step from count, while count is at least step.
func (g *generator) consume(count reg, step int, body func()) {
	loop, done := g.label("loop"), g.label("done")
	g.jumpIf(count, less, immediate(step), done)
	g.place(loop)
	g.scope(body)
	g.advance(-step, count)
	g.jumpIf(count, notLess, immediate(step), loop)
	g.place(done)
}

// remainder runs body on a partial vector of count lanes, unless there are none.
func (g *generator) remainder(count reg, body func()) {
	done := g.label("done")
	g.jumpIf(count, equal, immediate(0), done)
	g.isPartial = true
	g.scope(func() { g.partial(count, body) })
	g.isPartial = false
	g.place(done)
}

// specialise writes body once for each listed value of an argument, and once
// with the value other for the rest.
func (g *generator) specialise(arg string, values []int, other int, body func(value int)) {
	end := g.label("end")
	for _, v := range values {
		next := g.label("next")
		g.scope(func() { g.jumpIf(g.arg(arg), notEqual, immediate(v), next) })
		g.emit("// %s = %d", arg, v)
		g.scope(func() { body(v) })
		g.emit("JMP %s", end)
		g.place(next)
	}
	g.scope(func() { body(other) })
	g.place(end)
}

// table adds words to the constant table.
func (g *generator) table(words []uint64) constant {
	for i := 0; i+len(words) <= len(g.constants); i += g.width {
		if slices.Equal(g.constants[i:i+len(words)], words) {
			return constant(i * floatSize)
		}
	}
	g.constants = append(g.constants, words...)
	return constant((len(g.constants) - len(words)) * floatSize)
}

// constant returns a vector with x in every lane.
func (g *generator) constant(x float64) constant {
	words := make([]uint64, g.width)
	for i := range words {
		words[i] = math.Float64bits(x)
	}
	return g.table(words)
}

func (g *generator) constantTable() string {
	var b strings.Builder
	b.WriteString("\n")
	for i, w := range g.constants {
		fmt.Fprintf(&b, "DATA constants<>+%d(SB)/8, $0x%016x\n", i*floatSize, w)
	}
	fmt.Fprintf(&b, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", len(g.constants)*floatSize)
	return b.String()
}
