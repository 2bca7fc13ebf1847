package kernel

import "math"

// The kernels here are Gauss and Scatter in single precision, for at most three
// dimensions. They are about twice as fast.

// SingleIsFaster is false on NEON, which has assembly only for float64.
func SingleIsFaster() bool { return active != neon }

// A Block is four rows of Lanes numbers. Points are three coordinates, then a
// log₂ weight of at most 0, which is -Inf in unused lanes.
type Block [4][Lanes]float32

// A Quad is four numbers for each query of a group.
type Quad [Group][4]float32

// lowestTerm is the log₂ at which Weigh's terms stop falling. Their products
// thus stay clear of denormal numbers, which are slow.
const lowestTerm = -60

// Weigh evaluates Gaussians between the queries and the listed blocks. With
//
//	e = log₂ weight - |query j - point l of blocks[list[i]]|²,
//
// top[j] is the least whole number that neither any e nor least exceeds, and
// terms[i][j][l] is 2^max(e - top[j], -60) within a relative 3e-4. Their sum is
// mass[j]. All arguments but the weights are finite.
func Weigh(terms, blocks []Block, list []int32, queries *Quad, least float32) (mass, top [Group]float32) {
	return active.weigh(terms, blocks, list, queries, least)
}

func (s isa) weigh(terms, blocks []Block, list []int32, queries *Quad, least float32) (mass, top [Group]float32) {
	require(len(terms) >= len(list), "Weigh: short buffer")
	top = [Group]float32{least, least, least, least}
	for i := 0; i < len(list); i += spanBlocks {
		require(s.exponents(terms[i:], blocks, list[i:min(i+spanBlocks, len(list))], queries, &top), "Weigh: no such block")
	}
	for i := 0; i == 0 || i < len(list); i += spanBlocks {
		s.powers(terms[i:min(i+spanBlocks, len(list))], &top, &mass)
	}
	return mass, top
}

// exponentsGo sets terms to e, and raises top to the highest. No e is positive,
// so the highest has the least bits, and integers compare without a branch.
//
// Here and below, lanes are written out because the compiler unrolls no loop.
func exponentsGo(terms, blocks []Block, list []int32, queries *Quad, top *[Group]float32) bool {
	for j, q := range queries {
		x, y, z, least := q[0], q[1], q[2], math.Float32bits(float32(math.Inf(-1)))
		for i, number := range list {
			if uint(number) >= uint(len(blocks)) {
				return false
			}
			b, out := &blocks[number], &terms[i][j]
			lane := func(l int) uint32 {
				u, v, w := b[0][l]-x, b[1][l]-y, b[2][l]-z
				out[l] = b[3][l] - u*u - (v*v + w*w)
				return math.Float32bits(out[l])
			}
			least = min(least, min(lane(0), lane(1), lane(2), lane(3)))
			least = min(least, min(lane(4), lane(5), lane(6), lane(7)))
		}
		top[j] = max(top[j], math.Float32frombits(least))
	}
	return true
}

const singleBits = 11

// singleTable is expTable for 2^-x.
var singleTable = func() (t [1 << singleBits]uint32) {
	for i := range t {
		t[i] = math.Float32bits(float32(math.Exp2(-float64(i)/(1<<singleBits)))) + uint32(i)<<(23-singleBits)
	}
	return t
}()

// powersGo rounds top up, turns exponents into terms and adds them to mass.
func powersGo(terms []Block, top, mass *[Group]float32) {
	// Within this power of two, the low bits of a float count steps of the table.
	const origin = 1 << (23 - singleBits)
	last := math.Float32bits(origin - lowestTerm)
	for j := range top {
		top[j] = float32(math.Ceil(float64(top[j])))
		from, sum := origin+top[j], mass[j]
		for i := range terms {
			out := &terms[i][j]
			lane := func(l int) float32 {
				over := int32(math.Float32bits(from-out[l]) - last)
				n := last + uint32(over&(over>>31)) // min would compile to a branch
				out[l] = math.Float32frombits(singleTable[n%(1<<singleBits)] - n<<(23-singleBits))
				return out[l]
			}
			sum += lane(0) + lane(1) + (lane(2) + lane(3))
			sum += lane(4) + lane(5) + (lane(6) + lane(7))
		}
		mass[j] = sum
	}
}

// Spread adds the output of Weigh, weighted by each query's values, to sums:
//
//	sums[list[i]][c][l] += Σⱼ terms[i][j][l] * values[j][c].
func Spread(sums, terms []Block, list []int32, values *Quad) {
	active.spread(sums, terms, list, values)
}

func (s isa) spread(sums, terms []Block, list []int32, values *Quad) {
	require(len(terms) >= len(list), "Spread: short buffer")
	for i := 0; i < len(list); i += spanBlocks {
		require(s.spreadSpan(sums, terms[i:], list[i:min(i+spanBlocks, len(list))], values), "Spread: no such block")
	}
}

func spreadGo(sums, terms []Block, list []int32, values *Quad) bool {
	for c := 0; c < 4; c += 2 { // two channels' values are all that the registers hold
		a0, a1, a2, a3 := values[0][c], values[1][c], values[2][c], values[3][c]
		b0, b1, b2, b3 := values[0][c+1], values[1][c+1], values[2][c+1], values[3][c+1]
		for i, number := range list {
			if uint(number) >= uint(len(sums)) {
				return false
			}
			in, out := &terms[i], (*[2][Lanes]float32)(sums[number][c:])
			lane := func(l int) {
				k0, k1, k2, k3 := in[0][l], in[1][l], in[2][l], in[3][l]
				out[0][l] += k0*a0 + k1*a1 + k2*a2 + k3*a3
				out[1][l] += k0*b0 + k1*b1 + k2*b2 + k3*b3
			}
			lane(0)
			lane(1)
			lane(2)
			lane(3)
			lane(4)
			lane(5)
			lane(6)
			lane(7)
		}
	}
	return true
}

// Drain adds sums to total, which has the same layout, and clears them.
func Drain(total []float64, sums []Block) { active.drain(total, sums) }

func (s isa) drain(total []float64, sums []Block) {
	require(len(total) == len(sums)*4*Lanes, "Drain: lengths differ")
	for i := 0; i < len(sums); i += spanBlocks {
		s.drainSpan(total[i*4*Lanes:], sums[i:min(i+spanBlocks, len(sums))])
	}
}

func drainGo(total []float64, sums []Block) {
	for i := range sums {
		for c := range sums[i] {
			out := (*row)(total[(4*i+c)*Lanes:])
			for l, v := range &sums[i][c] {
				out[l] += float64(v)
			}
		}
	}
	clear(sums)
}
