package main

// A reg is a general register.
type reg string

// A mem is the address base + index*scale + offset. The index may be empty.
type mem struct {
	base, index   reg
	scale, offset int
}

func at(base reg, offset int) mem { return mem{base: base, offset: offset} }

func (m mem) plus(offset int) mem {
	m.offset += offset
	return m
}

// An operand is a vec, a mem that holds a whole vector, a splat or a constant.
type operand interface{ isOperand() }

type (
	vec      int // a vector register
	splat    mem // one float64 in memory, copied to every lane
	constant int // the offset of a whole vector in the constant table
)

func (vec) isOperand()      {}
func (mem) isOperand()      {}
func (splat) isOperand()    {}
func (constant) isOperand() {}

// An operation is a lane-wise instruction on a destination and operands a, b.
type operation int

const (
	add     operation = iota // dst = a + b
	sub                      // dst = a - b
	mul                      // dst = a * b
	and                      // dst = a & b
	addBits                  // dst = a + b, as integers
	atLeast                  // dst = all ones if a >= b, else 0
	addMul                   // dst += a * b, fused
	subMul                   // dst -= a * b, fused
	horner                   // dst = dst * a + b, fused
)

// A condition is a signed comparison, by its arm64 name.
type condition string

const (
	less     condition = "LT"
	notLess  condition = "GE"
	equal    condition = "EQ"
	notEqual condition = "NE"
)

// A machine emits the instructions of one architecture. Integer operands given
// as strings are a register or an immediate.
type machine interface {
	enter()
	leave()
	loadWord(dst reg, src string)
	storeBool(dst string, value bool)
	loadIndex(dst reg, src mem) // 32 bits, zero-extended
	address(dst reg, src mem)
	addInt(dst reg, src string)
	mulInt(dst, src reg)
	shiftInt(dst reg, left int)
	jumpIf(a reg, c condition, b, label string)

	zero(dst vec)
	load(dst vec, src operand)
	loadFloatArg(dst vec, src string) // to every lane
	store(dst mem, src vec)
	do(op operation, dst, a vec, b operand)
	shiftLanes(dst vec, left int)

	// partial runs body, in which load and store touch only the first count
	// lanes of a mem, 0 < count < width. A load clears the other lanes.
	partial(count reg, body func())

	// addSums adds the sum of the lanes of sums[i], times factor, to the i-th
	// float64 at dst. It takes one or four sums and overwrites them.
	addSums(dst mem, factor vec, sums []vec)
}
