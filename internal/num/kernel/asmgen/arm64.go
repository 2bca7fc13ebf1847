package main

import "math/bits"

// R18 belongs to the platform, and R27 upwards to the assembler and runtime.
var arm64Regs = []reg{"R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"}

const (
	arm64Constants reg = "R19" // the address of the constant table
	arm64Scratch   reg = "R20"
)

// arm64 emits NEON. Go's assembler lacks most float64 vector instructions, so
// they are encoded here.
type arm64 struct{ g *generator }

func (m arm64) enter() { m.g.emit("MOVD $constants<>(SB), %s", arm64Constants) }
func (m arm64) leave() { m.g.emit("RET") }

func (m arm64) loadWord(dst reg, src string) { m.g.emit("MOVD %s, %s", src, dst) }
func (m arm64) loadIndex(dst reg, src mem) {
	m.g.emit("MOVWU %d(%s), %s", src.offset, m.base(src), dst)
}
func (m arm64) address(dst reg, src mem)   { m.g.emit("ADD $%d, %s, %s", src.offset, m.base(src), dst) }
func (m arm64) addInt(dst reg, src string) { m.g.emit("ADD %s, %s", src, dst) }
func (m arm64) mulInt(dst, src reg)        { m.g.emit("MUL %s, %s", src, dst) }
func (m arm64) shiftInt(dst reg, left int) { m.g.emit("LSL $%d, %s", left, dst) }

// base returns a register that holds the address less its offset.
func (m arm64) base(a mem) reg {
	if a.index == "" {
		return a.base
	}
	m.g.emit("ADD %s<<%d, %s, %s", a.index, bits.TrailingZeros(uint(a.scale)), a.base, arm64Scratch)
	return arm64Scratch
}

func (m arm64) storeBool(dst string, value bool) {
	src := reg("ZR")
	if value {
		src = arm64Scratch
		m.g.emit("MOVD $1, %s", src)
	}
	m.g.emit("MOVB %s, %s", src, dst)
}

func (m arm64) jumpIf(a reg, c condition, b, label string) {
	m.g.emit("CMP %s, %s", b, a)
	m.g.emit("B%s %s", c, label)
}

func (m arm64) zero(dst vec) { m.g.emit("VEOR V%d.B16, V%[1]d.B16, V%[1]d.B16", dst) }

// move names the load and store of a vector. A partial one is always one lane.
func (m arm64) move() string {
	if m.g.isPartial {
		return "FMOVD"
	}
	return "FMOVQ"
}

func (m arm64) load(dst vec, src operand) {
	switch s := src.(type) {
	case vec:
		m.g.emit("VMOV V%d.B16, V%d.B16", s, dst)
	case constant:
		m.g.emit("FMOVQ %d(%s), F%d", s, arm64Constants, dst)
	case mem:
		m.g.emit("%s %d(%s), F%d", m.move(), s.offset, m.base(s), dst)
	case splat:
		base := m.base(mem(s))
		if s.offset != 0 {
			m.address(arm64Scratch, at(base, s.offset))
			base = arm64Scratch
		}
		m.g.emit("VLD1R (%s), [V%d.D2]", base, dst)
	}
}

func (m arm64) loadFloatArg(dst vec, src string) {
	m.g.emit("FMOVD %s, F%d", src, dst)
	m.g.emit("VDUP V%d.D[0], V%[1]d.D2", dst)
}

func (m arm64) store(dst mem, src vec) {
	m.g.emit("%s F%d, %d(%s)", m.move(), src, dst.offset, m.base(dst))
}

// An encoding is a three-register instruction on two float64 lanes.
type encoding struct {
	name string
	bits uint32
}

var (
	arm64AddPairs   = encoding{"faddp", 0x6e60d400}
	arm64Operations = [...]encoding{
		add: {"fadd", 0x4e60d400}, sub: {"fsub", 0x4ee0d400}, mul: {"fmul", 0x6e60dc00},
		atLeast: {"fcmge", 0x6e60e400}, addMul: {"fmla", 0x4e60cc00}, subMul: {"fmls", 0x4ee0cc00},
	}
)

func (m arm64) encode(e encoding, dst, a, b vec) {
	word := e.bits | uint32(b)<<16 | uint32(a)<<5 | uint32(dst)
	m.g.emit("WORD $0x%08x // %s v%d.2d, v%d.2d, v%d.2d", word, e.name, dst, a, b)
}

func (m arm64) do(op operation, dst, a vec, b operand) {
	g := m.g
	g.scope(func() {
		switch op {
		case and:
			g.emit("VAND V%d.B16, V%d.B16, V%d.B16", g.inVec(b), a, dst)
		case addBits:
			g.emit("VADD V%d.D2, V%d.D2, V%d.D2", g.inVec(b), a, dst)
		case horner: // fmla can only overwrite its addend
			t := g.vec()
			m.load(t, b)
			m.do(addMul, t, dst, a)
			m.load(dst, t)
		default:
			m.encode(arm64Operations[op], dst, a, g.inVec(b))
		}
	})
}

func (m arm64) shiftLanes(dst vec, left int) { m.g.emit("VSHL $%d, V%d.D2, V%[2]d.D2", left, dst) }

func (m arm64) partial(_ reg, body func()) { body() }

func (m arm64) addSums(dst mem, factor vec, sums []vec) {
	m.g.isPartial = len(sums) == 1
	for i := 0; i < len(sums); i += 2 {
		m.encode(arm64AddPairs, sums[i], sums[i], sums[min(i+1, len(sums)-1)])
		m.g.addTo(dst.plus(i*floatSize), factor, sums[i])
	}
	m.g.isPartial = false
}
