// Package kernel holds the inner loops of acpd, in portable Go and in assembly
// for the instruction set found at run time.
//
// No kernel allocates, and on one machine the bits of a result depend only on
// the arguments. They differ in the last places between instruction sets. An
// output must not overlap an input. Arguments of the wrong size are the
// caller's bug, and panic.
package kernel

//go:generate go run ./asmgen

// Lanes is the number of points in a block.
const Lanes = 8

// Group is the number of query points in a pass.
const Group = 4

// An isa is an instruction set. Kernels are picked by a switch on it, because
// a call through a function value would move the callers' buffers to the heap.
type isa int

const (
	portable isa = iota
	avx2
	avx512
	neon
)

// active is the best instruction set of this machine. It never changes.
var active = supported()[0]

// Name returns the instruction set in use: "avx512", "avx2", "neon" or "go".
func Name() string { return active.String() }

func (s isa) String() string {
	return [...]string{portable: "go", avx2: "avx2", avx512: "avx512", neon: "neon"}[s]
}

// Assembly cannot be preempted, so long jobs are cut into calls of about
// maxWork operations. Each goes through a method of isa that is not inlined,
// where the scheduler can step in.
const maxWork = 1 << 18

func require(ok bool, complaint string) {
	if !ok {
		panic("kernel: " + complaint)
	}
}
