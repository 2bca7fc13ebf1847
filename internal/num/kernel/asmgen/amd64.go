package main

import (
	"fmt"
	"math"
)

// BP is the frame pointer, and dynamic linking overwrites R15.
var amd64Regs = []reg{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}

// amd64 emits AVX2 with FMA, or AVX-512 F and VL, by the target's width.
type amd64 struct {
	g    *generator
	mask vec // AVX2's lanes of a partial vector; AVX-512 has them in K1
}

func (m *amd64) is512() bool { return m.g.width == 8 }

func (m *amd64) name(src operand) string {
	switch s := src.(type) {
	case vec:
		if m.is512() {
			return fmt.Sprint("Z", int(s))
		}
		return s.String()
	case constant:
		return s.String()
	case splat:
		return m.name(mem(s))
	}
	return src.(mem).String()
}

func (m *amd64) enter() {}

func (m *amd64) leave() {
	m.g.emit("VZEROUPPER")
	m.g.emit("RET")
}

func (m *amd64) loadWord(dst reg, src string) { m.g.emit("MOVQ %s, %s", src, dst) }
func (m *amd64) loadIndex(dst reg, src mem)   { m.g.emit("MOVL %s, %s", m.name(src), dst) }
func (m *amd64) address(dst reg, src mem)     { m.g.emit("LEAQ %s, %s", m.name(src), dst) }
func (m *amd64) addInt(dst reg, src string)   { m.g.emit("ADDQ %s, %s", src, dst) }
func (m *amd64) mulInt(dst, src reg)          { m.g.emit("IMULQ %s, %s", src, dst) }
func (m *amd64) shiftInt(dst reg, left int)   { m.g.emit("SHLQ $%d, %s", left, dst) }

func (m *amd64) storeBool(dst string, value bool) {
	if value {
		m.g.emit("MOVB $1, %s", dst)
	} else {
		m.g.emit("MOVB $0, %s", dst)
	}
}

func (m *amd64) jumpIf(a reg, c condition, b, label string) {
	m.g.emit("CMPQ %s, %s", a, b)
	m.g.emit("J%s %s", c, label)
}

func (m *amd64) zero(dst vec) {
	if m.is512() {
		m.g.emit("VPXORQ Z%d, Z%[1]d, Z%[1]d", dst)
	} else {
		m.g.emit("VXORPD Y%d, Y%[1]d, Y%[1]d", dst)
	}
}

func (m *amd64) load(dst vec, src operand) {
	_, isSplat := src.(splat)
	_, isMem := src.(mem)
	switch {
	case isSplat:
		m.g.emit("VBROADCASTSD %s, %s", m.name(src), m.name(dst))
	case !isMem || !m.g.isPartial:
		m.g.emit("VMOVUPD %s, %s", m.name(src), m.name(dst))
	case m.is512():
		m.g.emit("VMOVUPD.Z %s, K1, Z%d", m.name(src), dst)
	default:
		m.g.emit("VMASKMOVPD %s, Y%d, Y%d", m.name(src), m.mask, dst)
	}
}

func (m *amd64) loadFloatArg(dst vec, src string) { m.g.emit("VBROADCASTSD %s, %s", src, m.name(dst)) }

func (m *amd64) store(dst mem, src vec) {
	switch {
	case !m.g.isPartial:
		m.g.emit("VMOVUPD %s, %s", m.name(src), m.name(dst))
	case m.is512():
		m.g.emit("VMOVUPD Z%d, K1, %s", src, m.name(dst))
	default:
		m.g.emit("VMASKMOVPD Y%d, Y%d, %s", src, m.mask, m.name(dst))
	}
}

var amd64Operations = [...]string{
	add: "VADDPD", sub: "VSUBPD", mul: "VMULPD", and: "VANDPD", addBits: "VPADDQ", atLeast: "VCMPPD $0x1d,",
	addMul: "VFMADD231PD", subMul: "VFNMADD231PD", horner: "VFMADD213PD",
}

func (m *amd64) do(op operation, dst, a vec, b operand) {
	m.g.scope(func() {
		instruction := amd64Operations[op]
		_, isSplat := b.(splat)
		_, isMem := b.(mem)
		if isSplat && m.is512() {
			instruction += ".BCST"
		} else if isSplat || isMem && m.g.isPartial {
			b = m.g.inVec(b)
		}
		m.g.emit("%s %s, %s, %s", instruction, m.name(b), m.name(a), m.name(dst))
	})
}

func (m *amd64) shiftLanes(dst vec, left int) { m.g.emit("VPSLLQ $%d, %s, %[2]s", left, m.name(dst)) }

func (m *amd64) partial(count reg, body func()) {
	g := m.g
	index := make([]uint64, g.width)
	for i := range index {
		index[i] = uint64(i)
	}
	if m.is512() {
		g.scope(func() {
			v := g.vec()
			g.emit("VPBROADCASTQ %s, Z%d", count, v)
			g.emit("VPCMPGTQ %s, Z%d, K1", m.name(g.table(index)), v)
		})
	} else {
		m.mask = g.vec()
		g.emit("VMOVQ %s, X%d", count, m.mask)
		g.emit("VPBROADCASTQ X%d, Y%[1]d", m.mask)
		g.emit("VPCMPGTQ %s, Y%d, Y%[2]d", m.name(g.table(index)), m.mask)
	}
	body()
}

func (m *amd64) addSums(dst mem, factor vec, sums []vec) {
	g := m.g
	g.scope(func() {
		t, a := g.vec(), sums[0]
		if len(sums) == 1 {
			if m.is512() {
				g.emit("VEXTRACTF64X4 $1, Z%d, Y%d", a, t)
				g.emit("VADDPD Y%d, Y%d, Y%[2]d", t, a)
				g.emit("VEXTRACTF32X4 $1, Y%d, X%d", a, t)
			} else {
				g.emit("VEXTRACTF128 $1, Y%d, X%d", a, t)
			}
			g.emit("VADDPD X%d, X%d, X%[2]d", t, a)
			g.emit("VUNPCKHPD X%d, X%[1]d, X%d", a, t)
			g.emit("VADDSD X%d, X%d, X%[2]d", t, a)
			g.emit("VFMADD213SD %s, X%d, X%d", m.name(dst), factor, a)
			g.emit("VMOVSD X%d, %s", a, m.name(dst))
			return
		}
		// fold adds two shuffles of x and y into x, which halves the lanes of each.
		fold := func(low, high string, x, y vec) {
			g.emit("%s %s, %s, %s", low, m.name(y), m.name(x), m.name(t))
			g.emit("%s %s, %s, %[3]s", high, m.name(y), m.name(x))
			m.do(add, x, x, t)
		}
		fold("VUNPCKLPD", "VUNPCKHPD", a, sums[1])
		fold("VUNPCKLPD", "VUNPCKHPD", sums[2], sums[3])
		if m.is512() {
			fold("VSHUFF64X2 $0x88,", "VSHUFF64X2 $0xdd,", a, sums[2])
			fold("VSHUFF64X2 $0x88,", "VSHUFF64X2 $0xdd,", a, a)
		} else {
			fold("VPERM2F128 $0x20,", "VPERM2F128 $0x31,", a, sums[2])
		}
		g.emit("VFMADD213PD %s, Y%d, Y%d", m.name(dst), factor, a)
		g.emit("VMOVUPD Y%d, %s", a, m.name(dst))
	})
}

// tableExp2 is polynomialExp2 for AVX-512, where one instruction looks up a
// table of 16 and the polynomial can be short: 2^x = 2^⌊n⌋ · table[16n mod 16]
// · p(x-n), with n the multiple of 1/16 nearest to x.
func (m *amd64) tableExp2() exponential {
	const size = 16
	g := m.g
	var powers []uint64
	for i := range size {
		powers = append(powers, math.Float64bits(exp2(i, size)))
	}
	low, high := g.inVec(g.table(powers[:size/2])), g.inVec(g.table(powers[size/2:]))
	round := g.inVec(g.constant(roundingBias / size))
	floor := g.inVec(g.constant(minExponent))
	evaluate := g.polynomial(exp2Coefficients(6, size), expReserve)
	return func(x []vec, src []mem) {
		t, p := g.vecs(len(x)), g.vecs(len(x))
		for j := range x {
			n := p[j]
			m.load(x[j], src[j])
			g.emit("VCMPPD $0x1d, Z%d, Z%d, K%d", floor, x[j], j+1)
			m.do(add, t[j], x[j], round)
			m.do(sub, n, t[j], round)
			m.do(sub, x[j], x[j], n)
			g.emit("VPERMI2PD Z%d, Z%d, Z%d", high, low, t[j])
			g.emit("VSCALEFPD.Z Z%d, Z%d, K%d, Z%[2]d", n, t[j], j+1)
		}
		evaluate(p, x)
		for j := range x {
			g.emit("VMULPD.Z Z%d, Z%d, K%d, Z%d", p[j], t[j], j+1, x[j])
		}
	}
}
